"""One problem's engines: what each would cost, and which is at work."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from codequest_gpu.backends.protocol import Backend
from codequest_gpu.distance.bound import LowerBound, Proof, Reason
from codequest_gpu.distance.engines.base import Engine, Saved
from codequest_gpu.distance.engines.bz import BrouwerZimmermann
from codequest_gpu.distance.engines.cluster import ClusterSearch
from codequest_gpu.distance.engines.cycles import CycleSearch
from codequest_gpu.distance.engines.orbits import OrbitSearch
from codequest_gpu.distance.engines.packing import PackingBound
from codequest_gpu.distance.engines.syndrome import SyndromeSearch
from codequest_gpu.distance.engines.trellis import TrellisSearch
from codequest_gpu.distance.engines.witnesses import WitnessSearch
from codequest_gpu.distance.options import SearchOptions
from codequest_gpu.distance.problem import Findings, Problem
from codequest_gpu.distance.reductions import checks, light_words
from codequest_gpu.distance.sweeps.sweep import Runner

# Shortest cycles that take no longer than this are not compared with the other engines.
_QUICK_CYCLES_SECONDS = 0.05
_CHECKS_PER_RANK = 3  # redundant checks tighten the bounds, and slow every node


class ProblemSearch:
    """The search of a problem whose `lightest_errors` the findings have been offered. `seed` tells it from others."""

    def __init__(
        self, problem: Problem, findings: Findings, backend: Backend, options: SearchOptions, runner: Runner, seed: int
    ) -> None:
        self.problem, self.findings, self.backend, self.options = problem, findings, backend, options
        self.bound = LowerBound(findings)
        self.bound.rise(2, Reason.EQUAL_SYNDROMES)
        self.random = np.random.default_rng([options.seed, seed])
        self.witnesses = WitnessSearch(problem, findings, backend, self.random)
        shared, auto = (problem, findings, backend, options, runner), options.engine == "auto"
        self._engines: dict[str, Engine] = {
            "bz": BrouwerZimmermann(*shared),
            "syndrome": SyndromeSearch(*shared),
            "cluster": ClusterSearch(*shared),
            "orbits": OrbitSearch(*shared),
        }
        self._trellis = self._engines["trellis"] = TrellisSearch(*shared)
        self._cycles = CycleSearch(*shared) if auto and options.reductions.cycles else None
        if self._cycles:
            self._engines["cycles"] = self._cycles
        self.packing = PackingBound(problem, findings, self.random) if auto and options.reductions.packing else None
        self._looked_closer = False
        self._running: Engine | None = None  # at the next weight, now or when the search was saved
        self._ranked: dict[tuple[int, int, int], list[tuple[float, Engine]]] = {}  # the latest, by `_key`

    def is_open(self, weight: int) -> bool:
        """Whether errors of this weight are wanted, and have yet to be searched here."""
        return not self.problem.image_of and self.bound.value <= weight < self.findings.ceiling

    def _key(self, weight: int) -> tuple[int, int, int]:
        return weight, len(self.problem.symmetries), len(self.problem.site_symmetries)

    def _ranking(self, weight: int) -> list[tuple[float, Engine]]:
        if (key := self._key(weight)) not in self._ranked:
            self._ranked = {key: self._rank(weight)}
        return self._ranked[key]

    def _rank(self, weight: int) -> list[tuple[float, Engine]]:
        """The engines to choose from, cheapest first. One asked for by name stands alone while it can run."""
        named = self._engines.get(self.options.engine)
        if named is self._trellis:
            self._trellis.narrow(weight, math.inf)
        if named and (cost := named.cost(weight)) < math.inf:
            return [(cost, named)]
        if self._cycles:
            self._cycles.look_for_graph(thoroughly=False)
            if (cost := self._cycles.cost(weight)) < _QUICK_CYCLES_SECONDS:
                return [(cost, self._cycles)]
        return sorted(((engine.cost(weight), engine) for engine in self._engines.values()), key=lambda entry: entry[0])

    def cost(self, weight: int) -> float:
        """The estimated time of this weight, with the cheapest engine."""
        return self._ranking(weight)[0][0]

    @property
    def looked_closer(self) -> bool:
        return self._looked_closer

    def look_closer(self, seconds: float) -> None:
        """Look for lighter checks for this nominal time, and for a graph."""
        problem, columns = self.problem, len(self.problem.distinct)
        if self.options.engine in ("auto", "cluster", "trellis"):
            most = _CHECKS_PER_RANK * len(problem.check_span)
            found = light_words.hunt(problem.light_checks, columns, 1, most, self.backend, self.random, seconds)
            if set(found) != set(problem.light_checks):
                problem.light_checks = checks.lighten(found, columns)
        if self._cycles:
            self._cycles.look_for_graph(thoroughly=True)
        self._looked_closer, self._ranked = True, {}

    def narrow_trellis(self, weight: int, stake: float) -> None:
        """Look for a narrow tree of cuts, as far as this nominal time of the other engines repays."""
        if self.options.engine == "auto" and self.options.reductions.trellis and self._trellis.narrow(weight, stake):
            self._ranked = {}

    def resume(self, weight: int, count: Callable[[float], None]) -> Iterator[Proof | None]:
        """Go on with the engine that a checkpoint found at work, if there was one."""
        engine, self._running = self._running, None
        if engine and any(own is engine and cost < math.inf for cost, own in self._ranking(weight)):
            yield from self.run(weight, count, engine)

    def run(self, weight: int, count: Callable[[float], None], engine: Engine | None = None) -> Iterator[Proof | None]:
        """The cheapest engine by default, until it ends, its weight is no longer wanted, or it overruns the next.

        `count` is told the nominal time of each batch.
        """
        engine = self._running = engine or self._ranking(weight)[0][1]
        rival = min((cost for cost, other in self._ranking(weight) if other is not engine), default=math.inf)
        for outcome in engine.exhaust(weight):
            if isinstance(outcome, Proof):
                yield outcome
                break
            count(outcome)
            if self.findings.ceiling <= weight:
                break
            yield None
            if engine.overruns(weight, rival):
                break
        self._running, self._ranked = None, {}

    def seconds_left(self, weight: int, repeats: int) -> float | None:
        """About how long this weight still takes, and so many more like it; None if there is no telling."""
        engine, ranking = self._running, self._ranked.get(self._key(weight))
        if engine:
            return engine.seconds_left(weight, repeats)
        if not ranking or ranking[0][0] == math.inf:
            return None
        return ranking[0][0] * (1 + repeats) / self.backend.threads

    def save(self) -> Saved:
        return {
            "problem": self.problem.save(),
            "looked_closer": self._looked_closer,
            "random": self.random.bit_generator.state,
            "packing": self.packing and self.packing.save(),
            "ceiling": self.findings.ceiling,
            "engines": {name: engine.save() for name, engine in self._engines.items()},
            "running": next((name for name, engine in self._engines.items() if engine is self._running), None),
        }

    def restore(self, saved: Saved) -> None:
        self.problem.restore(saved["problem"])
        self._looked_closer, self.random.bit_generator.state = saved["looked_closer"], saved["random"]
        if self.packing and saved["packing"]:
            self.packing.restore(saved["packing"])
        if self._cycles:
            self._cycles.look_for_graph(thoroughly=self._looked_closer)
        for name, engine in self._engines.items():
            if name in saved["engines"] and not (engine.works_ahead and self.findings.ceiling > saved["ceiling"]):
                engine.restore(saved["engines"][name])
                if name == saved["running"]:
                    self._running = engine
