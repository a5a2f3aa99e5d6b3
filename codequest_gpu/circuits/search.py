"""The search of one model: weight by weight, on the model itself, on a fold or by a trellis, whichever costs least."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from codequest_gpu.circuits.engines import ClusterEngine, Engine, Means, PathEngine
from codequest_gpu.circuits.folds import FoldEngine
from codequest_gpu.circuits.model import Image, Model
from codequest_gpu.circuits.rounds import Rounds, find_rounds
from codequest_gpu.circuits.trellis import TrellisEngine
from codequest_gpu.circuits.witnesses import Witnesses
from codequest_gpu.distance.bound import LowerBound, Reason
from codequest_gpu.distance.budget import Budget
from codequest_gpu.distance.engines.base import Saved
from codequest_gpu.distance.sweeps.base import BATCH_SECONDS, checksum, digest
from codequest_gpu.errors import CheckFailedError
from codequest_gpu.stopping import seconds_left

# Rounds are looked for once a weight would take this nominal time, and as much again for so many ones of the model.
ROUNDS_SECONDS, _ROUNDS_ONES = 0.03, 20_000
# A fold is searched only if it has no more than this share of the faults, and costs no more than this times the model.
FOLD_SHARE, FOLD_MARGIN = 0.5, 1.0
WITNESS_SHARE = 0.3
_ATTEMPT_SECONDS, _FOLDING_SECONDS = 4e-3, 1e-7  # the least for witnesses; for each one of the model


class _Fold(NamedTuple):
    image: Image
    engine: Engine

    @property
    def key(self) -> str:
        return digest(self.image.model.key, checksum(self.image.columns))


class ModelSearch:
    """No logical error of `model` is lighter than `bound`, and `error` is the lightest known.

    Between any two yields, and wherever `stopping.poll` ends it, that holds and it can be saved.
    """

    def __init__(self, model: Model, error: list[int], means: Means, ceiling: Callable[[], int]) -> None:
        """Every fault flips a detector. Nothing is wanted of the weight that `ceiling` gives, or above."""
        self.model, self.error, self._means, self._outer_ceiling = model, error, means, ceiling
        self.bound = LowerBound(self)
        self.bound.rise(1, Reason.NO_SYNDROME)
        self._witnesses, self._budget = Witnesses(model, means), Budget()
        self._own: Engine = (PathEngine if means.uses_paths(model) else ClusterEngine)(
            model, means, lambda: self.ceiling
        )
        self._trellis = TrellisEngine(model, means, lambda: self.ceiling)
        self._rounds: Rounds | None = None
        self._looked_for_rounds = False
        self._fold: _Fold | None = None
        self._period, self._folding_seconds = 0, 0.0  # of the latest fold; what all but the first have taken
        self.running: Engine = self._own
        self.offer(self._own.error or error)

    @property
    def ceiling(self) -> int:
        return min(len(self.error), self._outer_ceiling())

    def offer(self, error: list[int]) -> None:
        if not self.model.is_logical(error) or len(error) < self.bound.value:
            raise CheckFailedError("the search reported an error that the host's own check does not confirm")
        self.error = min(self.error, error, key=len)

    def advance(self) -> Iterator[None]:
        """Until the bound has risen, or the ceiling has come down to it."""
        weight = self.bound.value
        while self.bound.value == weight < self.ceiling:
            engine = self.running = self._cheapest(weight)
            yield from self._look_for_witnesses(engine.cost(weight))
            if weight < self.ceiling:
                yield from self._run(engine)

    def _run(self, engine: Engine) -> Iterator[None]:
        for seconds in engine.advance():
            self._budget.count_engine_time(seconds)
            if engine in (self._own, self._trellis):
                self.offer(engine.error or self.error)
            elif self._period > 1:
                self._folding_seconds += seconds
            yield
            yield from self._look_for_witnesses(0)
        self.bound.rise(engine.bound.value - 1, Reason.IMAGE)
        hinted = self._fold and engine is self._fold.engine and self._means.options.reductions.random_witnesses
        if self._fold and hinted and engine.error and self.bound.value < self.ceiling:
            for error in self._witnesses.lifted(self._fold.image, engine.error, self._rounds, _ATTEMPT_SECONDS):
                self.offer(error)

    def _cheapest(self, weight: int) -> Engine:
        engine, options = self._own_or_fold(weight), self._means.options
        named = options.engine == "trellis"
        if not named and (engine.is_resuming or isinstance(engine, PathEngine) or not options.reductions.trellis):
            return engine
        room = self._means.backend.threads * seconds_left()
        self._trellis.narrow(math.inf if named else min(room, engine.cost(min(self.ceiling - 1, weight + 1))))
        return self._trellis if self._trellis.cost(weight) < (math.inf if named else engine.cost(weight)) else engine

    def _own_or_fold(self, weight: int) -> Engine:
        own, stake = self._own, ROUNDS_SECONDS * (1 + len(self.model.faults.items) / _ROUNDS_ONES)
        if not self._looked_for_rounds and own.cost(min(self.ceiling - 1, weight + 2)) >= stake:
            self._look_for_rounds()
        while self._rounds and self._means.options.reductions.folds and not own.is_resuming:
            if self._fold and (folded := self._fold.engine).can_settle(weight):
                return folded if folded.is_resuming or folded.cost(weight) <= FOLD_MARGIN * own.cost(weight) else own
            if self._period >= FOLD_SHARE * self._rounds.count or self._folding_seconds > FOLD_MARGIN * own.cost(
                weight
            ):
                break
            self._fold_by(self._rounds, self._period + 1)
        return own

    def _look_for_rounds(self) -> None:
        self._rounds = find_rounds(self.model)
        if self._rounds and isinstance(self._own, ClusterEngine) and self._means.options.reductions.symmetry:
            self._own.start_at(self._rounds.ends(self.model))
        self._looked_for_rounds = True

    def _fold_by(self, rounds: Rounds, period: int) -> None:
        image, means, fold = self.model.image(rounds.folded(period)), self._means, None
        if 0 < len(image.model) <= FOLD_SHARE * len(self.model):
            if means.uses_paths(image.model):
                fold = _Fold(image, PathEngine(image.model, means, lambda: self.ceiling))
            else:
                fold = _Fold(
                    image, FoldEngine(image, rounds, self, means, lambda w: FOLD_MARGIN * self._own.cost(w) / 2)
                )
        self._fold, self._period = fold, period
        self._folding_seconds += _FOLDING_SECONDS * len(self.model.faults.items)

    def _look_for_witnesses(self, ahead: float) -> Iterator[None]:
        """For a share of the engines' time, with so much to come; and for most of a time limit that leaves no hope."""
        options, budget, witnesses, left = self._means.options, self._budget, self._witnesses, seconds_left()
        room = math.inf if options.resumable else self._means.backend.threads * left
        while options.reductions.random_witnesses and self.bound.value < self.ceiling:
            allowance = (
                seconds_left() - left / 8 if ahead > 5 * room else budget.allowance(WITNESS_SHARE, min(ahead, room))
            )
            if allowance < _ATTEMPT_SECONDS:
                return
            began, weight = witnesses.seconds, len(self.error)
            seconds = min(allowance / 2, _ATTEMPT_SECONDS + began / 16, BATCH_SECONDS)
            for error in witnesses.attempt(seconds, self.error, self._rounds):
                self.offer(error)
            budget.count_witness_time(witnesses.seconds - began, len(self.error) < weight)
            yield

    def save(self) -> Saved:
        fold = self._fold
        return {
            "key": self.model.key,
            "error": self.error,
            "bound": self.bound.value,
            "seconds": self._budget.save(),
            "random": self._witnesses.random.bit_generator.state,
            "own": self._own.save(),
            "trellis": self._trellis.save(),
            "rounds": self._looked_for_rounds,
            "period": self._period,
            "folding_seconds": self._folding_seconds,
            "fold": fold and {"key": fold.key, **fold.engine.save()},
        }

    def restore(self, saved: Saved) -> None:
        """What the search of a model with the same key saved."""
        self.offer(saved["error"])
        self.bound.rise(saved["bound"] - 1, Reason.CHECKPOINT)
        self._budget.restore(saved["seconds"])
        self._witnesses.random.bit_generator.state = saved["random"]
        if saved["rounds"]:
            self._look_for_rounds()
        if saved["own"]["engine"] == self._own.name:
            self._own.restore(saved["own"])
            self.offer(self._own.error or self.error)
        if "trellis" in saved:
            self._trellis.restore(saved["trellis"])
            self.offer(self._trellis.error or self.error)
        if self._rounds and saved["period"]:
            self._fold_by(self._rounds, saved["period"])
        fold, theirs, self._folding_seconds = self._fold, saved["fold"], saved["folding_seconds"]
        if fold and theirs and (theirs["key"], theirs["engine"]) == (fold.key, fold.engine.name):
            fold.engine.restore(theirs)
