"""A part of a proof: the image of the problem under some checks and actions, numbered as the checker numbers it."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from codequest_gpu.algebra import gf2
from codequest_gpu.algebra.permutations import Permutation
from codequest_gpu.algebra.sparse import Indices, Sparse
from codequest_gpu.certificates import checker
from codequest_gpu.circuits.model import Model


class Unprovable(Exception):
    """No certificate can be written. The message says why."""


class Part:
    """`faults` has the targets that each flips. `checks` and `actions` are sums of targets, as their bits.

    The faults of `model` are the columns, and `columns` has the one that each fault has become, or -1.
    """

    def __init__(self, faults: Sparse, checks: list[int], actions: list[int]) -> None:
        self.faults, self.checks, self.actions = faults, checks, actions
        rows = [*checks, *actions]
        flipped = sparse(rows, faults.width).transposed.take(faults.items)
        images = Sparse.of_entries(faults.owners[flipped.owners], flipped.items, len(faults), len(rows))
        if len(images.items) + len(rows) > checker.MAX_ONES:
            raise Unprovable(f"the format allows {checker.MAX_ONES:,} ones in the rows of a part, and this has more")
        self.firsts, self.columns = images.distinct()
        self.model = Model(images.take(self.firsts), len(checks))
        self.symmetries: list[Permutation] = []
        self.neutrals: list[list[int]] = []

    def __len__(self) -> int:
        return len(self.model)

    @cached_property
    def _rows(self) -> list[int]:
        faults = self.model.faults
        if faults.width * len(faults) > checker.MAX_AREA:
            raise Unprovable(f"{faults.width:,} rows on {len(faults):,} columns are more than the format allows")
        return gf2.from_entries(faults.items, faults.owners, faults.width)

    @property
    def check_rows(self) -> list[int]:
        """Each check as the columns that flip it."""
        return self._rows[: len(self.checks)]

    @property
    def action_rows(self) -> list[int]:
        return self._rows[len(self.checks) :]

    @cached_property
    def check_span(self) -> gf2.Span:
        return gf2.Span(self.check_rows)

    @cached_property
    def is_even(self) -> bool:
        """Whether every error has an even number of columns."""
        return (1 << len(self)) - 1 in self.check_span

    def heaviest(self, bound: int) -> int:
        """The greatest weight below the bound that an error can have."""
        return bound - 1 - ((bound - 1) % 2 if self.is_even else 0)

    def with_checks(self, rows: Sequence[int]) -> "Part":
        """Other checks, as sets of columns, with the same span. The columns stay as they are."""
        width = self.faults.width
        places = gf2.independent_places(self.check_rows)
        span = gf2.Span(self.check_rows[i] << width | self.checks[i] for i in places)
        return self.restated(self.faults, [span.residue(row << width) for row in rows], self.actions)

    def restated(self, faults: Sparse, checks: list[int], actions: list[int]) -> "Part":
        """Rows that give the same columns, so that the symmetries and the neutral sets stay."""
        part = Part(faults, checks, actions)
        part.symmetries, part.neutrals = self.symmetries, self.neutrals
        return part

    def map_to(self, other: "Part", faults: Permutation) -> Permutation | None:
        """What a permutation of the faults makes of the columns, as `checked_map` gives it."""
        return self.checked_map(other, other.columns[faults[self.firsts]])

    def checked_map(self, other: "Part", images: Indices) -> Permutation | None:
        """These images of the columns, if they take logical errors to logical errors of the other part."""
        if len(self) != len(other) or not np.array_equal(np.sort(images), np.arange(len(other))):
            return None
        checks, actions = (gf2.select(rows, len(other), images) for rows in (other.check_rows, other.action_rows))
        if any(self.check_span.remainders(checks)) or gf2.extension([*self.check_rows, *actions], self.action_rows):
            return None
        return images


def sparse(rows: Sequence[int], width: int) -> Sparse:
    """The same rows, as the places of their ones."""
    return Sparse.of_entries(*gf2.entries(rows), len(rows), width)


def line(keyword: str, words: Iterable[object] | Indices) -> str:
    """One of the certificate."""
    return " ".join([keyword, *map(str, words.tolist() if isinstance(words, np.ndarray) else words)]) + "\n"
