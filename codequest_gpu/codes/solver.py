"""From measurements to the best code: construct it, and search its blocks until the question is answered."""

import math
import time
from collections.abc import Callable, Sequence
from heapq import heappop, heappush

from codequest_gpu import stopping
from codequest_gpu.algebra import pauli
from codequest_gpu.algebra.construction import construct
from codequest_gpu.algebra.pauli import Paulis
from codequest_gpu.backends.protocol import Backend
from codequest_gpu.codes import answers
from codequest_gpu.codes.blocks import split_blocks, whole
from codequest_gpu.codes.goal import Goal
from codequest_gpu.codes.graphlike import GraphSearch, graphlike
from codequest_gpu.codes.renaming import find_renaming, in_given_letters, in_new_letters, to_renamed
from codequest_gpu.codes.result import Bounds, Enumerators, Renaming, SearchProgress, SolveResult
from codequest_gpu.codes.search import BlockSearch
from codequest_gpu.codes.stabilizers import LightStabilizers
from codequest_gpu.distance.engines.base import Saved
from codequest_gpu.distance.options import SearchOptions
from codequest_gpu.distance.sweeps.sweep import Runner, Sweep
from codequest_gpu.errors import CheckFailedError, InputError
from codequest_gpu.notices import Notify

_PROGRESS_SECONDS = 0.1
_STABILIZER_SHARE = 1 / 3  # of a time limit, at most

Progress = Callable[[Bounds], None]


class Solver:
    """An anytime search: `bounds`, `result` and `save` are sound whenever `run` returns or is interrupted."""

    def __init__(
        self,
        measurements: Paulis,
        backend: Backend,
        options: SearchOptions,
        permutations: Sequence[Sequence[int]] = (),
        runner: Runner = Sweep.alone,
    ) -> None:
        """The time limit counts from here. `permutations` are symmetries known in advance."""
        self.deadline = time.monotonic() + (math.inf if options.time_limit is None else options.time_limit)
        self._measurements, self._backend, self._options = measurements, backend, options
        self._permutations, self._runner = permutations, runner
        self._graphs = graphlike(measurements, options)
        self.code = self._graphs.code if self._graphs else construct(measurements)
        # With a renaming, all but `result`, `save` and `restore` are in the new letters.
        self._renaming: Renaming | None = None
        if options.xz and not self.code.css:
            self._renaming = find_renaming(self.code, measurements.rows)
            rows = pauli.permute(measurements.rows, to_renamed(self._renaming))
            self._measurements = Paulis(measurements.qubits, tuple(rows))
            self.code = construct(self._measurements)
            if not self.code.css:
                raise CheckFailedError("the renamed code is not CSS")
        self._whole = whole(self.code, self._measurements.rows)  # one object, so that its checks are found once
        self._searches: list[BlockSearch] = []
        self._current: BlockSearch | None = None
        self._stabilizers: LightStabilizers | None = None

    def lighten_stabilizers(self) -> None:
        if self._graphs:  # whose lightest measurements are listed, and which is too large to look for others
            return
        now = time.monotonic()
        self._stabilizers = LightStabilizers(self._whole)
        with stopping.until(now + (self.deadline - now) * _STABILIZER_SHARE, lambda: False):
            self._stabilizers.search(self._backend, self._options.seed, self._permutations)

    def _blocks(self) -> list[BlockSearch]:
        code, rows, options = self.code, self._measurements.rows, self._options
        if code.logical_pairs and not self._searches and self._graphs:
            self._searches = [GraphSearch(self._whole, self._graphs, options)]
        elif code.logical_pairs and not self._searches:
            blocks = split_blocks(code, rows) if options.reductions.blocks else [self._whole]
            blocks = [self._whole] if blocks[0].qubits == code.qubits else blocks
            shared = self._backend, options, self._permutations, self._runner
            self._searches = [BlockSearch(block, *shared) for block in blocks]
        return self._searches

    def run(
        self, progress: Progress | None = None, cancelled: Callable[[], bool] = lambda: False, min_distance: int = 1
    ) -> None:
        """Search until all that is asked for is settled, time is up, or no qubit can reach `min_distance`.

        Weights 1 and 2 are settled whatever the time limit.
        """
        with stopping.until(math.inf, cancelled):
            if self._blocks():
                with stopping.until(self.deadline, cancelled):
                    self._search(progress, min_distance)

    def _search(self, progress: Progress | None, min_distance: int) -> None:
        searches, goal = self._searches, Goal(self._options)
        next_report = time.monotonic() + _PROGRESS_SECONDS
        for search in searches:
            goal.learn(search)
        # The block with the least weight to search goes first, so a cut-off leaves them level.
        waiting = [(0, i) for i in range(len(searches))]
        while waiting and not goal.refuted:
            weight, i = heappop(waiting)
            search = self._current = searches[i]
            goal.limit(search)
            if search.basis.heaviest < min_distance and all(s.basis.heaviest < min_distance for s in searches):
                return
            if weight == search.next_weight:
                stopping.poll()
                for _ in search.advance():
                    goal.learn(search)
                    if goal.refuted:
                        return
                    stopping.poll()
                    if progress and time.monotonic() >= next_report:
                        progress(self.bounds())
                        next_report = time.monotonic() + _PROGRESS_SECONDS
                goal.learn(search)
            if next_weight := search.next_weight:
                heappush(waiting, (next_weight, i))

    def count_lightest(self, distance: int) -> int:
        """The logical errors of that weight, once `run` has shown it to be the distance. Each lies within one block."""
        from codequest_gpu.codes.counting import count_lightest

        blocks = (search for search in self._searches if min(search.lower_bound, search.basis.lightest) <= distance)
        return sum(count_lightest(own.sectors, distance, self._backend, self._options, self._runner) for own in blocks)

    def enumerators(self, notify: Notify) -> Enumerators:
        from codequest_gpu.codes.enumerators import find_enumerators

        stabilizers = (self._stabilizers or LightStabilizers(self._whole)).generators()
        return find_enumerators(self._whole, stabilizers, self._backend, self._options.memory_limit, notify)

    def bounds(self) -> Bounds:
        return answers.bounds(self.code, self._searches)

    def status(self) -> SearchProgress:
        """For `run`'s callback."""
        assert self._current
        if not (level := self._current.planner and self._current.planner.level):
            return SearchProgress(self.bounds(), self._current.lower_bound, None)
        return SearchProgress(self.bounds(), level.weight, level.seconds_left())

    def result(self) -> SolveResult:
        name = self._backend.name
        return answers.result(self.code, self._searches, self._stabilizers, self._options, name, self._renaming)

    def save(self) -> list[Saved]:
        return [in_given_letters(search.save(), self._renaming) for search in self._blocks()]

    def restore(self, saved: list[Saved]) -> None:
        """What a solver of the same code saved, whatever its question and its backend. Call it before `run`."""
        blocks = {tuple(own["positions"]): own for own in saved}  # their order depends on the letters
        if blocks.keys() != {tuple(search.block.positions) for search in self._blocks()}:
            raise InputError("the checkpoint was made with another setting of the reduction `blocks`")
        for search in self._searches:
            search.restore(in_new_letters(blocks[tuple(search.block.positions)], self._renaming))
