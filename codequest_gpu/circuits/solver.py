"""From an error model to its distance: split it into sectors, and search those until the question is answered."""

import time
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from codequest_gpu import stopping
from codequest_gpu.algebra.sparse import Sparse
from codequest_gpu.circuits.elimination import some_logical_error
from codequest_gpu.circuits.engines import Means
from codequest_gpu.circuits.model import Model
from codequest_gpu.circuits.result import CircuitProgress
from codequest_gpu.circuits.search import ModelSearch
from codequest_gpu.circuits.sectors import Sector, sectors
from codequest_gpu.circuits.witnesses import Witnesses
from codequest_gpu.distance.bound import LowerBound, Reason
from codequest_gpu.distance.engines.base import Saved
from codequest_gpu.errors import CheckFailedError

_PROGRESS_SECONDS = 0.1
_LIFTING_SECONDS = 0.02


class _Part(NamedTuple):
    sector: Sector
    search: ModelSearch


class CircuitSolver:
    """An anytime search: `bound`, `witness` and `save` are sound whenever `run` returns or is interrupted.

    `witness` is the lightest logical error known, as faults of the given model; None if that has none at all.
    """

    def __init__(self, given: Model, means: Means) -> None:
        """It finds a first witness, whatever the time limit."""
        self._given, self._means = given, means
        self._originals, _ = given.faults.distinct()
        model = self._model = given.restricted(self._originals)
        self.witness: list[int] | None = None
        self.bound = LowerBound(self)
        self._parts: list[_Part] = []
        self._whole: ModelSearch | None = None  # takes over once a sector has turned out loose
        self._running: ModelSearch | None = None
        self._heard: dict[ModelSearch, list[int]] = {}  # the latest error of each that was looked at
        if light := model.light_error():
            self._offer(light)
        if model.observables and not (light and len(light) == 1):
            self._split()
        if self.witness:
            self.bound.rise(1, Reason.NO_SYNDROME)

    def _split(self) -> None:
        model = self._model
        for sector in sectors(model) if self._means.options.reductions.css else [Sector.whole(model)]:
            image = sector.image.model
            if (image.syndromes.sizes == 0).any():  # it would prove nothing
                self._parts = []
                break
            first = int(image.syndromes[image.actions.owners[0]][0])
            if error := some_logical_error(image, first):
                self._parts.append(_Part(sector, ModelSearch(image, error, self._means, lambda: self.ceiling)))
        else:
            self._listen()
            if self.witness or not self._parts:
                return
        if error := some_logical_error(model):
            self._offer(error)

    def start_from(self, floor: int, guesses: Iterable[list[list[int]]]) -> None:
        """A lower bound that is proven for an image of the model; and what may be errors, by their faults' targets."""
        for guess in guesses:
            faults = self._given.faults.find(Sparse.of_lists(guess, self._given.faults.width)).tolist()
            if -1 not in faults and len(set(faults)) == len(faults) and self._given.is_logical(faults):
                self._keep(faults)
        if self.witness:
            self.bound.rise(floor - 1, Reason.IMAGE)
            if len(self.witness) < floor:
                raise CheckFailedError("an error is lighter than the bound that was proven for an image")

    @property
    def ceiling(self) -> int:
        weight = len(self.witness) if self.witness else len(self._model) + 1
        return min(weight, self._means.options.at_least or weight)

    def _offer(self, error: list[int]) -> None:
        self._keep(self._originals[error].tolist())

    def _keep(self, witness: list[int]) -> None:
        if not self._given.is_logical(witness) or len(witness) < self.bound.value:
            raise CheckFailedError("the search reported faults that the error model does not confirm")
        if not self.witness or len(witness) < len(self.witness):
            self.witness = sorted(witness)

    def _listen(self) -> None:
        """Take over what the searches have found and proved."""
        for sector, search in self._parts:
            if self._heard.get(search) is not (error := search.error) and (
                not self.witness or len(error) < len(self.witness)
            ):
                if (sector.pure[error] >= 0).all():
                    self._offer(sector.pure[error].tolist())
                elif self._means.options.reductions.random_witnesses:
                    for lifted in Witnesses(self._model, self._means).lifted(
                        sector.image, error, None, _LIFTING_SECONDS
                    ):
                        self._offer(lifted)
                self._heard[search] = error
        if self._whole:
            self._offer(self._whole.error)
        if self._parts:
            self.bound.rise(min(part.search.bound.value for part in self._parts) - 1, Reason.IMAGE)
        if self._whole:
            self.bound.rise(self._whole.bound.value - 1, Reason.IMAGE)

    @property
    def _is_answered(self) -> bool:
        at_least = self._means.options.at_least or 0
        return not self.witness or self.bound.value >= self.ceiling or len(self.witness) < at_least

    def _next(self) -> ModelSearch:
        """The sector with the least bound, while that can rise."""
        if self._parts and not self._whole:
            search = min((part.search for part in self._parts), key=lambda own: (own.bound.value, len(own.error)))
            if search.bound.value < search.ceiling:
                return search
        return self._whole or self._search_whole()

    def _search_whole(self) -> ModelSearch:
        error = np.searchsorted(self._originals, self.witness or []).tolist()
        whole = ModelSearch(self._model, error, self._means, lambda: self.ceiling)
        whole.bound.rise(self.bound.value - 1, Reason.IMAGE)
        self._whole = whole
        return whole

    def run(self, deadline: float, report: Callable[[], None] | None = None) -> None:
        """Search until the question is answered or `time.monotonic` passes the deadline."""
        next_report = time.monotonic() + _PROGRESS_SECONDS
        with stopping.until(deadline, lambda: False):
            while not self._is_answered:
                stopping.poll()
                search = self._running = self._next()
                for _ in search.advance():
                    self._listen()
                    if self._is_answered:
                        return
                    stopping.poll()
                    if report and time.monotonic() >= next_report:
                        report()
                        next_report = time.monotonic() + _PROGRESS_SECONDS
                self._listen()

    def run_for(self, seconds: float) -> None:
        """Or until the time is up of the `stopping.until` block that this is called in."""
        self.run(time.monotonic() + min(seconds, stopping.seconds_left()))

    def status(self) -> CircuitProgress:
        """For `run`'s callback."""
        assert self._running and self.witness
        return CircuitProgress(self.bound.value, len(self.witness), self._running.running.seconds_left())

    def save(self) -> list[Saved]:
        searches = [part.search.save() for part in self._parts]
        return [
            {
                "witness": self.witness,
                "bound": self.bound.value,
                "sectors": searches,
                "whole": self._whole and self._whole.save(),
            }
        ]

    def restore(self, saved: list[Saved]) -> None:
        """What a solver of the same model saved, whatever its question and its backend. Call it before `run`."""
        (own,) = saved
        if not own["witness"]:
            return
        self._keep(own["witness"])
        self.bound.rise(own["bound"] - 1, Reason.CHECKPOINT)
        for (_, search), theirs in zip(self._parts, own["sectors"], strict=False):
            if theirs["key"] == search.model.key:
                search.restore(theirs)
        if own["whole"] and own["whole"]["key"] == self._model.key:
            self._search_whole().restore(own["whole"])
        self._listen()
