"""Equivalence and automorphisms of gauge groups, from canonical labelings of their light words.

A map keeps a group exactly if it keeps its centralizer, so whichever of the two has the lighter generators is used.
Every map is checked on the groups themselves.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from codequest_gpu import stopping
from codequest_gpu.algebra import gf2, pauli
from codequest_gpu.algebra.pauli import Paulis
from codequest_gpu.algebra.permutations import Permutation
from codequest_gpu.codes.result import Automorphisms
from codequest_gpu.equivalence.classes import components
from codequest_gpu.equivalence.graphs import PauliGraph
from codequest_gpu.equivalence.result import Equivalence
from codequest_gpu.equivalence.words import LightWords
from codequest_gpu.errors import CheckFailedError

_SIDES = "gauge groups", "centralizers"


class _Verdict(NamedTuple):
    holds: bool | None
    images: Permutation | None = None
    reason: str | None = None


class _Gauge:
    def __init__(self, measurements: Paulis) -> None:
        self.qubits, self.given = measurements.qubits, gf2.distinct(measurements.rows)
        self.group = LightWords(self.given, self.qubits)
        table = pauli.commutator_table(self.group.basis, self.qubits)
        self.sides = self.group, LightWords(gf2.dependencies(table), self.qubits)
        self.counts = {
            "qubits": self.qubits,
            "independent generators": len(self.group.basis),
            "stabilizers": len(gf2.dependencies(gf2.multiply(self.group.basis, table))),
            "connected components": len(components(measurements)),
        }

    def maps_to(self, other: "_Gauge", images: Permutation) -> bool:
        return not any(other.group.span.remainders(pauli.permute(self.group.basis, images)))


def _grown(gauges: Sequence[_Gauge]) -> Iterator[int]:
    """Give both sides of all these one more weight in turn, until one is complete. It yields the side that grew."""
    growing = [0, 1]
    while growing and not any(gauges[0].sides[side].complete for side in (0, 1)):
        if all(gauge.sides[growing[0]].grow() for gauge in gauges):
            yield growing[0]
            growing.append(growing[0])
        del growing[0]


def compare(first: Paulis, second: Paulis, deadline: float = math.inf) -> Equivalence:
    """The deadline is for listing the light words."""
    a, b = _Gauge(first), _Gauge(second)
    for what, count in a.counts.items():
        if count != b.counts[what]:
            return Equivalence(False, False, reason=f"they have {count:,} and {b.counts[what]:,} {what}")
    plain = _Verdict(True, np.arange(3 * a.qubits)) if a.group.basis == b.group.basis else None
    if not (plain := plain or _matched(a, b, a.given, b.given, False)).holds:
        with stopping.until(deadline, lambda: False):
            for side in _grown([a, b]):
                ours, theirs, weight = (*(len(own.sides[side].layers[-1]) for own in (a, b)), len(a.sides[side].layers))
                if ours != theirs:
                    counted = f"{ours:,} and {theirs:,} elements of weight {weight} that lighter ones do not generate"
                    return Equivalence(False, False, reason=f"their {_SIDES[side]} have {counted}")
        plain = _by_words(a, b, False)
    local = plain if plain.holds else _by_words(a, b, True)
    if local.holds is None and (given := _matched(a, b, a.given, b.given, True)).holds:
        local = given
    if local.images is None:
        return Equivalence(False if local.holds is False else plain.holds, local.holds, reason=local.reason)
    return Equivalence(plain.holds, True, *_spelled(local.images), plain.reason)


def _matched(a: _Gauge, b: _Gauge, ours: list[int], theirs: list[int], cliffords: bool) -> _Verdict:
    """False says that no map takes our operators to theirs; None, that one does but the groups then differ."""
    if sorted(pauli.weight(row, a.qubits) for row in ours) != sorted(pauli.weight(row, a.qubits) for row in theirs):
        return _Verdict(False)
    there, back = (PauliGraph(own, a.qubits, cliffords).canonical_map() for own in (ours, theirs))
    images = np.argsort(back)[there]
    if set(pauli.permute(ours, images)) != set(theirs):
        return _Verdict(False)
    return _Verdict(True, images) if a.maps_to(b, images) else _Verdict(None)


def _by_words(a: _Gauge, b: _Gauge, cliffords: bool) -> _Verdict:
    maps = "permutation with one-qubit Cliffords" if cliffords else "permutation"
    weights = [min(len(own.layers) for own in pair) for pair in zip(a.sides, b.sides, strict=True)]
    for side in sorted((0, 1), key=lambda side: not a.sides[side].complete):
        ours, theirs = (own.sides[side].words(weights[side]) for own in (a, b))
        verdict = _matched(a, b, ours, theirs, cliffords)
        if verdict.holds is not None:
            elements = f"the elements of weight up to {weights[side]} of their {_SIDES[side]}"
            return verdict._replace(reason=None if verdict.holds else f"no {maps} matches {elements}")
    listed = f"up to weight {weights[0]} of the gauge groups and {weights[1]} of their centralizers"
    return _Verdict(
        None, reason=f"the elements {listed} neither generate them nor tell them apart; no more were listed"
    )


def automorphisms(measurements: Paulis, deadline: float = math.inf) -> Automorphisms:
    """Where the light words are out of reach, only those that permute the measurements."""
    gauge = _Gauge(measurements)
    with stopping.until(deadline, lambda: False):
        for _ in _grown([gauge]):
            pass
    complete = [side.words() for side in gauge.sides if side.complete]
    plain, local = (PauliGraph([*complete, gauge.given][0], gauge.qubits, cliffords) for cliffords in (False, True))
    generators, order = plain.automorphisms(), plain.count_automorphisms()
    if not all(gauge.maps_to(gauge, images) for images in generators):
        raise CheckFailedError("an automorphism failed the final check")
    exact, clifford_order = (order, local.count_automorphisms()) if complete else (None, None)
    return Automorphisms(exact, tuple(_spelled(images)[0] for images in generators), clifford_order, order or 1)


def _spelled(images: Permutation) -> tuple[tuple[int, ...], tuple[str, ...]]:
    letters = (pauli.LETTERS[x] + pauli.LETTERS[z] for x, z, _ in (images % 3).reshape(-1, 3).tolist())
    return tuple((images[::3] // 3).tolist()), tuple(letters)
