"""The search for a schedule: the greatest distance, then the shortest period, then the fewest lightest failures.

A formula proposes orders, the exact search finds their lightest errors, and those are ruled out of every formula.
"""

import math
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from itertools import count, product, starmap

import numpy as np

from codequest_gpu import stopping
from codequest_gpu.algebra.sparse import Indices
from codequest_gpu.circuits.engines import Means
from codequest_gpu.memories.cycle import Cycle
from codequest_gpu.memories.formula import Nogoods, OrderFormula
from codequest_gpu.memories.interleaving import TimedSector
from codequest_gpu.memories.ratings import Rating, Ratings
from codequest_gpu.memories.result import ScheduleProgress
from codequest_gpu.memories.schedule import Orders, Schedule
from codequest_gpu.memories.symmetry import Symmetries
from codequest_gpu.memories.timing import Style, TimingFormula

_SHARES = 0.45, 0.6, 0.72, 0.78, 1.0  # of the time, by which each stage ends
_PATIENCE = 6  # proposals in vain, for each second, after which a stage that only looks for more gives up
_MODEL_SHARE, _TIMED_SHARE = 1 / 30, 1 / 8  # for the exact search of one model of hooks, and of one in time
_PROPOSALS, _CONFLICTS = 32, 20_000  # of one attempt; of one proposal
_OTHER_GROUPS = 6  # that are tried for a shorter period
_REPLACEMENTS = 4  # that are tried for a hook
_LONGER = 3  # periods that are tried for interleaving
_MAX_CLAUSES = 10_000_000


