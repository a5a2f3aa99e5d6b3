"""What the scan loop asks of a search space, and the two that there are: labelings and patterns."""

import threading
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import repeat
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from codequest_gpu.backends.jobs.translations import Ints
from codequest_gpu.backends.protocol import Space
from codequest_gpu.patterns.space import Patterns
from codequest_gpu.survey.spec import ScanSpec

# Which of the scans it belongs to, its text, and the size of its orbit or 0.
Candidate = tuple[int, str, int]

_building = threading.Lock()


class SearchSpace(Protocol):
    """Numbered candidates, which one scan or several go through together."""

    @property
    def sieve_space(self) -> Space: ...

    @property
    def stride(self) -> int:
        """How many numbers make a unit of a sieve's appetite."""

    def sample(self, seed: int, start: int, stop: int) -> Ints:
        """The digits of some draws."""

    def candidates(self, survivors: NDArray[np.void], rows: Ints) -> Iterable[Candidate]:
        """From the sieve's survivors and their digits."""


class _LabelingSpace:
    def __init__(self, spec: ScanSpec) -> None:
        self._labelings, self._drawn = spec.labelings, spec.sample is not None
        self.sieve_space = self._labelings.sieve_space(spec.min_distance)
        self.stride, self.sample = len(self._labelings.group), self._labelings.sample

    def candidates(self, survivors: NDArray[np.void], rows: Ints) -> Iterable[Candidate]:
        rows, sizes = self._labelings.representatives(rows) if self._drawn else (rows, survivors["orbit_size"])
        return zip(repeat(0), self._labelings.texts(rows), sizes.tolist())


class _PatternSpace:
    stride = 1

    def __init__(self, specs: Sequence[ScanSpec]) -> None:
        tori = [(spec.torus.shape, spec.least_product) for spec in specs]
        self._patterns = Patterns(specs[0].numbering, tori, specs[0].min_distance)
        self.sieve_space, self.sample = self._patterns.sieve_space, self._patterns.sample

    def candidates(self, survivors: NDArray[np.void], rows: Ints) -> Iterable[Candidate]:
        pairs = zip(self.sieve_space.chosen(rows).tolist(), survivors["torus"].tolist(), strict=True)
        return ((self._patterns.origins[target][0], self._patterns.text(own, target), 0) for own, target in pairs)


_pattern_space = lru_cache(maxsize=3)(_PatternSpace)


def space_of(specs: tuple[ScanSpec, ...]) -> SearchSpace:
    """Of scans with one `company`. The threads of a process share its tables."""
    if not specs[0].rules:
        return _LabelingSpace(*specs)
    with _building:
        return _pattern_space(specs)
