"""Check a saved result from scratch.

A bug in the search must not be able to vouch for itself, so this file has its own arithmetic and
imports none of the package's. An operator is one int here too, but with two adjacent bits a qubit.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import ne, xor
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from codequest_gpu.errors import InputError

_DIGITS = str.maketrans("IXZY", "0123")
_NO_LETTERS = str.maketrans("", "", "IXYZ")
_FACTORS, _MOST_QUBITS = re.compile(r"[IXYZ][0-9]{1,9}(?: [IXYZ][0-9]{1,9})*+"), 20_000


class Check(NamedTuple):
    """What a check establishes, and the first thing found against it, if any."""

    name: str
    claim: str
    failure: str | None


@dataclass(frozen=True)
class _Claim:
    """A result whose fields have the right types. Operators are keyed by their place in the JSON."""

    fields: Mapping[str, Any]
    qubits: int
    stabilizers: dict[str, str]
    gauge: dict[str, str]
    logical: dict[str, str]
    errors: dict[str, str]
    ranges: list[tuple[int, int]]


def verify(result: Mapping[str, Any], measurements: Iterable[str] | None = None) -> list[Check]:
    """Check the object that `solve --json` prints, and its span against `measurements` over IXYZ.

    Passing proves each listed qubit's upper bound, and no lower bound. An object that is not a result
    raises InputError.
    """
    result = _spelled_out(result, result.get("qubits")) if isinstance(result, Mapping) else result
    claim = _parse(result)
    first = Check("operators", f"every operator has {claim.qubits} letters from IXYZ", next(_letters(claim), None))
    if first.failure:
        return [first]
    checks = [
        ("commutation", "only the x and z of one qubit anticommute", _commutation(claim)),
        ("independence", "the operators are independent and account for every qubit", _independence(claim)),
        ("witnesses", "each error is undetectable, flips its qubit and weighs its bound", _witnesses(claim)),
        ("bounds", "no listed operator is lighter than a lower bound allows", _bounds(claim)),
        ("summary", "distances, profile and exactness follow from the bounds", _summary(claim)),
    ]
    if measurements is not None:
        spans = "stabilizers and gauge qubits generate the group of the measurements"
        spans += ", with the demoted qubits" * bool(result.get("demoted_qubits"))
        checks.insert(2, ("span", spans, _span(claim, measurements)))
    checks += [(name, text, check(claim)) for key, name, text, check in _OPTIONAL if key in result]
    if "measurements" in result and "stabilizer_products" not in result:
        checks.append(("measurements", "the listed measurements generate the gauge group", _measurements(claim)))
    return [first, *(Check(name, text, next(failures, None)) for name, text, failures in checks)]


def _spelled_out(value: Any, qubits: object, depth: int = 3) -> Any:
    """With a letter for every qubit in place of factors such as X3 Z17. What cannot be that is left to fail a check."""
    if isinstance(value, Mapping) and depth:
        return {key: _spelled_out(own, qubits, depth - 1) for key, own in value.items()}
    if isinstance(value, list) and depth:
        return [_spelled_out(own, qubits, depth - 1) for own in value]
    if not (isinstance(value, str) and type(qubits) is int and qubits <= _MOST_QUBITS and _FACTORS.fullmatch(value)):
        return value
    factors = {int(factor[1:]): factor[0] for factor in value.split()}
    if len(factors) <= value.count(" ") or max(factors) >= qubits:
        return value
    letters = ["I"] * qubits
    for qubit, letter in factors.items():
        letters[qubit] = letter
    return "".join(letters)


def _parse(result: Mapping[str, Any]) -> _Claim:
    def field(parent: object, path: str, key: str, *types: type) -> Any:
        if not isinstance(parent, Mapping) or key not in parent:
            raise InputError(f"not a result of solve --json: {path}{key} is missing")
        if type(parent[key]) not in types:
            raise InputError(f"not a result of solve --json: {path}{key} has the wrong type")
        return parent[key]

    def strings(group: str, keys: Sequence[str]) -> dict[str, str]:
        return {
            f"{group}[{i}].{key}": field(qubit, f"{group}[{i}].", key, str)
            for i, qubit in enumerate(field(result, "", group, list))
            for key in keys
        }

    null = type(None)
    qubits = field(result, "", "qubits", int)
    listed = {f"stabilizers[{i}]": item for i, item in enumerate(field(result, "", "stabilizers", list))}
    stabilizers = {path: field(listed, "", path, str) for path in listed}
    gauge, logical = strings("gauge_qubits", "xz"), strings("logical_qubits", "xz")
    ranges = []
    for i, qubit in enumerate(result["logical_qubits"]):
        path = f"logical_qubits[{i}]."
        field(qubit, path, "distance", int, null)
        ranges.append((field(qubit, path, "lower_bound", int), field(qubit, path, "upper_bound", int)))
    field(result, "", "distance", int, null)
    field(result, "", "profile", dict, null)
    field(result, "", "exact", bool)
    return _Claim(result, qubits, stabilizers, gauge, logical, strings("logical_qubits", ["error"]), ranges)


def _letters(claim: _Claim) -> Iterator[str]:
    operators = claim.stabilizers | claim.gauge | claim.logical | claim.errors
    if claim.qubits < 1 or not operators:
        yield "the result holds no code"
    for path, operator in operators.items():
        if len(operator) != claim.qubits:
            yield f"{path} has {len(operator)} letters"
        if stray := operator.translate(_NO_LETTERS):
            yield f"{path} holds {stray[0]!r}"


def _commutation(claim: _Claim) -> Iterator[str]:
    operators = claim.stabilizers | claim.gauge | claim.logical
    paths, strings = list(operators), list(operators.values())
    unpaired = len(claim.stabilizers)
    for i, clashes in enumerate(_anticommuting(strings, strings)):
        partner = set() if i < unpaired else {unpaired + ((i - unpaired) ^ 1)}
        for j in sorted(clashes ^ partner):
            yield f"{paths[i]} {'commutes' if j in partner else 'anticommutes'} with {paths[j]}"


def _independence(claim: _Claim) -> Iterator[str]:
    basis: dict[int, int] = {}
    for path, operator in (claim.stabilizers | claim.gauge | claim.logical).items():
        if not _extend(basis, operator):
            yield f"{path} is a product of the operators before it"
    count = len(claim.stabilizers) + len(claim.gauge) // 2 + len(claim.logical) // 2
    if count != claim.qubits:
        yield f"stabilizers, gauge qubits and logical qubits number {count}, not {claim.qubits}"


def _span(claim: _Claim, measurements: Iterable[str]) -> Iterator[str]:
    generators = claim.stabilizers | claim.gauge
    claimed: dict[int, int] = {}
    measured: dict[int, int] = {}
    for operator in generators.values():
        _extend(claimed, operator)
    for number, operator in enumerate(measurements, 1):
        if len(operator) != claim.qubits:
            yield f"the measurements act on {len(operator)} qubits, not {claim.qubits}"
        if _extend(measured, operator) and _extend(claimed, operator):
            yield f"measurement {number} is no product of stabilizers and gauge operators"
    demoted = claim.fields.get("demoted_qubits")
    for operator in list(claim.gauge.values())[-2 * demoted :] if type(demoted) is int and demoted > 0 else ():
        _extend(measured, operator)
    for path, operator in generators.items():
        if _extend(measured, operator):
            yield f"{path} is no product of measurements"


def _witnesses(claim: _Claim) -> Iterator[str]:
    detectors, errors = list(claim.stabilizers), list(claim.errors.values())
    clashes = _anticommuting(errors, [*claim.stabilizers.values(), *claim.logical.values()])
    for i, (path, error, flipped) in enumerate(zip(claim.errors, errors, clashes, strict=True)):
        if flipped and min(flipped) < len(detectors):
            yield f"{path} is detected by {detectors[min(flipped)]}"
        if len(detectors) + 2 * i not in flipped:
            yield f"{path} commutes with that qubit's x"
        if _weight(error) != claim.ranges[i][1]:
            yield f"{path} has weight {_weight(error)}, and upper_bound is {claim.ranges[i][1]}"


def _bounds(claim: _Claim) -> Iterator[str]:
    for i, (lower, upper) in enumerate(claim.ranges):
        if not 1 <= lower <= upper:
            yield f"logical_qubits[{i}] has lower_bound {lower} and upper_bound {upper}"
    operators = claim.errors | claim.logical
    clashes = _anticommuting(list(operators.values()), list(claim.logical.values()))
    for (path, operator), flipped in zip(operators.items(), clashes, strict=True):
        weight = _weight(operator)
        for i in sorted({j // 2 for j in flipped}):
            if weight < claim.ranges[i][0]:
                yield f"{path} has weight {weight} and acts on logical_qubits[{i}], below its lower_bound"


def _summary(claim: _Claim) -> Iterator[str]:
    distances = [lower if lower == upper else None for lower, upper in claim.ranges]
    for i, (qubit, distance) in enumerate(zip(claim.fields["logical_qubits"], distances, strict=True)):
        if qubit["distance"] != distance:
            yield f"logical_qubits[{i}].distance does not follow from its bounds"
    known = [distance for distance in distances if distance is not None]
    if known != sorted(known):
        yield "logical_qubits are not in ascending distance"
    exact = None not in distances
    least_lower = min((lower for lower, _ in claim.ranges), default=None)
    least_upper = min((upper for _, upper in claim.ranges), default=None)
    bounds = [
        {"lower_bound": lower, "upper_bound": upper, "qubits": count}
        for (lower, upper), count in sorted(Counter(claim.ranges).items())
    ]
    expected = {
        "distance": least_lower if least_lower == least_upper else None,
        "exact": exact,
        "profile": dict(Counter(map(str, known))) if exact else None,
        "bounds": bounds if not exact or "bounds" in claim.fields else None,
    }
    for key, value in expected.items():
        if claim.fields.get(key) != value:
            yield f"{key} does not follow from the logical qubits' bounds"


def _weights(claim: _Claim) -> Iterator[str]:
    if claim.fields["stabilizer_weights"] != Counter(str(_weight(row)) for row in claim.stabilizers.values()):
        yield "stabilizer_weights does not count the listed stabilizers"


def _types(claim: _Claim) -> Iterator[str]:
    pairs = [(qubit["x"], qubit["z"]) for qubit in claim.fields["logical_qubits"]]
    for letter in "XZ":
        key, typed = f"logical_{letter.lower()}", [row for pair in pairs for row in pair if set(row) <= {"I", letter}]
        if claim.fields.get(key) != typed or len(typed) != len(pairs):
            yield f"{key} does not list each logical qubit's operator of type {letter}"


def _at_least(claim: _Claim) -> Iterator[str]:
    asked = claim.fields["at_least"]
    if not isinstance(asked, Mapping) or type(distance := asked.get("distance")) is not int:
        yield "at_least has no distance"
        return
    proven, refuted = all(own[0] >= distance for own in claim.ranges), any(own[1] < distance for own in claim.ranges)
    if asked.get("holds", 0) is not (False if refuted else proven or None):
        yield "at_least.holds does not follow from the logical qubits' bounds"


def _letters_of_types(claim: _Claim) -> dict[str, str]:
    """For X and for Z, the letter that counts as it on each qubit. Empty if the result's renaming is malformed."""
    renaming = claim.fields.get("renaming", {"x": "X" * claim.qubits, "z": "Z" * claim.qubits})
    x, z = (renaming.get(key) if isinstance(renaming, Mapping) else None for key in "xz")
    if not (isinstance(x, str) and isinstance(z, str) and len(x) == len(z) == claim.qubits):
        return {}
    return {"X": x, "Z": z} if set(x + z) <= set("XYZ") and all(map(ne, x, z)) else {}