class ScheduleSearch:
    """An anytime search: `schedule` is valid whenever `run` returns or is interrupted.

    No orders give hooks that leave a distance above `ceiling`, in the worse basis; it is None until that is known.
    """

    def __init__(self, cycle: Cycle, symmetries: Symmetries, style: Style, means: Means) -> None:
        self._cycle, self._code, self._symmetries = cycle, cycle.code, symmetries
        self._style, self._means = style, means
        self.schedule = Schedule.in_turn(cycle, cycle.code.gates_of, style.aligned)
        self.ceiling: int | None = None
        self._leaders = np.arange(len(self._code.gates))  # of a group that the schedule keeps
        self._timing: TimingFormula | None = None  # which it is a solution of
        self._proposals = self._weight = 0  # so far; the distance that interleaving has reached

    def run(self, seconds: float, report: Callable[[ScheduleProgress], None] | None = None) -> None:
        """It ends sooner where nothing is left to try."""
        began, self._report, self._seconds, code = time.monotonic(), report, seconds, self._code

        def until(share: float) -> AbstractContextManager[None]:
            return stopping.until(began + share * seconds, lambda: False)

        if not seconds or not 0 < sum(len(gates) ** 3 for gates in code.gates_of) <= 3 * _MAX_CLAUSES:
            return
        with until(1):
            self._ratings = Ratings(code, Nogoods(self._symmetries.elements), self._means, seconds * _MODEL_SHARE)
            self.ceiling = min(sector.cap for sector in self._ratings.sectors)
            self.schedule = Schedule.in_turn(self._cycle, orders := self._ratings.light_orders(), self._style.aligned)
            self._best = self._ratings.of(orders, self._leaders)
            self._groups = [leaders for leaders, _ in self._symmetries.groups]
            self._ceilings = [self._ratings.top] * len(self._groups)
            stages = self._raise_distance, self._shorten, self._lessen_failures, self._tighten, self._interleave
            for share, stage in zip(_SHARES, stages, strict=True):
                with until(share):
                    stage()

    def _attempt(
        self, formula: OrderFormula, target: int, assumed: Sequence[int] = (), wished: Sequence[int] = ()
    ) -> Rating | bool:
        """The rating of a solution that reaches the target; else False if there is none, and True if there may be."""
        matchable = [-formula.has(hook) for hook in self._ratings.unmatchable]
        for _ in range(_PROPOSALS):
            needed = [formula.reaches(target), *assumed]
            answer = matchable and formula.solve([*needed, *matchable], _CONFLICTS, wished)
            if not (answer := answer or formula.solve(needed, _CONFLICTS, wished)):
                return answer is None
            rating = self._ratings.of(formula.orders(), formula.leaders)
            if rating.distance > self._best.distance:
                self._take(formula, rating)
            self._count_proposal()
            if rating.distance >= target:
                return rating
        return True

    @property
    def _distance(self) -> int:
        return max(self._weight, self._best.distance)

    def _count_proposal(self) -> None:
        self._proposals += 1
        if self._report:
            self._report(ScheduleProgress(self._distance, self.schedule.period))

    def _take(self, formula: OrderFormula, rating: Rating) -> None:
        if isinstance(formula, TimingFormula):
            self.schedule, self._timing = formula.schedule(), formula
        else:
            self.schedule = Schedule.in_turn(self._cycle, formula.orders(), self._style.aligned)
        self._best, self._leaders = rating, formula.leaders

    def _raise_distance(self) -> None:
        """Ever more groups take turns, the larger ones first. Each aims one higher, and as high as it still may."""
        code, groups, ceilings = self._code, self._groups, self._ceilings
        formulas, trivial = dict[int, OrderFormula](), len(groups) - 1
        for turn in count():
            live = [i for i, ceiling in enumerate(ceilings) if min(ceiling, ceilings[trivial]) > self._best.distance]
            if not live:
                return
            formulas = {i: formulas[i] for i in live if i in formulas}
            for i in dict.fromkeys([*live[: 1 + turn], trivial]):
                if i not in formulas:
                    formulas[i] = OrderFormula(code, groups[i], self._ratings.nogoods)
                    formulas[i].prefer(self.schedule.orders)
                while target := self._refuted(formulas[i], min(ceilings[i], ceilings[trivial])):
                    ceilings[i] = target - 1
                    if i == trivial and self.ceiling:
                        self.ceiling = min(self.ceiling, target - 1)

    def _refuted(self, formula: OrderFormula, ceiling: int) -> int | None:
        """Try for the ceiling, and then for one more than the best. Returns that which proves out of reach."""
        for target in dict.fromkeys((ceiling, self._best.distance + 1)):
            if self._best.distance < target <= ceiling and self._attempt(formula, target) is False:
                return target
        return None

    def _timed(self, period: int, leaders: Indices) -> TimingFormula | None:
        """None if it would be too large."""
        cycle, share = self._cycle, len(np.unique(leaders)) / len(leaders)
        pairs = sum(len(own) ** 2 for own in (*cycle.slots_of_qubits, *map(cycle.slots, cycle.tasks)))
        if 6 * period * pairs * share > _MAX_CLAUSES:
            return None
        return TimingFormula(cycle, self._style, period, leaders, self._ratings.nogoods)

    def _present(self, formula: OrderFormula, orders: Orders = ()) -> list[int]:
        """The literals of the hooks of these orders, by default the schedule's."""
        orders = orders or self.schedule.orders
        return [formula.has(hook) for sector in self._ratings.sectors for hook in sector.hooks(orders)]

    def _shorten(self) -> None:
        """Find the least period for these hooks, and then try for less with others."""
        least, size = self._cycle.least_period, len(np.unique(self._leaders))
        groups = self._live_groups()
        # A larger group makes the formula smaller, and the circuit more regular.
        for leaders in groups[:_OTHER_GROUPS]:
            if len(np.unique(leaders)) < size and self._reached(
                OrderFormula(self._code, leaders, self._ratings.nogoods)
            ):
                break
        # The least is often right. Otherwise bisect, as a period that is too short can take long to refute.
        low, high, period = least, self.schedule.period, least
        while low <= high:
            formula = self._timed(period, self._leaders)
            if formula and formula.solve(self._present(formula), _CONFLICTS // 4):
                self._take(formula, self._best)
            low, high = (period + 1, high) if formula and self._timing is not formula else (low, period - 1)
            period = min((low + high) // 2, 2 * low)
        distinct = {own.tobytes(): own for own in (self._leaders, *groups[:_OTHER_GROUPS], *groups[-1:])}.values()
        for period in reversed(range(least, self.schedule.period)):
            if not any(self._reached(self._timed(period, leaders)) for leaders in distinct):
                return

    def _live_groups(self) -> list[Indices]:
        """Those that may have orders with the best distance so far."""
        return [own for own, most in zip(self._groups, self._ceilings, strict=True) if most >= self._best.distance]

    def _reached(self, formula: OrderFormula | None) -> bool:
        """Take one of its solutions that has the best distance so far, if one is found."""
        if formula and isinstance(rating := self._attempt(formula, self._best.distance), Rating):
            self._take(formula, rating)
            return True
        return False

    def _lessen_failures(self) -> None:
        """Ban the hook with the greatest share in them that has not been tried, and change as few others as may be."""
        formula, tried, last = self._timing, set[int](), self._proposals
        while formula and self._is_patient(last) and 0 < self._best.failures < math.inf:
            if (literal := next((own for own in map(formula.has, self._best.hooks) if own not in tried), None)) is None:
                return
            tried.add(literal)
            banned = [literal]
            for _ in range(_REPLACEMENTS):
                present = self._present(formula)
                rating = self._attempt(formula, self._best.distance, [-own for own in banned], present)
                if not isinstance(rating, Rating):
                    break
                if rating.beats(self._best):
                    self._take(formula, rating)
                    tried, last = {literal}, self._proposals
                    break
                banned.append(min(set(self._present(formula, formula.orders())).difference(present)))

    def _is_patient(self, since: int) -> bool:
        return self._proposals - since < _PATIENCE * self._seconds

    def _tighten(self) -> None:
        """With the same hooks: the least overlap of two periods, and then the least waiting of ancillas."""
        if formula := self._timing:
            assumed = self._present(formula)
            for ticks in range(formula.period - 1, formula.ticks + 1):
                if formula.solve([*assumed, within := formula.within(ticks)], _CONFLICTS // 4):
                    self.schedule = formula.schedule()
                    if formula.solve([*assumed, within], _CONFLICTS, formula.without_waiting()):
                        self.schedule = formula.schedule()
                    return

    def _interleave(self) -> None:
        """Try for more than the hooks allow, in the same period or one a little longer. Formulas take turns."""
        may_pass = self._style.interleaved and any(len(pairs) > 1 for pairs in self._cycle.crossings)
        if not (may_pass and self._code.is_css and self._timing and self._best.distance < self._ratings.top):
            return
        sectors = [TimedSector(self._cycle, self._symmetries, basis) for basis in "ZX"]  # as the others are listed
        groups = {own.tobytes(): own for own in (self._leaders, *self._live_groups()[:2])}.values()
        settings = product(range(self.schedule.period, self.schedule.period + _LONGER), groups)
        formulas = deque(filter(None, starmap(self._timed, settings)))
        last = self._proposals
        while formulas and self._distance < self._ratings.top and self._is_patient(last):
            formula = formulas.popleft()
            if (answer := self._interleaved(formula, sectors, self._distance + 1, [])) is None:
                formulas.append(formula)
            elif answer:
                reached, last = self._distance, self._proposals
                # The same distance is worth having in fewer ticks.
                for shorter in sorted((own for own in formulas if own.period < formula.period), key=lambda f: f.period):
                    if self._interleaved(shorter, sectors, reached, []):
                        formula = shorter
                        break
                while self._interleaved(formula, sectors, reached, [formula.within(max(self.schedule.ticks.values()))]):
                    pass
                formulas.appendleft(formula)

    def _interleaved(
        self, formula: TimingFormula, sectors: list[TimedSector], target: int, assumed: list[int]
    ) -> bool | None:
        """Take a solution that is proven to reach the target. False if there is none, and None if there may be."""
        for _ in range(_PROPOSALS):
            needed = [formula.reaches(self._best.distance), *assumed]
            if not formula.solve(needed, _CONFLICTS, self._present(formula)):
                return False
            self._count_proposal()
            proposal, seconds = formula.schedule(), self._seconds * _TIMED_SHARE
            # The bound of the hooks holds for any number of rounds, and is not given up.
            if self._ratings.of(proposal.orders, formula.leaders).distance < self._best.distance:
                continue
            for timed, sector in zip(sectors, self._ratings.sectors, strict=True):
                if found := timed.lighter_error(proposal, min(target, sector.cap), self._means, seconds):
                    if found is True:
                        return False
                    formula.rule_out(found)
                    break
            else:
                self.schedule, self._weight = proposal, target
                return True
        return None
