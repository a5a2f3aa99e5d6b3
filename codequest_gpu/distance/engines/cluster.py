"""The cluster search's host side: the order of the starts, and the forecast of its tree."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from codequest_gpu.algebra import gf2
from codequest_gpu.algebra.permutations import orbits
from codequest_gpu.backends.jobs import clusters
from codequest_gpu.backends.jobs.rules import Rule
from codequest_gpu.distance.bound import Proof, Reason
from codequest_gpu.distance.engines.base import Engine, Saved
from codequest_gpu.distance.problem import Columns, Problem
from codequest_gpu.distance.sweeps.clusters import ClusterSpace, Tree, node_seconds

# Neutral sets, nogoods and a good order of starts take about this long to prepare for each column, and are left
# out of a search that is shorter. Below _FEW_COLUMNS the cost is that of the calls, and falls no further.
THOROUGH_SECONDS, _FEW_COLUMNS = 3e-5, 180
# The checks' masks may take this many words.
_MAX_WORDS = 1 << 25


@dataclass(frozen=True)
class Layout:
    """The distinct columns with each orbit's side by side, the first of each orbit, and their tree."""

    columns: Columns
    starts: list[int]
    tree: Tree


def _mean_weight(checks: list[int]) -> float:
    return sum(map(int.bit_count, checks)) / len(checks)


class _Forecast:
    """The nodes under a start: a tree that branches freely until the bounds apply, corrected by the searches so far."""

    def __init__(self, checks: list[int], columns: int) -> None:
        self.checks, self.columns, self.ones = checks, columns, sum(map(int.bit_count, checks))
        # By weight: the nodes, and the kind of tree that they were met in.
        self._seen: dict[int, tuple[float, str]] = {}
        self._growth: float | None = None  # of their logarithm, per weight

    def _modelled(self, weight: int) -> float:
        checks, flips = len(self.checks), self.ones / self.columns
        per_level = max(0.5, flips - 2)  # about how many more checks a column leaves violated
        # How many violated checks a column can clear: one while they are few, and all that it flips once they are many.
        clears = min(flips, 1 + flips * per_level * weight / checks)
        depth = max(weight * clears / (per_level + clears), weight - checks / 2 / flips)
        return (min(depth, weight - 1) - 1) * math.log(max(1, self.ones / checks - 1))

    def nodes(self, weight: int) -> float:
        if not self._seen:
            return math.exp(min(200, self._modelled(weight)))
        last = max(self._seen)
        modelled = self._modelled(weight) - self._modelled(last)
        growth = modelled if self._growth is None else self._growth * (weight - last)
        return self._seen[last][0] * math.exp(min(200, growth))

    def record(self, weight: int, nodes: float, kind: str) -> None:
        self._seen[weight] = nodes, kind
        # Odd and even weights may differ, so two steps are better than one.
        for earlier in (weight - 2, weight - 1):
            before, then = self._seen.get(earlier, (0, None))
            if then == kind and before > 20:
                self._growth = max(0.2, math.log(nodes / before) / (weight - earlier))
                return

    def save(self) -> Saved:
        return {"seen": [[weight, *own] for weight, own in self._seen.items()], "growth": self._growth}

    def restore(self, saved: Saved) -> None:
        self._seen, self._growth = {weight: (nodes, kind) for weight, nodes, kind in saved["seen"]}, saved["growth"]