def _is_made_of(operator: str, letters: str) -> bool:
    own, allowed = (np.frombuffer(text.encode(), np.uint8) for text in (operator, letters))
    return bool(((own == allowed) | (own == ord("I"))).all())


def _renaming(claim: _Claim) -> Iterator[str]:
    if not (types := _letters_of_types(claim)):
        yield "renaming does not give two different letters from XYZ for each qubit"
    for path, operator in (claim.stabilizers | claim.gauge).items():
        if not any(_is_made_of(operator, letters) for letters in types.values()):
            yield f"{path} is neither all-X nor all-Z after the renaming"


def _type_distances(claim: _Claim) -> Iterator[str]:
    if not (types := _letters_of_types(claim)):
        yield "the types of the errors rest on the renaming, which is malformed"
    for letter, letters in types.items() if claim.ranges else ():
        key = f"{letter.lower()}_distance"
        own = claim.fields.get(key)
        own = own if isinstance(own, Mapping) else {}
        error, lower, upper = own.get("error"), own.get("lower_bound"), own.get("upper_bound")
        if not (
            isinstance(error, str) and error.isascii() and len(error) == len(letters) and _is_made_of(error, letters)
        ):
            yield f"{key}.error is not an operator of type {letter} on {claim.qubits} qubits"
            return
        (flipped,) = _anticommuting([error], [*claim.stabilizers.values(), *claim.logical.values()])
        if min(flipped, default=-1) < len(claim.stabilizers):
            yield f"{key}.error is detected, or flips no logical qubit"
        listed = [row for row in (claim.errors | claim.logical).values() if _is_made_of(row, letters)]
        if upper != _weight(error) or type(lower) is not int or not 1 <= lower <= min(map(_weight, [error, *listed])):
            yield f"the bounds of {key} do not fit the listed operators"
        if own.get("distance") != (lower if lower == upper else None):
            yield f"{key}.distance does not follow from its bounds"


