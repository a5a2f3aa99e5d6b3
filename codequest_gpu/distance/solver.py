"""From measurements to the best code: construct it, search its blocks, and check the witnesses."""

import math
import time
from collections.abc import Callable, Sequence
from heapq import heappop, heappush

from codequest_gpu import stopping
from codequest_gpu.algebra import gf2, pauli
from codequest_gpu.algebra.construction import construct
from codequest_gpu.algebra.pauli import Paulis
from codequest_gpu.backends.protocol import Backend
from codequest_gpu.distance.ledger import Witnessed
from codequest_gpu.distance.options import SearchOptions
from codequest_gpu.distance.planner import BlockSearch
from codequest_gpu.distance.reductions.blocks import split_blocks, whole
from codequest_gpu.distance.result import Bounds, GaugeQubit, LogicalQubit, SolveResult, tally
from codequest_gpu.errors import CheckFailedError

_PROGRESS_SECONDS = 0.1


class Solver:
    """An anytime search: `bounds` and `result` are sound whenever `run` returns or is interrupted."""

    def __init__(
        self,
        measurements: Paulis,
        backend: Backend,
        options: SearchOptions,
        permutations: Sequence[Sequence[int]] = (),
    ) -> None:
        """The time limit counts from here. `permutations` are symmetries known in advance."""
        self._deadline = time.monotonic() + (math.inf if options.time_limit is None else options.time_limit)
        self._measurements, self._backend, self._options = measurements, backend, options
        self._permutations = permutations
        self.code = construct(measurements)
        self._searches: list[BlockSearch] = []

    def run(
        self,
        progress: Callable[[Bounds], None] | None = None,
        cancelled: Callable[[], bool] = lambda: False,
        min_distance: int = 1,
    ) -> None:
        """Search until every distance that is asked for is exact, time is up, or no qubit can reach `min_distance`.

        Weights 1 and 2 are settled whatever the time limit.
        """
        code, rows, options = self.code, self._measurements.rows, self._options
        if not code.logical_pairs:
            return
        with stopping.until(math.inf, cancelled):
            blocks = split_blocks(code, rows) if options.reductions.blocks else [whole(code, rows)]
            self._searches = [BlockSearch(block, self._backend, options, self._permutations) for block in blocks]
            with stopping.until(self._deadline, cancelled):
                self._search(progress, min_distance)

    def _search(self, progress: Callable[[Bounds], None] | None, min_distance: int) -> None:
        searches = self._searches
        next_report = time.monotonic() + _PROGRESS_SECONDS
        lightest = min(search.ledger.lightest for search in searches)
        # The block with the least lower bound goes first, so a cut-off leaves them level.
        waiting = [(search.lower_bound, i) for i, search in enumerate(searches)]
        while waiting:
            _, i = heappop(waiting)
            search = searches[i]
            if self._options.distance_only:
                search.ledger.cap = lightest
            if search.settled:
                continue
            if search.ledger.heaviest < min_distance and all(s.ledger.heaviest < min_distance for s in searches):
                return
            stopping.poll()
            for _ in search.advance():
                stopping.poll()
                if progress and time.monotonic() >= next_report:
                    progress(self.bounds())
                    next_report = time.monotonic() + _PROGRESS_SECONDS
            lightest = min(lightest, search.ledger.lightest)
            heappush(waiting, (search.lower_bound, i))

    def _logical_qubits(self) -> list[tuple[int, Witnessed]]:
        """Each with its lower bound, on all the physical qubits, in ascending order."""
        if not self._searches:
            pairs = self.code.logical_pairs
            qubits = [(1, Witnessed(x, z, z, pauli.weight(z, self.code.qubits))) for x, z in pairs]
        else:
            qubits = []
            for search in self._searches:
                found = search.ledger.qubits()
                rows = iter(search.block.embed([row for qubit in found for row in qubit[:3]]))
                for *_, weight in found:
                    qubits.append(
                        (min(search.lower_bound, weight), Witnessed(next(rows), next(rows), next(rows), weight))
                    )
        return sorted(qubits, key=lambda qubit: (qubit[0], qubit[1].weight))

    def bounds(self) -> Bounds:
        if not self._searches:
            return tally((lower, qubit.weight) for lower, qubit in self._logical_qubits())
        return tally((min(s.lower_bound, upper), upper) for s in self._searches for upper in s.ledger.upper_bounds())

    def result(self) -> SolveResult:
        code, n = self.code, self.code.qubits
        qubits = self._logical_qubits()
        errors = [qubit.error for _, qubit in qubits]
        if any(gf2.multiply(errors, pauli.commutator_table(code.stabilizers, n))) or not all(
            pauli.weight(error, n) == upper and pauli.anticommute(error, x, n) for _, (x, _, error, upper) in qubits
        ):
            raise CheckFailedError("a witness failed the final check")
        texts = iter(pauli.to_strings([row for _, qubit in qubits for row in qubit[:3]], n))
        logical_qubits = [
            LogicalQubit(next(texts), next(texts), upper if lower == upper else None, lower, upper, next(texts))
            for lower, (*_, upper) in qubits
        ]
        gauge = pauli.to_strings([row for pair in code.gauge_pairs for row in pair], n)
        return SolveResult(
            qubits=n,
            stabilizers=tuple(pauli.to_strings(code.stabilizers, n)),
            gauge_qubits=tuple(map(GaugeQubit, gauge[::2], gauge[1::2])),
            logical_qubits=tuple(logical_qubits),
            backend=self._backend.name,
        )
