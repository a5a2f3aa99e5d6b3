"""Generators of a group of Paulis that do not depend on how it was given.

For each weight they are all its elements of that weight that the lighter ones do not generate. A permutation of the
qubits and one-qubit Cliffords keep weights, so they take these of one group to those of its image.
"""

from collections.abc import Iterator, Sequence
from math import comb

import numpy as np
from numpy.typing import NDArray

from codequest_gpu.algebra import gf2, pauli
from codequest_gpu.algebra.construction import css_generators
from codequest_gpu.lattice.draws import mix
from codequest_gpu.stopping import poll

# Of half a weight; of elements of one weight; and of those that are new.
MAX_SETS, MAX_MATCHES, MAX_WORDS = 16_000_000, 4_000_000, 150_000
_QUBIT_BITS = 16

Sets = NDArray[np.int32]  # rows of columns, by ascending qubit


class _TooMany(Exception):
    pass


class LightWords:
    """`layers` has those of weight 1, 2, … as far as they are known."""

    def __init__(self, generators: Sequence[int], qubits: int) -> None:
        self.span, self.layers, self._qubits = gf2.Span(generators), list[list[int]](), qubits
        self.basis, self._lighter, self._stuck = self.span.reduced(), gf2.Span(), False
        # An element's X part and Z part are then elements too, and no heavier.
        alphabets = "XZ" if css_generators(self.basis, qubits) is not None else [pauli.LETTERS]
        self._searches = [_Search(self.span, qubits, letters) for letters in alphabets]

    @property
    def complete(self) -> bool:
        """Whether they generate the group."""
        return len(self._lighter) == len(self.span)

    def words(self, weight: int | None = None) -> list[int]:
        """Up to this weight."""
        return [word for layer in self.layers[:weight] for word in layer]

    def grow(self) -> bool:
        """Add the next weight. False if that would take too much memory."""
        if self._stuck:
            return False
        weight, layer = len(self.layers) + 1, set[int]()
        try:
            for search, other in zip(self._searches, reversed(self._searches), strict=True):
                sets = search.new_elements(weight, self._lighter)
                if len(sets):
                    layer.update(search.operators(sets) if search is other else other.products_within(search, sets))
        except _TooMany:
            self._stuck = True
            return False
        self.layers.append(sorted(layer))
        if layer:
            self._lighter = gf2.Span([*self._lighter.reduced(), *layer])
        return True


class _Search:
    """Meeting in the middle, among the operators of some letters. A column is a qubit with one of the letters."""

    def __init__(self, span: gf2.Span, qubits: int, letters: str) -> None:
        self._letters, self._qubits = len(letters), qubits
        self._columns = [pauli.single(letter, qubit, qubits) for qubit in range(qubits) for letter in letters]
        residues = span.remainders(self._columns)
        self._packed, self._residues = gf2.packed(self._columns), gf2.packed(residues)
        # A linear hash, with room below it for a qubit.
        keys = mix(np.arange(2 * qubits, dtype=np.uint64)) << np.uint64(_QUBIT_BITS)
        self._hashes = np.array(gf2.multiply(residues, keys.tolist()), dtype=np.uint64)

    def _sets(self, size: int) -> tuple[Sets, NDArray[np.uint64]]:
        if comb(self._qubits, size) * self._letters**size > MAX_SETS:
            raise _TooMany
        sets, hashes = np.arange(len(self._columns), dtype=np.int32)[:, None], self._hashes
        for place in range(1, size):
            poll()
            firsts = (sets[:, -1] // self._letters + 1) * self._letters
            rows, columns = _ranges(firsts, np.full(len(sets), (self._qubits - size + place + 1) * self._letters))
            sets, hashes = np.column_stack([sets[rows], columns]), hashes[rows] ^ self._hashes[columns]
        return sets, hashes

    def new_elements(self, weight: int, lighter: gf2.Span) -> Sets:
        """Each once: its first qubits are matched against the rest."""
        sets, hashes = self._sets(weight - weight // 2)
        if weight > 1:
            tails, keys = self._sets(weight // 2) if weight % 2 else (sets, hashes)
            keys = keys | (tails[:, 0] // self._letters).astype(np.uint64)
            order = np.argsort(keys)
            keys, last = keys[order], (sets[:, -1] // self._letters).astype(np.uint64)
            poll()
            heads = np.argsort(hashes)  # in order, the searches stay in the cache
            ends = ((hashes | own)[heads] for own in (last, np.uint64((1 << _QUBIT_BITS) - 1)))
            starts, stops = (np.searchsorted(keys, own, side="right") for own in ends)
            rows, places = _ranges(starts, stops, MAX_MATCHES)
            sets = np.column_stack([sets[heads[rows]], tails[order[places]]])
        sets = sets[~_sums(self._residues, sets).any(axis=1)]
        if len(sets):
            sets = sets[_sums(gf2.packed(lighter.remainders(self._columns)), sets).any(axis=1)]
        if len(sets) > MAX_WORDS:
            raise _TooMany
        return sets

    def operators(self, sets: Sets) -> list[int]:
        return gf2.from_words(_sums(self._packed, sets))

    def products_within(self, other: "_Search", sets: Sets) -> Iterator[int]:
        """The `other` letter's elements on these qubits, each times all of this letter's that lie within them."""
        count, residues, subsets = 0, gf2.from_words(self._residues), np.zeros((len(sets), 1), dtype=np.uint64)
        if len(sets) << sets.shape[1] <= MAX_SETS:  # then the hashes of their subsets show that most have none
            for columns in sets.T:
                subsets = np.hstack([subsets, subsets ^ self._hashes[columns, None]])
            is_alone = subsets[:, 1:].all(axis=1)
            yield from other.operators(sets[is_alone])
            sets = sets[~is_alone]
        for word, qubits in zip(other.operators(sets), sets.tolist(), strict=True):
            poll()
            within = gf2.dependencies([residues[qubit] for qubit in qubits])
            if (count := count + 2 ** len(within)) > MAX_WORDS:
                raise _TooMany
            products = [word]
            for factor in gf2.multiply(within, [self._columns[qubit] for qubit in qubits]) if within else ():
                products += [own ^ factor for own in products]
            yield from products


def _ranges(starts: NDArray[np.integer], stops: NDArray[np.integer], most: int = MAX_SETS) -> tuple[Sets, Sets]:
    """Every number of every range, after the place of its range."""
    lengths = np.maximum(stops - starts, 0)
    if lengths.sum() > most:
        raise _TooMany
    rows = np.repeat(np.arange(len(lengths), dtype=np.int32), lengths)
    return rows, (np.arange(len(rows)) - (np.cumsum(lengths) - lengths - starts)[rows]).astype(np.int32)


def _sums(rows: gf2.Words, sets: Sets) -> gf2.Words:
    if len(sets) * rows.shape[1] > 8 * MAX_SETS:
        raise _TooMany
    sums = np.zeros((len(sets), rows.shape[1]), dtype=np.uint64)
    for columns in sets.T:
        sums ^= rows[columns]
    return sums
