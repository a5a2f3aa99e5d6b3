"""The order of the measurements: layers that commute within themselves, and from which every stabilizer is inferred.

A product of outcomes gives the value of the product of their operators if each measurement on the way, a factor or not,
commutes with the product of the factors before it. For two layers that holds of every stabilizer. For more it need not.
"""

from collections.abc import Iterator

import numpy as np

from codequest_gpu.algebra import gf2, pauli
from codequest_gpu.algebra.permutations import orbits
from codequest_gpu.errors import InputError
from codequest_gpu.memories.measured import MeasuredCode

Layers = tuple[tuple[int, ...], ...]

MAX_LAYERS = 16  # of a given order
# The search tries at most so many orders, and goes through at most so many pairs of measurements.
_ORDERS, _PAIRS = 3000, 1e8


def layers_of(code: MeasuredCode, order: str | None) -> Layers:
    """Those of one period. `order` names the kinds of CSS measurements in turn."""
    if code.is_css:
        return _css_layers(code, "XZ" if order is None else order)
    if order is not None:
        raise InputError("`order=` is for CSS measurements, and no renaming of letters makes these all-X and all-Z")
    best: list[int] = []
    for sequence, inferred in _attempts(code):
        if len(inferred) == len(code.code.stabilizers):
            return _layered(code, sequence)
        best = max(best, inferred, key=len)
    raise InputError(
        f"no order of the measurements was found from which the stabilizer {missing_stabilizer(code, best)} can be "
        "inferred along with the others: each of its factors must commute with the product of those before it, and so "
        "must every measurement between them. Add it as a measurement of its own"
    )


def missing_stabilizer(code: MeasuredCode, inferred: list[int]) -> str:
    """The lightest of the generators outside that span, by its factors."""
    known, n = gf2.Span(inferred), code.qubits
    missing = min((row for row in code.stabilizers if row not in known), key=lambda row: pauli.weight(row, n))
    return " ".join(f"{code.given_letter(qubit, letter)}{qubit}" for qubit, letter in pauli.factors(missing, n))


def inferred_stabilizers(code: MeasuredCode, sequence: list[int]) -> list[int]:
    """A basis of those whose value these measurements give, when they are taken in this order twice over."""
    count, twice = len(code.measurements), sequence * 2
    clashes = [code.clashes[i] for i in twice]
    later = [row >> place << place for place, row in enumerate(gf2.select(clashes, count, twice))]
    factors = gf2.dependencies([after << count | central for after, central in zip(later, clashes, strict=True)])
    return gf2.independent(gf2.multiply(factors, [code.measurements[i] for i in twice]))


def _css_layers(code: MeasuredCode, order: str) -> Layers:
    kinds = [code.kind(row) for row in code.measurements]
    letters = "".join(str(order).upper().replace(",", " ").split())
    if not letters or set(letters) - set("XZ") or len(letters) > MAX_LAYERS:
        raise InputError(f"`order=` is up to {MAX_LAYERS} letters X and Z, such as XZ or XXZZ, not {order!r}")
    if absent := set(kinds) - set(letters):
        raise InputError(f"the order {letters} leaves out the {absent.pop()} measurements")
    return tuple(tuple(i for i, own in enumerate(kinds) if own == kind) for kind in letters if kind in kinds)


def _attempts(code: MeasuredCode) -> Iterator[tuple[list[int], list[int]]]:
    """Orders, each with what it infers: a colouring; then a local search on whole orbits, and on single ones."""
    random, count = np.random.default_rng(0), len(code.measurements)
    colours = _colours(code)
    for classes in (colours, *_orbit_classes(code), [[i] for own in colours for i in own]):
        best = -1
        for _ in range(max(2, int(min(_ORDERS / 3, _PAIRS / 3 / count**2, len(classes) ** 4)))):
            trial = classes.copy()
            if best >= 0:
                trial.insert(random.integers(len(trial)), trial.pop(random.integers(len(trial))))
            sequence = [i for own in trial for i in own]
            yield sequence, (inferred := inferred_stabilizers(code, sequence))
            if len(inferred) >= best or random.random() < 0.05:
                classes, best = trial, len(inferred)


def _colours(code: MeasuredCode) -> list[list[int]]:
    """Sets that commute within themselves. Breadth first, so that two are found where two will do."""
    colours: list[int] = []
    unseen = (1 << len(code.measurements)) - 1
    while unseen:
        reached = [next(gf2.bits(unseen))]
        unseen ^= 1 << reached[0]
        for i in reached:
            if all(colour & code.clashes[i] for colour in colours):
                colours.append(0)
            colours[next(c for c, colour in enumerate(colours) if not colour & code.clashes[i])] |= 1 << i
            reached += gf2.bits(code.clashes[i] & unseen)
            unseen &= ~code.clashes[i]
    return [list(gf2.bits(colour)) for colour in colours]


def _orbit_classes(code: MeasuredCode) -> Iterator[list[list[int]]]:
    """The orbits of the translations, if there are any."""
    if moves := [np.array(images) for images in map(code.moved_measurements, code.translations) if images]:
        leaders = orbits(moves, np.arange(len(code.measurements)))
        yield [np.flatnonzero(leaders == leader).tolist() for leader in np.unique(leaders)]


def _layered(code: MeasuredCode, sequence: list[int]) -> Layers:
    """Each measurement goes in the first layer after all earlier ones that it anticommutes with."""
    layers: list[int] = []
    for i in sequence:
        place = max((after for after, layer in enumerate(layers, 1) if layer & code.clashes[i]), default=0)
        layers += [0] * (place == len(layers))
        layers[place] |= 1 << i
    return tuple(tuple(gf2.bits(layer)) for layer in layers)
