"""A code as the subject of a certificate. Its parts are its blocks, and the two kinds of error where a block is CSS."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np

from codequest_gpu.algebra import gf2, pauli
from codequest_gpu.algebra.construction import construct
from codequest_gpu.algebra.pauli import Paulis
from codequest_gpu.algebra.permutations import Permutation, subgroup
from codequest_gpu.algebra.sparse import Sparse
from codequest_gpu.backends.protocol import Backend
from codequest_gpu.certificates import checker, potentials, trees
from codequest_gpu.certificates.parts import Part, Unprovable, line
from codequest_gpu.certificates.writing import Mirror, short_proof
from codequest_gpu.codes import css, symmetry
from codequest_gpu.codes.blocks import Block, split_blocks
from codequest_gpu.codes.sector import sectors_of
from codequest_gpu.distance.reductions import graphs
from codequest_gpu.distance.reductions.checks import lighten
from codequest_gpu.distance.reductions.light_words import hunt

_HUNT_SECONDS, _SYMMETRY_SECONDS = 0.3, 1.0  # nominal, so that every run writes the same file
_CHECKS_PER_RANK, _LISTED_IMAGES, _MAX_GENERATORS = 3, 1 << 20, 24
_DENSE_SHARE = 0.1  # of the columns in a check; by Gilbert and Varshamov, a random code's lightest have over 0.11
_MOST_DENSE_NODES = 1e8


class CodeSubject:
    """`translations` are permutations of the qubits that may be symmetries. Raises Unprovable for too many qubits."""

    def __init__(self, measurements: Paulis, translations: Sequence[Sequence[int]], backend: Backend) -> None:
        if 2 * measurements.qubits > checker.MAX_TARGETS:
            raise Unprovable(f"the format allows {checker.MAX_TARGETS // 2:,} qubits, and this code has more")
        self.measurements, self._translations, self._backend = measurements, translations, backend
        self._random = np.random.default_rng(0)

    def statement(self) -> Iterator[str]:
        yield line("code", [self.measurements.qubits])
        yield from (line("measurement", self.names(row)) for row in self.measurements.rows)

    def names(self, row: int) -> Iterable[str]:
        return (f"{letter}{qubit}" for qubit, letter in pauli.factors(row, self.measurements.qubits))

    def most_nodes(self, part: Part) -> float:
        """Fewer where the checks are dense, as each node then costs more and another engine is far ahead."""
        is_dense = sum(map(int.bit_count, part.check_rows)) > _DENSE_SHARE * len(part) * len(part.checks)
        return (_MOST_DENSE_NODES if is_dense else trees.MOST_NODES) / trees.python_factor()

    def parts(self, bound: int) -> Iterator[Iterable[Part] | Mirror]:
        return (own if isinstance(own, Mirror) else [own] for own in self._parts)

    def check_reach(self, bound: int) -> None:
        """Raises Unprovable if a proof of this bound would be too large."""
        for part in self._parts:
            if isinstance(part, Part) and not potentials.applies(part):
                short_proof(part, bound, self)

    @cached_property
    def _parts(self) -> list[Part | Mirror]:
        blocks = split_blocks(construct(self.measurements), self.measurements.rows)
        return [part for block in blocks for part in self._parts_of(block)]

    def _parts_of(self, block: Block) -> Sequence[Part | Mirror]:
        """All is worked out on the block's qubits. Their order is kept, so the columns are numbered as in the whole."""
        split, faults = css.find_split(block), _one_qubit_faults(block.qubits)
        kinds = [split[::-1], split] if split else [None]
        parts = [_lightened(_kind(block, faults, own)) for own in kinds]
        mirror = None
        if not all(map(potentials.applies, parts)):
            sectors = sectors_of(block, split)
            light = [
                row for own in sectors for row in own.complete_generators(self._backend, self._random, _HUNT_SECONDS)
            ]
            parts = [self._with_hunted_checks(part) for part in parts]
            for part in parts:
                part.neutrals = _neutrals(part, block, [*block.measurements, *light])
            mirror = _share_out(self._symmetries(block, light), parts)
        whole = _one_qubit_faults(block.total)
        first, *others = (part.restated(whole, block.embed(part.checks), block.embed(part.actions)) for part in parts)
        return [first, *others] if mirror is None else [first, Mirror(others[0], mirror)]

    def _with_hunted_checks(self, part: Part) -> Part:
        if potentials.applies(part):
            return part
        most = _CHECKS_PER_RANK * len(part.check_span)
        found = hunt(part.check_rows, len(part), 1, most, self._backend, self._random, _HUNT_SECONDS)
        return part.with_checks(lighten(found, len(part)))

    def _symmetries(self, block: Block, light: list[int]) -> list[Permutation]:
        found = symmetry.Automorphisms(block.measurements, block.qubits).more(_SYMMETRY_SECONDS)
        if set(light) != set(block.measurements):
            found += symmetry.Automorphisms(light, block.qubits).more(_SYMMETRY_SECONDS)
        return found + symmetry.from_permutations(block, self._translations)


