"""The trellis as an engine. The errors that meet one query are a coset, so one pass gives their least weight.

An error that meets a sum of queries meets one of them. So a query is settled once it is a sum of those whose least
weights are known to reach its limit, and of checks, which no error meets.
"""

import math
import time
from collections.abc import Iterator
from functools import cached_property

from codequest_gpu.algebra import gf2
from codequest_gpu.backends.jobs.joins import HEAVY
from codequest_gpu.distance.bound import Proof, Reason
from codequest_gpu.distance.engines.base import Engine, Saved
from codequest_gpu.distance.trellis.cosets import Trellis
from codequest_gpu.distance.trellis.narrowing import Narrowing, repays_a_look, share_of_one_weight
from codequest_gpu.distance.trellis.plan import LinearCode
from codequest_gpu.stopping import seconds_left


class TrellisSearch(Engine):
    """A query is the set of the code's columns that meet it."""

    _narrowed: tuple[list[int], Narrowing] | None = None  # for these light checks
    _least: tuple[tuple[int, int], ...] = ()  # queries, each with a weight below which no error meets it
    _failed: Trellis | None = None  # some query made it too wide
    _began, _done, _expected = 0.0, 0.0, 0.0

    @cached_property
    def _errors(self) -> LinearCode:
        return LinearCode(self.problem.by_planes(self.problem.columns.syndromes), self.problem.planes)

    def _on_generators(self, query: int) -> int:
        return gf2.combine(self._errors.dual.syndromes, query)

    def _open_queries(self, weight: int) -> list[tuple[int, int]]:
        """Those that still need a pass, each with its limit, the highest first."""
        wanted, actions = self.findings.queries(weight), self.problem.by_planes(self.problem.columns.actions)
        limits = [min(limit, HEAVY) for limit in wanted.limits.tolist()]
        span, known, found = gf2.Span(), sorted(self._least, key=lambda own: own[1]), []
        for query, limit in zip(gf2.transpose(wanted.of(actions), len(limits))[::-1], limits[::-1], strict=True):
            while known and known[-1][1] >= limit:
                span.add(self._on_generators(known.pop()[0]))
            if span.add(self._on_generators(query)):
                found.append((query, limit))
        return found

    def narrow(self, weight: int, stake: float) -> bool:
        """Look for a tree, as far as this nominal time repays. Says whether that has given another."""
        problem, before = self.problem, self._best
        if not repays_a_look(problem.sites, stake) or not (ahead := self._open_queries(weight)):
            return False
        if not self._narrowed or self._narrowed[0] is not problem.light_checks:
            code, limit = self._errors.with_checks([ahead[0][0]]), self.options.memory_limit
            self._narrowed = problem.light_checks, Narrowing(code, problem.light_check_sites, self.backend, limit)
        self._narrowed[1].go_on(stake, len(ahead))
        return self._best is not before

    @property
    def _best(self) -> Trellis | None:
        return self._narrowed[1].best if self._narrowed else None

    def cost(self, weight: int) -> float:
        best = self._best
        if not best or not best.fits or best is self._failed or weight >= HEAVY:
            return math.inf
        # A pass that is cut short leaves nothing, even to a checkpoint.
        if self.options.engine == "auto" and best.seconds > self.backend.threads * seconds_left():
            return math.inf
        return share_of_one_weight(best.seconds_of(len(self._open_queries(weight))), weight, self.findings.ceiling)

    def exhaust(self, weight: int) -> Iterator[float | Proof]:
        best = self._best
        assert best
        self._began, self._done, self._expected = time.monotonic(), 0, best.seconds_of(len(self._open_queries(weight)))
        try:
            for seconds in self._passes(best, weight):
                self._done += seconds
                yield seconds
        except MemoryError:
            self._failed = best
        else:
            yield Proof(HEAVY - 1, Reason.TRELLIS)

    def _passes(self, best: Trellis, weight: int) -> Iterator[float]:
        labels = self.problem.by_planes(self.problem.columns.labels)
        while ahead := self._open_queries(weight):
            query, limit = ahead[0]
            trellis = best.of(self._errors.with_checks([query]))
            least, word = yield from trellis.lightest(self._errors.word_that_meets(query), limit)
            if word is not None:
                self.findings.offer([gf2.combine(labels, word)], wanted=True)
            self._least += ((query, least),)
            yield trellis.silent_seconds

    def seconds_left(self, weight: int, repeats: int) -> float | None:
        if not 0 < self._done < self._expected:
            return None
        return (time.monotonic() - self._began) * (self._expected * (1 + repeats) / self._done - 1)

    def save(self) -> Saved:
        return {"queries": gf2.packed([own[0] for own in self._least]), "weights": [own[1] for own in self._least]}

    def restore(self, saved: Saved) -> None:
        self._least = tuple(zip(gf2.from_words(saved["queries"]), saved["weights"], strict=True))
