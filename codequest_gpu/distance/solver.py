"""From measurements to the best code: construct it, search its blocks, and check the witnesses."""

import math
import time
from collections.abc import Callable, Sequence
from heapq import heapify, heappop, heappush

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
        """Search until every distance is exact, time is up, or no qubit can reach `min_distance`."""
        code, rows, options = self.code, self._measurements.rows, self._options
        if not code.logical_pairs:
            return
        blocks = split_blocks(code, rows) if options.reductions.blocks else [whole(code, rows)]
        searches = [BlockSearch(block, self._backend, options, self._permutations) for block in blocks]
        self._searches = searches
        next_report = time.monotonic() + _PROGRESS_SECONDS
        # The block with the least lower bound goes first, so a cut-off leaves them level.
        waiting = [(search.lower_bound, i) for i, search in enumerate(searches) if not search.settled]
        heapify(waiting)
        while waiting and time.monotonic() < self._deadline:
            _, i = heappop(waiting)
            for _ in searches[i].advance():
                now = time.monotonic()
                if now >= self._deadline or cancelled():
                    return
                if progress and now >= next_report:
                    progress(self.bounds())
                    next_report = time.monotonic() + _PROGRESS_SECONDS
            if not searches[i].settled:
                heappush(waiting, (searches[i].lower_bound, i))
            if searches[i].ledger.ceiling < min_distance and all(s.ledger.ceiling < min_distance for s in searches):
                return

    def _logical_qubits(self) -> list[tuple[int, Witnessed]]:
        """Each with its lower bound, on all the physical qubits, in ascending order."""
        if not self._searches:
            pairs = self.code.logical_pairs
            qubits = [(1, Witnessed(x, z, z, pauli.weight(z, self.code.qubits))) for x, z in pairs]
        else:
            qubits = [
                (min(search.lower_bound, weight), Witnessed(embed(x), embed(z), embed(error), weight))
                for search in self._searches
                for embed in [search.block.embed]
                for x, z, error, weight in search.ledger.qubits()
            ]
        return sorted(qubits, key=lambda qubit: (qubit[0], qubit[1].weight))

    def bounds(self) -> Bounds:
        if not self._searches:
            return tally((lower, qubit.weight) for lower, qubit in self._logical_qubits())
        return tally((min(s.lower_bound, upper), upper) for s in self._searches for upper in s.ledger.upper_bounds())

    def result(self) -> SolveResult:
        code, n = self.code, self.code.qubits
        syndromes = pauli.commutator_table(code.stabilizers, n)
        logical_qubits = []
        for lower, (x, z, error, upper) in self._logical_qubits():
            if gf2.combine(syndromes, error) or pauli.weight(error, n) != upper or not pauli.anticommute(error, x, n):
                raise CheckFailedError("a witness failed the final check")
            x_text, z_text, error_text = pauli.to_strings((x, z, error), n)
            distance = upper if lower == upper else None
            logical_qubits.append(LogicalQubit(x_text, z_text, distance, lower, upper, error_text))
        return SolveResult(
            qubits=n,
            stabilizers=tuple(pauli.to_strings(code.stabilizers, n)),
            gauge_qubits=tuple(GaugeQubit(*pauli.to_strings(pair, n)) for pair in code.gauge_pairs),
            logical_qubits=tuple(logical_qubits),
            backend=self._backend.name,
        )
