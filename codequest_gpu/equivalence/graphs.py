"""Some Paulis as a coloured graph, for igraph's BLISS. Its maps are permutations of the one-qubit operators."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from codequest_gpu.algebra import pauli
from codequest_gpu.algebra.permutations import Permutation


class PauliGraph:
    """The vertices are the one-qubit operators, as `pauli.singles` numbers them; the qubits; and the operators.

    Without `cliffords` the three letters have a colour each, so that only the qubits move.
    """

    def __init__(self, operators: Sequence[int], qubits: int, cliffords: bool) -> None:
        import igraph

        self._singles, singles = 3 * qubits, np.arange(3 * qubits)
        owners, numbers = pauli.singles(operators, qubits) if operators else (singles[:0], singles[:0])
        ends = np.append(singles, numbers), 3 * qubits + np.append(singles // 3, qubits + owners)
        self._graph = igraph.Graph(4 * qubits + len(operators), np.column_stack(ends).tolist())
        self._colours = [0, *[(0, 0), (1, 2)][not cliffords]] * qubits + [3] * qubits + [4] * len(operators)

    def canonical_map(self) -> Permutation:
        """Two sets of operators are equivalent exactly if their maps take them to the same set."""
        # Releases of igraph differ in which way its permutations point, but each applies its own rightly.
        labels, vertices = self._graph.canonical_permutation(color=self._colours), type(self._graph)(len(self._colours))
        vertices.vs["number"] = range(len(labels))
        places = np.argsort(vertices.permute_vertices(labels).vs["number"])
        qubits = np.argsort(np.argsort(places[self._singles : self._singles // 3 * 4]))
        letters = places[: self._singles].reshape(-1, 3).argsort(axis=1).argsort(axis=1)
        return (3 * qubits[:, None] + (np.arange(3) if self._colours[1] else letters)).ravel()

    def automorphisms(self) -> list[Permutation]:
        """Generators."""
        return [np.array(own[: self._singles]) for own in self._graph.automorphism_group(color=self._colours)]

    def count_automorphisms(self) -> int | None:
        """None if the number has more digits than Python will read."""
        with suppress(ValueError):
            return int(self._graph.count_automorphisms(color=self._colours))
        return None
