"""Folding time: the image that adds up each check's detectors modulo a period, and the bounds that it gives."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Protocol

from codequest_gpu.circuits.engines import ClusterEngine, Means
from codequest_gpu.circuits.lifting import Lifts
from codequest_gpu.circuits.model import Image, Model
from codequest_gpu.circuits.rounds import Rounds
from codequest_gpu.distance.bound import LowerBound, Reason
from codequest_gpu.distance.engines.base import Saved
from codequest_gpu.distance.sweeps.base import BATCH_SECONDS


class Source(Protocol):
    """The search of the model that was folded."""

    model: Model
    bound: LowerBound

    @property
    def ceiling(self) -> int: ...

    def offer(self, error: list[int]) -> None: ...


class FoldEngine(ClusterEngine):
    """Where the image's distance is the source's bound, it goes through all its lightest errors and tries to lift them.

    It gives that up once the lifts have taken longer than `patience` says for the weight.
    """

    def __init__(
        self, image: Image, rounds: Rounds, source: Source, means: Means, patience: Callable[[int], float]
    ) -> None:
        super().__init__(image.model, means, lambda: source.ceiling)
        self._image, self._rounds, self._source, self._patience = image, rounds, source, patience
        self._lifting = self.error is None  # no error that it has met was passed over
        self._waiting: list[list[int]] = []  # the errors met whose classes are yet to be tried
        self._unlifted: set[frozenset[int]] = set()  # as the tree numbers them
        self._lifting_seconds = 0.0

    @cached_property
    def _lifts(self) -> Lifts:
        return Lifts(self._source.model, self._image, self.tree, self._rounds.times, self._means.backend)

    def can_settle(self, weight: int) -> bool:
        return super().can_settle(weight) or (self._lifting and weight == self.bound.value)

    def _is_wanted(self) -> bool:
        return self._lifting and self.bound.value < self._source.ceiling

    def advance(self) -> Iterator[float]:
        weight = self.bound.value
        yield from self._lift()
        for seconds in self._sweeping(self._meet, self._is_wanted):
            yield seconds
            yield from self._lift()
        if weight < self.ceiling:
            self.bound.rise(weight, Reason.CLUSTER)
        elif self._is_wanted():
            self._source.bound.rise(weight, Reason.NO_LIFT)

    def _meet(self, error: list[int]) -> None:
        super()._meet(error)
        self._lifting &= len(error) == self._source.bound.value
        if self._lifting and frozenset(error) not in self._unlifted:
            self._waiting.append(self.tree.order[error].tolist())

    def _lift(self) -> Iterator[float]:
        """An error waits until all of its class has been tried."""
        began = self._lifting_seconds
        while self._waiting and self._is_wanted():
            error, members = self.tree.places[self._waiting[-1]].tolist(), []
            for member in () if frozenset(error) in self._unlifted else self._lifts.class_of(error):
                lifted, seconds = self._lifts.exact(member)
                self._lifting_seconds += seconds
                if lifted:
                    self._source.offer(lifted)
                if lifted or self._lifting_seconds > self._patience(len(error)):
                    self._lifting, self._waiting = False, []
                    return
                members.append(member)
                if self._lifting_seconds - began > BATCH_SECONDS:
                    yield self._lifting_seconds - began
                    began = self._lifting_seconds
                    if not self._is_wanted():
                        return
            self._unlifted.update(members)
            self._waiting.pop()

    def save(self) -> Saved:
        lifts = {"waiting": list(self._waiting), "seconds": self._lifting_seconds} if self._lifting else None
        return {**super().save(), "lifts": lifts, "memory_limit": self._means.options.memory_limit}

    def restore(self, saved: Saved) -> None:
        super().restore(saved)
        self._lifting = saved["lifts"] is not None
        if self._lifting:
            self._waiting, self._lifting_seconds = saved["lifts"]["waiting"], saved["lifts"]["seconds"]
        if self.error and saved["memory_limit"] != self._means.options.memory_limit:
            self._restored = None  # the classes that were tried may have been made with other exchanges