def _one_qubit_faults(qubits: int) -> Sparse:
    """X, Z and Y on each qubit, and the bits of a Pauli that each anticommutes with."""
    own = np.arange(qubits)
    faults = np.concatenate([3 * own, 3 * own + 1, 3 * own + 2, 3 * own + 2])
    return Sparse.of_entries(faults, np.concatenate([qubits + own, own, qubits + own, own]), 3 * qubits, 2 * qubits)


def _kind(block: Block, faults: Sparse, split: css.Split | None) -> Part:
    """The factors of the stabilizers and the logicals that have the split's first letters; or all of them."""
    n, checks, logicals = block.qubits, block.checks, block.logicals
    if split:
        (x, z), (other_x, other_z) = (pauli.halves(pauli.from_string(letters), n) for letters in split)

        def factor(row: int) -> int:
            qubits = row & other_z ^ row >> n & other_x
            return qubits & x | (qubits & z) << n

        checks, logicals = (gf2.distinct(map(factor, rows)) for rows in (checks, logicals))
    return Part(faults, checks, gf2.extension(checks, logicals))


def _lightened(part: Part) -> Part:
    if potentials.applies(part):
        return part
    rows = lighten(part.check_rows, len(part))
    vertices = rows if graphs.is_graph(rows) else graphs.realize(rows)
    # The vertex that is left out is the boundary, and the busiest makes the best one.
    return part.with_checks(gf2.independent(sorted(vertices, key=int.bit_count)) if vertices else rows)


def _neutrals(part: Part, block: Block, gauge: list[int]) -> list[list[int]]:
    """The columns of each gauge operator, and the three of a qubit."""
    owners, faults = pauli.singles(gauge, block.qubits)
    sets = Sparse.of_entries(owners, faults, len(gauge), 3 * block.qubits).mapped(part.columns, len(part)).lists()
    sets += [own for own in np.sort(part.columns.reshape(-1, 3)).tolist() if own[0] >= 0]
    return [list(own) for own in dict.fromkeys(map(tuple, sets)) if own]


def _share_out(symmetries: list[Permutation], parts: list[Part]) -> Permutation | None:
    """Give each part its symmetries. Returns a map of the second part to the first, if one exchanges the two."""
    first, last = parts[0], parts[-1]
    swaps = [own for own in symmetries if first is not last and last.map_to(first, own) is not None]
    if swaps:
        # Schreier's lemma gives the generators of the half of the group that keeps the parts.
        swap, back = swaps[0], np.argsort(swaps[0])
        symmetries = [each for own in symmetries for each in (own, back[own[swap]], own[swap], back[own])]
    for part in parts[:1] if swaps else parts:
        found = (part.map_to(part, own) for own in symmetries)
        part.symmetries = _needed([images for images in found if images is not None], len(part))
    return last.map_to(first, swaps[0]) if swaps else None


def _needed(generators: list[Permutation], columns: int) -> list[Permutation]:
    """Without those that are products of earlier ones, as far as a list of the group can tell."""
    kept: list[Permutation] = []
    elements = np.arange(columns)[None]
    for generator in generators:
        if len(kept) < _MAX_GENERATORS and not (elements == generator).all(axis=1).any():
            kept.append(generator)
            elements = subgroup(kept, columns, _LISTED_IMAGES // columns)
    return kept