def _measurements(claim: _Claim) -> Iterator[str]:
    rows = claim.fields.get("measurements")
    if isinstance(rows, list) and all(isinstance(row, str) and not row.translate(_NO_LETTERS) for row in rows):
        yield from _span(claim, rows)
    else:
        yield "measurements is not a list of operators"


def _products(claim: _Claim) -> Iterator[str]:
    products, factors = claim.fields["stabilizer_products"], claim.fields.get("measurements", [])
    if failure := next(_measurements(claim), None):
        yield failure
    elif not isinstance(products, list) or len(products) != len(claim.stabilizers):
        yield "stabilizer_products does not have a list for each stabilizer"
    else:
        for (path, stabilizer), places in zip(claim.stabilizers.items(), products, strict=True):
            known = isinstance(places, list) and all(type(i) is int and 0 <= i < len(factors) for i in places)
            if not known or reduce(xor, (_vector(factors[i]) for i in places), 0) != _vector(stabilizer):
                yield f"{path} is not the product of its measurements"


# Checks of the keys that not every result has: the key, and the check's name, claim and failures.
_OPTIONAL = (
    ("stabilizer_weights", "weights", "stabilizer_weights counts the listed stabilizers", _weights),
    ("logical_x", "types", "logical_x and logical_z are the logical operators by type", _types),
    ("renaming", "renaming", "the code is CSS after the renaming", _renaming),
    (
        "x_distance",
        "xz",
        "the X and the Z error are logical errors of their type, and weigh their bounds",
        _type_distances,
    ),
    ("at_least", "at-least", "the verdict follows from the bounds", _at_least),
    ("stabilizer_products", "products", "each stabilizer is the product of its measurements", _products),
)


