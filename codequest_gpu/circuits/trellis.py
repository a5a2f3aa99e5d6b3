"""The trellis on a model: one pass for each observable settles every weight."""

import math
from collections.abc import Iterator
from functools import cached_property

from codequest_gpu.algebra import gf2
from codequest_gpu.backends.jobs.joins import HEAVY
from codequest_gpu.circuits.engines import Engine
from codequest_gpu.distance.bound import Reason
from codequest_gpu.distance.engines.base import Saved
from codequest_gpu.distance.trellis.narrowing import Narrowing, has_time, repays_a_look, share_of_one_weight
from codequest_gpu.distance.trellis.plan import LinearCode


class TrellisEngine(Engine):
    """Its sites are the faults."""

    name = "trellis"
    _narrowing: Narrowing | None = None
    _least: tuple[tuple[int, int], ...] = ()  # observables, each with a weight below which no error flips it
    _failed = False  # some observable made it too wide

    @cached_property
    def _errors(self) -> LinearCode:
        syndromes = self.model.syndromes
        return LinearCode(gf2.from_entries(syndromes.owners, syndromes.items, len(syndromes)), 1)

    @cached_property
    def _observables(self) -> list[int]:
        """Each as the faults that flip it."""
        return gf2.transpose(self.model.action_rows, self.model.observables)

    @property
    def _open_observables(self) -> list[int]:
        done = [self._observables[place] for place, least in self._least if least >= min(HEAVY, self.ceiling)]
        return gf2.extension(done, self._observables)

    def narrow(self, stake: float) -> None:
        """Look for a tree, as far as this nominal time of the other engines repays."""
        if not repays_a_look(len(self.model), stake, self.model.observables):
            return
        if not self._narrowing:
            code, means = self._errors.with_checks(self._observables[:1]), self._means
            checks = gf2.transpose(self._errors.syndromes, self.model.detectors)
            self._narrowing = Narrowing(code, checks, means.backend, means.options.memory_limit)
        self._narrowing.go_on(stake, len(self._observables))

    def cost(self, weight: int) -> float:
        best = self._narrowing and self._narrowing.best
        if not best or not best.fits or self._failed or weight >= HEAVY:
            return math.inf
        seconds = best.seconds_of(len(self._open_observables))
        if not has_time(best, seconds, self._means.options.resumable):
            return math.inf
        return share_of_one_weight(seconds, weight, self.ceiling)

    def advance(self) -> Iterator[float]:
        assert self._narrowing and self._narrowing.best
        while ahead := self._open_observables:
            trellis, least = self._narrowing.best.of(self._errors.with_checks(ahead[:1])), HEAVY
            if offset := self._errors.word_that_meets(ahead[0]):
                try:
                    least, word = yield from trellis.lightest(offset, self.ceiling)
                except MemoryError:
                    self._failed = True
                    return
                self.error = list(gf2.bits(word)) if word else self.error
            self._least += ((self._observables.index(ahead[0]), least),)
            yield trellis.silent_seconds
        self.bound.rise(HEAVY - 1, Reason.TRELLIS)

    def save(self) -> Saved:
        return {**super().save(), "least": list(map(list, self._least))}

    def restore(self, saved: Saved) -> None:
        super().restore(saved)
        self._least = tuple(map(tuple, saved["least"]))
