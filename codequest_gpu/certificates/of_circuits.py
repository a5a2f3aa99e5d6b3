"""A circuit as the subject of a certificate. Its parts are its sectors, each folded as far as the bound allows."""

from collections.abc import Iterable, Iterator

import numpy as np

from codequest_gpu.algebra import gf2
from codequest_gpu.algebra.sparse import Indices
from codequest_gpu.certificates import checker, potentials, trees
from codequest_gpu.certificates.parts import Part, Unprovable, line
from codequest_gpu.circuits.exchanges import neutral_sets
from codequest_gpu.circuits.model import Model
from codequest_gpu.circuits.rounds import find_rounds
from codequest_gpu.circuits.sectors import Sector, sectors
from codequest_gpu.circuits.symmetry import automorphisms

_NEUTRAL_BYTES = 1 << 27


class CircuitSubject:
    """Raises Unprovable if the model is too large for the format."""

    def __init__(self, model: Model) -> None:
        if model.faults.width > checker.MAX_TARGETS:
            raise Unprovable(f"the format allows {checker.MAX_TARGETS:,} detectors and observables, and this has more")
        if len(model) + len(model.faults.items) > checker.MAX_ONES:
            raise Unprovable(f"the format allows {checker.MAX_ONES:,} words for the faults, and these need more")
        self._model = model
        self._names = [*(f"D{i}" for i in range(model.detectors)), *(f"L{i}" for i in range(model.observables))]

    def statement(self) -> Iterator[str]:
        yield line("circuit", [self._model.detectors, self._model.observables])
        for targets in self._model.faults.lists():
            yield line("fault", (self._names[target] for target in targets))

    def names(self, row: int) -> Iterable[str]:
        return (self._names[target] for target in gf2.bits(row))

    def most_nodes(self, part: Part) -> float:
        return trees.MOST_NODES / trees.python_factor()

    def parts(self, bound: int) -> Iterator[Iterable[Part]]:
        given = self._model
        used = np.unique(given.faults.items)  # the targets of `model`
        model = given.restricted(given.faults.distinct()[0])
        for sector in sectors(model) if bound > 1 else [Sector.whole(model)]:
            yield self._images(sector, used[: model.detectors], used[model.detectors + sector.observables])
        if len(unflipped := np.setdiff1d(np.arange(given.detectors, given.faults.width), used)):
            yield [Part(given.faults, [], _single(unflipped))]

    def _images(self, sector: Sector, detectors: Indices, observables: Indices) -> Iterator[Part]:
        """From the smallest, which is the quickest to prove and the likeliest to fall short, to the whole model."""
        faults, kept, actions = self._model.faults, detectors[sector.detectors], _single(observables)
        unfolded = Part(faults, _single(kept), actions)
        if not potentials.applies(unfolded) and (rounds := find_rounds(sector.image.model)):
            for period in range(1, rounds.count // 2 + 1):
                sums = rounds.folded(period)
                yield _prepared(Part(faults, gf2.from_entries(sums, kept, int(sums.max()) + 1), actions))
        yield _prepared(unfolded)
        if len(kept) < len(detectors):
            yield _prepared(Part(faults, _single(detectors), actions))


def _single(targets: Indices) -> list[int]:
    return [1 << target for target in targets.tolist()]


def _prepared(part: Part) -> Part:
    if not potentials.applies(part) and part.model.syndromes.sizes.all():
        found = (part.checked_map(part, images) for images in automorphisms(part.model))
        part.symmetries = [images for images in found if images is not None]
        part.neutrals = neutral_sets(part.model, np.arange(len(part.checks)), _NEUTRAL_BYTES).triples.tolist()
    return part