def _vector(operator: str) -> int:
    return int(operator.translate(_DIGITS), 4)


def _weight(operator: str) -> int:
    return len(operator) - operator.count("I")


def _extend(basis: dict[int, int], operator: str) -> bool:
    """Add an operator to an echelon basis, keyed by highest bit; say whether it was independent."""
    vector = _vector(operator)
    while vector.bit_length() in basis:
        vector ^= basis[vector.bit_length()]
    if vector:
        basis[vector.bit_length()] = vector
    return vector != 0


def _anticommuting(left: Sequence[str], right: Sequence[str]) -> Iterator[set[int]]:
    """For each left operator, the indices of the right ones that it anticommutes with.

    Straight from the definition: count the qubits on which both act, with different letters.
    """
    if not left or not right:
        yield from (set() for _ in left)
        return
    by_qubit = np.frombuffer("".join(right).encode(), np.uint8).reshape(len(right), -1).T
    # clashes[letter][qubit] has a bit for each right operator.
    clashes: dict[int, NDArray[np.uint8]] = {}
    for letter in b"XYZ":
        slabs = (by_qubit[start : start + 512] for start in range(0, len(by_qubit), 512))
        packed = [np.packbits((slab != letter) & (slab != ord("I")), axis=1) for slab in slabs]
        clashes[letter] = np.ascontiguousarray(np.concatenate(packed))
    for operator in left:
        letters = np.frombuffer(operator.encode(), np.uint8)
        x, y, z = (np.bitwise_xor.reduce(rows[letters == letter]) for letter, rows in clashes.items())
        yield set(np.flatnonzero(np.unpackbits(x ^ y ^ z)).tolist())
