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
from codequest_gpu.distance.trellis.narrowing import Narrowing, has_time, repays_a_look, share_of_one_weight
from codequest_gpu.distance.trellis.plan import LinearCode

_LIGHTER = 0.9  # checks that weigh less than this share of the earlier ones get a new tree


class TrellisSearch(Engine):
    """A query is the set of the code's columns that meet it."""

    _narrowing: Narrowing | None = None
    _ones = math.inf  # of the checks that it has
    _checks: list[int] | None = None  # the latest that were looked at
    _least: tuple[tuple[int, int], ...] = ()  # queries, each with a weight below which no error meets it
    _failed: Trellis | None = None  # some query made it too wide
    _began, _done, _expected = 0.0, 0.0, 0.0

    @cached_property
    def _errors(self) -> LinearCode:
        return LinearCode(self.problem.by_planes(self.problem.columns.syndromes), self.problem.planes)

    def _open_queries(self, weight: int) -> list[tuple[int, int]]:
        """Those that still need a pass, each with its limit, the highest first."""
        wanted, actions = self.findings.queries(weight), self.problem.by_planes(self.problem.columns.actions)
        limits = [min(limit, HEAVY) for limit in wanted.limits.tolist()]
        asked = zip(gf2.transpose(wanted.of(actions), len(limits)), limits, strict=True)
        # What is known of a weight comes before the queries with that limit.
        listed = sorted([*self._least, *asked], key=lambda own: -own[1])
        on_errors = gf2.multiply([query for query, _ in listed], self._errors.dual.syndromes)
        return [listed[i] for i in gf2.independent_places(on_errors) if listed[i] not in self._least]

    def narrow(self, weight: int, stake: float) -> bool:
        """Look for a tree, as far as this nominal time repays. Says whether that has given another."""
        problem, before = self.problem, self._best
        if not repays_a_look(problem.sites, stake):
            return False
        if self._checks is not problem.light_checks:
            self._start_afresh(weight, stake)
        if self._narrowing and self._best and (ahead := self._open_queries(weight)):
            self._narrowing.go_on(stake, len(ahead))
        return self._best is not before

    def _start_afresh(self, weight: int, stake: float) -> None:
        problem, passes = self.problem, len(self.findings.queries(weight).limits) // 2  # a CSS sector meets half
        if not repays_a_look(problem.sites, stake, passes):
            return
        self._checks, checks = problem.light_checks, problem.light_check_sites
        ones = sum(map(int.bit_count, checks))
        if ones < _LIGHTER * self._ones and (ahead := self._open_queries(weight)):
            code = self._errors.with_checks([ahead[0][0]])
            self._narrowing, self._ones = Narrowing(code, checks, self.backend, self.options.memory_limit), ones

    @property
    def _best(self) -> Trellis | None:
        return self._narrowing.best if self._narrowing else None

    def cost(self, weight: int) -> float:
        best = self._best
        if not best or not best.fits or best is self._failed or weight >= HEAVY:
            return math.inf
        seconds = best.seconds_of(len(self._open_queries(weight)))
        if self.options.engine == "auto" and not has_time(best, seconds, self.options.resumable):
            return math.inf
        return share_of_one_weight(seconds, weight, self.findings.ceiling)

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
