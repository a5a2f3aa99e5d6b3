"""Upper bounds: light errors in restrictions of a model, which are its own errors too.

A restriction is a window of a few rounds, the preimages of an image's error, or the faults around an error or a
detector. Random information sets search it, or shortest paths if it is graphlike.
"""

from dataclasses import replace
from itertools import cycle

import numpy as np

from codequest_gpu.algebra import gf2
from codequest_gpu.algebra.sparse import Flags, Indices
from codequest_gpu.circuits import paths
from codequest_gpu.circuits.elimination import some_logical_error
from codequest_gpu.circuits.engines import Means
from codequest_gpu.circuits.model import Image, Model
from codequest_gpu.circuits.rounds import Rounds
from codequest_gpu.distance import sparse
from codequest_gpu.distance.engines.base import elimination_seconds

# Dense elimination takes no restriction with more faults than the last of these, or than fit its time beyond the first.
_FEW_FAULTS, _MAX_FAULTS = 800, 8000
_ROOTS = 8
# The nominal time of picking faults, for each one in the model; and of growing an information set, likewise.
_PICKING_SECONDS, _GROWING_SECONDS = 2e-8, 6e-7


def _within(model: Model, detectors: Flags) -> Flags:
    """The faults that flip no other detector."""
    return np.bincount(model.syndromes.owners, ~detectors[model.syndromes.items], len(model)) == 0


def _flipped(model: Model, faults: Indices) -> Flags:
    return np.bincount(model.syndromes.take(faults).items, minlength=model.detectors) > 0


class Witnesses:
    """Of a model in which every fault flips a detector. Each method returns logical errors, if it finds any."""

    def __init__(self, model: Model, means: Means) -> None:
        self._model, self._means = model, means
        self.random = np.random.default_rng([means.options.seed, len(model)])
        self._turns = cycle(range(6))
        self._folds: dict[int, Image] = {}
        self.seconds = 0.0  # nominal, so far

    def attempt(self, seconds: float, best: list[int], rounds: Rounds | None) -> list[list[int]]:
        """The next of its ways, for about that nominal time."""
        model, turn = self._model, next(self._turns)
        if turn == 2:
            return self._around(best, seconds)
        if rounds and turn in (0, 3):
            width = 1 if turn == 0 else int(self.random.integers(2, 5))
            return self._search(model, self._window(rounds, width), seconds)
        if rounds and turn in (1, 4) and self._means.options.reductions.folds:
            period = 1 if turn == 1 else int(self.random.integers(1, 4))
            if period not in self._folds:
                self._folds[period] = model.image(rounds.folded(period))
            image = self._folds[period]
            if image.model.light_error():
                return []
            errors = self._search(image.model, np.ones(len(image.model), dtype=bool), seconds / 2)[:3]
            return [own for error in errors for own in self.lifted(image, error, rounds, seconds / 6)]
        if turn % 2:
            return self._search(model, np.ones(len(model), dtype=bool), seconds)
        self.seconds += _GROWING_SECONDS * len(model.faults.items)
        error = some_logical_error(model, int(self.random.integers(model.detectors))) or best
        return [error, *self._around(error, seconds)]

    def lifted(self, image: Image, error: list[int], rounds: Rounds | None, seconds: float) -> list[list[int]]:
        """Among the preimages of an error of the image, and the faults beside them that vanish there."""
        preimages = np.isin(image.columns, error)
        faults = preimages | (image.columns < 0) & _within(
            self._model, _flipped(self._model, np.flatnonzero(preimages))
        )
        if rounds:
            faults &= self._window(rounds, int(self.random.integers(4, 9)))
        return self._search(self._model, faults, seconds)

    def _around(self, error: list[int], seconds: float) -> list[list[int]]:
        model = self._model
        detectors = np.flatnonzero(_flipped(model, np.array(error)))
        near = model.detectors_around(
            self.random.permutation(detectors), len(detectors) * int(self.random.integers(1, 4))
        )
        return self._search(model, _within(model, np.isin(np.arange(model.detectors), near)), seconds)

    def _window(self, rounds: Rounds, width: int) -> Flags:
        """The first rounds or the last, which often differ, or some between."""
        last = max(0, rounds.count - width)
        first = self.random.choice([0, last, *self.random.integers(last + 1, size=2)])
        return _within(self._model, (first <= rounds.times) & (rounds.times < first + width))

    def _search(self, whole: Model, chosen: Flags, seconds: float) -> list[list[int]]:
        self.seconds += 3e-4 + _PICKING_SECONDS * len(whole.faults.items)
        faults = np.flatnonzero(chosen)
        model = whole.restricted(faults)
        if not model.observables:
            return []
        if self._means.uses_paths(model):
            return [faults[error].tolist() for error in self._shortest(model)]
        most = int(min(_MAX_FAULTS, max(_FEW_FAULTS, 4000 * seconds ** (1 / 3))))
        if len(model) > most:
            centre = model.syndromes[int(self.random.choice(model.actions.owners))]
            ball = model.detectors_around(centre, 1 + model.detectors * most // len(model))
            inside = np.flatnonzero(_within(model, np.isin(np.arange(model.detectors), ball)))[:most]
            faults, model = faults[inside], model.restricted(inside)
        self.seconds += 1e-3 + 4 * elimination_seconds(len(model), len(model))
        columns = list(zip(model.syndromes.lists(), model.actions.lists(), strict=True))
        options = replace(self._means.options, seed=int(self.random.integers(1 << 32)), at_least=None)
        if not (posed := sparse.pose(columns, self._means.backend, options)):
            return []
        basis, planner = posed
        if basis.lightest > 3:
            self.seconds += planner.searches[0].witnesses.run(seconds)
        return [faults[list(gf2.bits(error.label))].tolist() for error in basis.errors]

    def _shortest(self, model: Model) -> list[list[int]]:
        cycles, errors = paths.ShortestCycles(model), list[list[int]]()
        for root in (cycles.roots[0], *self.random.permutation(cycles.roots[1:])[:_ROOTS]):
            if error := cycles.through(root, len(errors[0]) if errors else len(model) + 1):
                errors = [error]
        self.seconds += cycles.seconds
        return errors
