"""The symmetries that a schedule may keep: permutations of the qubits that keep the measurements, letters and layers.

Gates of one orbit share a tick. So a group will do only if no orbit has two gates on one qubit, or of one measurement.
"""

from collections.abc import Sequence
from functools import cached_property
from itertools import islice

import numpy as np

from codequest_gpu.algebra.automorphisms import Graph
from codequest_gpu.algebra.pauli import LETTERS
from codequest_gpu.algebra.permutations import Permutation, orbits, random_power, subgroup
from codequest_gpu.algebra.sparse import Indices
from codequest_gpu.memories.cycle import Cycle

# In all: rounds of refinement times gates, and random elements times gates.
_REFINEMENT, _DRAWS = 30_000_000, 1_000_000
_CHAINS, _CHAIN_DRAWS, _MAX_ELEMENTS = 40, 24, 1024


class Symmetries:
    """Each is a permutation of the gates."""

    def __init__(self, cycle: Cycle) -> None:
        code = self._code = cycle.code
        self._measurements, self._qubits = np.array([gate[:2] for gate in code.gates], dtype=np.intp).reshape(-1, 2).T
        self._identity = np.arange(len(code.gates))
        self._layers = np.zeros(len(code.measurements), dtype=np.intp)
        for layer, measurement in cycle.tasks:
            self._layers[measurement] = layer
        self._translations = [own for own in map(self._on_gates, code.translations) if own is not None]
        self.generators = [*self._translations, *self._automorphisms()]

    @cached_property
    def groups(self) -> list[tuple[Indices, list[Permutation]]]:
        """Some that will do, the larger ones first and the trivial one last: each gate's orbit, and generators.

        They are the same in every run. The translations lead if they will do.
        """
        random, found = np.random.default_rng(0), {self._identity.tobytes(): (self._identity, list[Permutation]())}
        element = self._identity
        for chain in range(min(_CHAINS, 2 + _DRAWS // _CHAIN_DRAWS // len(element)) if self.generators else 0):
            # Half of the groups are abelian, and half of those are made of translations.
            source = self._translations if chain % 4 == 0 and self._translations else self.generators
            leaders, chosen, element = self._identity, list[Permutation](), self._identity
            for draw in range(_CHAIN_DRAWS):
                for place in random.integers(len(source), size=3 + draw % 2):
                    element = element[source[place]]
                step = random_power(element, 2 + len(self._code.gates_on) * (draw > chain % 8), random)
                if chain % 2 == 0 and not all(np.array_equal(step[own], own[step]) for own in chosen):
                    continue
                if not np.array_equal(joined := orbits([step], leaders), leaders) and self._will_do(joined):
                    leaders, chosen = joined, [*chosen, step]
                    found.setdefault(leaders.tobytes(), (leaders, chosen))
        groups = sorted(found.values(), key=lambda group: len(np.unique(group[0])))
        leaders = orbits(self._translations, self._identity)
        if not np.array_equal(leaders, self._identity) and self._will_do(leaders):
            groups = [(leaders, self._translations), *(own for own in groups if not np.array_equal(own[0], leaders))]
        return groups

    @cached_property
    def elements(self) -> Indices:
        """Of a subgroup of all the symmetries, one a row."""
        return subgroup([*self.groups[0][1], *self.generators], len(self._identity), _MAX_ELEMENTS)

    @cached_property
    def moves(self) -> list[tuple[Permutation, Permutation]]:
        """The generators of the first group, as permutations of the qubits and of the measurements."""
        moves = []
        for generator in self.groups[0][1]:
            qubits, measurements = np.arange(self._code.qubits), np.arange(len(self._layers))
            qubits[self._qubits] = self._qubits[generator]
            measurements[self._measurements] = self._measurements[generator]
            moves.append((qubits, measurements))
        return moves

    def _will_do(self, leaders: Indices) -> bool:
        count = len(leaders)
        return all(len(np.unique(own * count + leaders)) == count for own in (self._qubits, self._measurements))

    def _on_gates(self, permutation: Sequence[int]) -> Permutation | None:
        images = self._code.moved_measurements(permutation)
        if not images or not np.array_equal(self._layers[images], self._layers):
            return None
        n = self._code.qubits
        moved = np.array(images)[self._measurements] * n + np.array(permutation)[self._qubits]
        return np.searchsorted(self._measurements * n + self._qubits, moved)

    def _automorphisms(self) -> list[Permutation]:
        n, count, gates = self._code.qubits, len(self._identity), self._identity
        if not count:
            return []
        letters = [LETTERS.index(gate.letter) for gate in self._code.gates]
        # Qubits without a gate are told apart, as moving them moves no gate.
        qubits = [3 if own else 4 + self._layers.max() + 1 + qubit for qubit, own in enumerate(self._code.gates_on)]
        ends = np.concatenate([count + self._qubits, count + n + self._measurements])
        graph = Graph(np.concatenate([letters, qubits, 4 + self._layers]), np.column_stack([np.tile(gates, 2), ends]))
        found = islice(graph.automorphisms(), _REFINEMENT // (count + 2000))
        return [image[:count] for image in found if image is not None]
