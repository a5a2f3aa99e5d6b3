"""The space of patterns that some rules allow on some tori: its numbering, its samples and its texts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from codequest_gpu.backends.jobs.patterns import NO_TERM, Generators, PatternSpace, Target
from codequest_gpu.backends.jobs.translations import Ints, Periods
from codequest_gpu.errors import InputError
from codequest_gpu.lattice.draws import draws, mix
from codequest_gpu.lattice.lattice import Term
from codequest_gpu.lattice.tori import turned
from codequest_gpu.patterns import motions, planar, toroidal
from codequest_gpu.patterns.pattern import generator_text
from codequest_gpu.patterns.rules import Rules
from codequest_gpu.patterns.supports import Box

# Sets of qubits that are listed to find the generators, and generators times mirrors.
MAX_LISTED, MAX_MIRRORED = 4_000_000, 32_000_000
_SYMMETRY_ENTRIES = 8_000_000
_REMEMBERED_TEXTS = 50_000


@dataclass(frozen=True)
class Numbering:
    """All tori share it if the rules have a window. With `symmetry` it leaves out some equivalent patterns."""

    rules: Rules
    box: Box
    symmetry: bool

    @classmethod
    def of(cls, rules: Rules, shape: Periods, symmetry: bool) -> "Numbering":
        width, twist, height = shape
        box = Box(rules.sites, *rules.window) if rules.window else Box(rules.sites, width, height, twist)
        return cls(rules, box, symmetry)

    def check_limits(self) -> None:
        """It lists nothing, so it is quick."""
        rules, listed = self.rules, self.box.listed(self.rules.weight)
        if not listed:
            raise InputError("a torus of one qubit has no room for a generator on two")
        if listed > MAX_LISTED or listed * self._mirrors > MAX_MIRRORED:
            where = f"{self.box.places:,} qubits of {'the window' if rules.window else 'the torus'}"
            limit = min(MAX_LISTED, MAX_MIRRORED // self._mirrors)
            raise InputError(
                f"the {where} hold {listed:,} sets for a generator of weight {rules.weight}; the limit is {limit:,}. "
                f"Give a {'smaller ' * bool(rules.window)}`window=`, or a lower `weight=`"
            )

    @property
    def _mirrors(self) -> int:
        return len(planar.mirrors(self.box, self.symmetry)) if self.rules.mirror else 1

    @property
    def size(self) -> int:
        return self._size_with(_count(self))

    def bound(self, limit: int) -> int:
        """On `size`, quickly. Where equal spans would take long to find, it counts generators as if there were none."""
        rough = self._size_with(self.box.listed(self.rules.weight))
        if rough <= limit:
            return rough
        return self.size if self.listing_seconds < 2 else self._size_with(_count(replace(self, symmetry=False)))

    @property
    def listing_seconds(self) -> float:
        """About how long `size` takes."""
        finds_spans = self.symmetry and not self.rules.window
        return self.box.listed(self.rules.weight) * (3e-7 + 3e-8 * self.box.places * finds_spans)

    def _size_with(self, generators: int) -> int:
        return self._mirrors * generators ** (self.rules.generators * (1 if self.rules.mirror else 2))

    def generators(self) -> Generators:
        rules = self.rules
        if rules.window:
            return planar.generators(self.box, rules.weight, rules.mirror, self.symmetry, _SYMMETRY_ENTRIES)
        return toroidal.generators(self.box, rules.weight, self.symmetry, _SYMMETRY_ENTRIES)


@lru_cache(maxsize=20_000)
def _count(numbering: Numbering) -> int:
    if numbering.rules.window:
        return len(planar.supports(numbering.box, numbering.rules.weight).terms)
    return toroidal.count(numbering.box, numbering.rules.weight, numbering.symmetry)


class Patterns:
    """Under symmetry a pattern stands for its turned images too. So each torus is a target once for each of its own
    turned images, and what is found on one of those is turned back.
    """

    def __init__(self, numbering: Numbering, tori: Sequence[tuple[Periods, int]], min_distance: int) -> None:
        """Each of the `tori` comes with the least kd² that is wanted on it."""
        rules, box = numbering.rules, numbering.box
        turns = motions.turns_of(rules.window) if rules.window and numbering.symmetry else motions.TURNS[:1]
        targets, self._box = [], box
        self.origins: list[tuple[int, int]] = []  # per target: the place of its torus, and the turn that led from it
        for place, (shape, least_product) in enumerate(tori):
            images = [turned(shape, turn) for turn in turns]
            for turn, image in enumerate(images):
                if image not in images[:turn]:
                    earlier = sum(1 << i for i, own in enumerate(turns) if turned(image, own) in images[:turn])
                    targets.append(Target(image, earlier, least_product))
                    self.origins.append((place, turn))
        space = rules.sites, rules.generators, (box.across, box.up), numbering.generators(), rules.local_stabilizers
        self.sieve_space = PatternSpace(*space, tuple(targets), min_distance)
        self._text = lru_cache(_REMEMBERED_TEXTS)(self._generator_text)

    def sample(self, seed: int, start: int, stop: int) -> Ints:
        """Draws start to stop - 1 of the seed's sequence. Each digit is uniform."""
        words, radices = draws(seed, start, stop), self.sieve_space.radices
        digits = [mix(words + np.uint64(place)) % np.uint64(radix) for place, radix in enumerate(radices)]
        return np.column_stack(digits).astype(np.int32)

    def text(self, chosen: Sequence[int], target: int) -> str:
        """Of the pattern with these generators, as it is on the torus that the target came from."""
        half, turn = len(chosen) // 2, self.origins[target][1]
        kinds = (("X", chosen[:half]), ("Z", chosen[half:]))
        return "; ".join(self._text(letter, own, turn) for letter, numbers in kinds for own in sorted(set(numbers)))

    def _generator_text(self, letter: str, number: int, turn: int) -> str:
        places = self.sieve_space.generators.terms[number]
        (a, b, c, d), (site, x, y) = motions.TURNS[turn], self._box.split(places[places != NO_TERM])
        x, y = a * x + c * y, b * x + d * y
        terms = zip(site.tolist(), (x - x.min()).tolist(), (y - y.min()).tolist(), strict=True)
        return generator_text((Term(letter, *term) for term in terms), self._box.sites)