class ClusterSearch(Engine):
    _forecast: _Forecast | None = None
    _prepared: tuple[object, Layout] | None = None
    _thorough = False
    _counted: tuple[int, int] = (-1, 0)  # so many symmetries leave so many orbits

    def _starts(self) -> int:
        problem = self.problem
        if self._counted[0] != len(problem.symmetries):
            leaders = orbits(problem.symmetries, np.arange(len(problem.distinct)))
            self._counted = len(problem.symmetries), int(np.count_nonzero(np.bincount(leaders)))
        return self._counted[1]

    def _forecaster(self) -> _Forecast:
        """What was seen still holds unless the checks have become much lighter."""
        checks, old = self.problem.light_checks, self._forecast
        if not old or (old.checks is not checks and _mean_weight(checks) < 0.8 * old.ones / len(old.checks)):
            old = self._forecast = _Forecast(checks, len(self.problem.distinct))
        return old

    def _node_seconds(self) -> float:
        forecast = self._forecaster()
        return node_seconds(self.backend.tuning, forecast.ones, forecast.columns)

    @staticmethod
    def takes(problem: Problem) -> bool:
        """Whether its masks are not too large."""
        count = len(problem.distinct)
        return (
            count <= 64 * clusters.WORD_COUNTS[-1]
            and len(problem.given_checks) * clusters.words_for(count) <= _MAX_WORDS
        )

    def cost(self, weight: int) -> float:
        if not self.takes(self.problem):
            return math.inf
        return 2e-4 + self._starts() * self._forecaster().nodes(weight) * self._node_seconds()

    def overruns(self, weight: int, rival: float) -> bool:
        spent = self.sweep.done * self._node_seconds() if self.sweep else 0.0
        return spent > 2 * rival and self.cost(weight) > rival

    def _prepare(self, weight: int) -> Layout:
        problem = self.problem
        self._thorough |= self.cost(weight) > THOROUGH_SECONDS * max(len(problem.distinct), _FEW_COLUMNS)
        key = problem.light_checks, len(problem.symmetries), self._thorough and problem.neutrals
        if not self._prepared or self._prepared[0] != key:
            self._prepared = key, lay_out(problem, self._thorough, self.options.rules)
        return self._prepared[1]

    def exhaust(self, weight: int) -> Iterator[float | Proof]:
        layout, forecast = self._prepare(weight), self._forecaster()
        columns, tree, starts = layout.columns, layout.tree, len(layout.starts)
        kind = f"{starts} {tree.ones} {len(tree.neutrals)} {len(tree.symmetries)}"
        space, expected = ClusterSpace(tree, layout.starts, weight), starts * forecast.nodes(weight)
        for seconds in self._go_through(space, weight, columns.actions, columns.labels_of, expected):
            assert self.sweep is not None
            # Should the planner give up on this search, it was far longer than what was seen of it.
            forecast.record(weight, (1 + self.sweep.done / starts) * (1 if self.sweep.finished else 8), kind)
            yield seconds
        yield Proof(weight, Reason.CLUSTER)

    def save(self) -> Saved:
        return {**super().save(), "thorough": self._thorough, "forecast": self._forecast and self._forecast.save()}

    def restore(self, saved: Saved) -> None:
        super().restore(saved)
        self._thorough = saved["thorough"]
        if saved["forecast"]:
            self._forecaster().restore(saved["forecast"])


def lay_out(problem: Problem, thorough: bool, rules: Rule) -> Layout:
    count = len(problem.distinct)
    leaders = orbits(problem.symmetries, np.arange(count))
    order = np.argsort(_turns(problem.light_checks, leaders) if thorough else leaders, kind="stable")
    columns, checks = problem.distinct.take(order.tolist()), gf2.select(problem.light_checks, count, order)
    neutrals, symmetries = [], []
    if thorough:
        neutrals = gf2.select(problem.neutrals[: _MAX_WORDS // gf2.words_for(count)], count, order)
        places = np.argsort(order)
        symmetries = [places[symmetry[order]] for symmetry in problem.symmetries]
    starts = np.flatnonzero(leaders[order] == order).tolist()
    return Layout(columns, starts, Tree(checks, columns.sites, neutrals, symmetries, rules))


def _turns(checks: list[int], leaders: NDArray[np.intp]) -> NDArray[np.intp]:
    """For each column, when its orbit is to be the start.

    An orbit is banned from all later searches. So those that flip the most checks go first, as they weaken the
    bounds most; and then those beside banned ones, where the checks are narrow.
    """
    check, column = gf2.entries(checks)
    check_starts = np.searchsorted(check, np.arange(len(checks) + 1))
    first = np.flatnonzero(leaders == np.arange(len(leaders)))
    orbit = np.searchsorted(first, leaders)
    flips = np.bincount(column, minlength=len(leaders))[first]
    scores = 100.0 * flips
    touched: list[list[int]] = [[] for _ in first]
    for own, number in zip(orbit[column].tolist(), check.tolist(), strict=True):
        touched[own].append(number)
    beside, share = np.split(orbit[column], check_starts[1:-1]), 1 / np.bincount(orbit)
    turns = np.empty(len(first), dtype=np.intp)
    for turn in gf2.polled(range(len(first))):
        chosen = scores.argmax()
        turns[chosen], scores[chosen] = turn, -np.inf
        scores += share * np.bincount(np.concatenate([beside[i] for i in touched[chosen]]), minlength=len(first))
    return turns[orbit]
