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
        self._unlifted: set[frozenset[int]] = set()

    @cached_property
    def _lifts(self) -> Lifts:
        return Lifts(self._source.model, self._image, self.tree, self._rounds.times, self._means.backend)

    def can_settle(self, weight: int) -> bool:
        return super().can_settle(weight) or (self._lifting and weight == self.bound.value)

    def advance(self) -> Iterator[float]:
        weight, source = self.bound.value, self._source
        yield from self._sweeping(self._lift, lambda: self._lifting and weight < source.ceiling)
        if weight < self.ceiling:
            self.bound.rise(weight, Reason.CLUSTER)
        elif self._lifting and weight < source.ceiling:
            source.bound.rise(weight, Reason.NO_LIFT)

    def _lift(self, error: list[int]) -> None:
        weight, source = len(error), self._source
        self._meet(error)
        self._lifting &= weight == source.bound.value
        if not self._lifting or weight >= source.ceiling or frozenset(error) in self._unlifted:
            return
        members = []
        for member in self._lifts.class_of(error):
            if lifted := self._lifts.exact(member):
                source.offer(lifted)
            if lifted or self._lifts.seconds > self._patience(weight):
                self._lifting = False
                return
            members.append(member)
        self._unlifted.update(members)

    def save(self) -> Saved:
        return {**super().save(), "lifting": self._lifting}

    def restore(self, saved: Saved) -> None:
        super().restore(saved)
        self._lifting = saved["lifting"]
