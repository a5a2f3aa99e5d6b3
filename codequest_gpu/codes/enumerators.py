"""The weight enumerators of the gauge group and of the stabilizers' centralizer.

Each centralizer is a code whose checks are given, and so has a trellis. The MacWilliams identity gives its dual's.
"""

import math
from collections.abc import Sequence

import numpy as np

from codequest_gpu.algebra import gf2, pauli
from codequest_gpu.backends.protocol import Backend
from codequest_gpu.codes.blocks import Block
from codequest_gpu.codes.result import Enumerators
from codequest_gpu.distance.trellis import trees
from codequest_gpu.distance.trellis.cosets import Trellis, finished
from codequest_gpu.distance.trellis.narrowing import Narrowing
from codequest_gpu.distance.trellis.plan import LinearCode
from codequest_gpu.errors import CheckFailedError, OutOfReachError
from codequest_gpu.memory import usable_bytes
from codequest_gpu.notices import Notify, duration, size_words
from codequest_gpu.stopping import poll

MAX_QUBITS = 5000  # beyond this the numbers have more digits than programs read from JSON
_NOTICE_SECONDS = 30


def find_enumerators(
    code: Block, stabilizers: Sequence[int], backend: Backend, memory_limit: int, notify: Notify
) -> Enumerators:
    """`stabilizers` are light generators. Raises OutOfReachError, before any table is made, if one would not fit."""
    if code.qubits > MAX_QUBITS:
        raise OutOfReachError(f"`enumerator=` is for codes of up to {MAX_QUBITS:,} qubits")
    groups = [stabilizers] if code.commuting else [stabilizers, code.measurements]
    chosen = [_narrowest(generators, code.qubits, backend, memory_limit) for generators in groups]
    seconds = sum(trellis.seconds * trellis.enumerator_passes for trellis, _ in chosen) / backend.threads
    if seconds > _NOTICE_SECONDS:
        notify(f"The enumerators will take about {duration(seconds)}.")
    found = []  # that of each group, and of its centralizer
    for trellis, is_group in chosen:
        counts = finished(trellis.enumerator())
        found.append((counts, dual_enumerator(counts))[:: 1 if is_group else -1])
    return Enumerators(tuple(found[-1][0]), tuple(found[0][1]))


def _narrowest(generators: Sequence[int], qubits: int, backend: Backend, memory_limit: int) -> tuple[Trellis, bool]:
    """The cheaper trellis of a group and its centralizer, and whether it is the group's."""
    checks = gf2.independent(sorted(generators, key=lambda row: pauli.weight(row, qubits)))
    table = pauli.commutator_table(checks, qubits)
    centralizer = LinearCode([table[bit] for bit in pauli.interleaving(qubits).tolist()], 2)
    supports = [pauli.support(row, qubits) for row in checks]
    narrowing = Narrowing(centralizer, supports, backend, memory_limit, tallies=True)
    if narrowing.best:
        narrowing.go_on(math.inf, narrowing.best.enumerator_passes)
    # Checks too dense for a tree may still leave few words, which any order of the qubits suits.
    in_order = trees.line([[qubit] for qubit in range(qubits)])
    first = narrowing.best or Trellis(centralizer, in_order, backend, memory_limit, tallies=True)
    both = [first, first.of(centralizer.dual)]
    if fitting := [trellis for trellis in both if trellis.fits]:
        best = min(fitting, key=lambda trellis: trellis.seconds * trellis.enumerator_passes)
        return best, best.code is not centralizer
    needed = min(trellis.bytes for trellis in both)
    limit = "this machine has" if needed > usable_bytes() else f"the `memory_limit=` of {size_words(memory_limit)}"
    size = f"{size_words(needed)}, " if needed < 2**50 else "far "
    raise OutOfReachError(f"the code is too wide for `enumerator=`: its tables would take {size}more than {limit}")


def dual_enumerator(counts: Sequence[int]) -> list[int]:
    """From a group's to its centralizer's: the sum of A_w (1 - z)^w (1 + 3z)^(n - w), over the size of the group."""
    total, power, size = np.zeros(len(counts), dtype=object), np.zeros(len(counts), dtype=object), sum(counts)
    power[0] = 1
    for count in counts:
        poll()
        total[1:] += 3 * total[:-1]
        total += count * power
        power[1:] = power[1:] - power[:-1]
    if any(own < 0 or own % size for own in total):
        raise CheckFailedError("an enumerator failed the MacWilliams identity")
    return [own // size for own in total]
