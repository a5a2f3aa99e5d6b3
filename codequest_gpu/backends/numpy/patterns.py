"""The sieve for patterns in NumPy and Python ints. It only rules them out; all others come back undecided."""

import time
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from codequest_gpu.algebra import gf2
from codequest_gpu.backends.jobs.patterns import NO_TERM, PAIR, SITE_BITS, PatternSpace, Target
from codequest_gpu.backends.jobs.space import SIEVE_WEIGHTS, UNDECIDED, Sifted
from codequest_gpu.backends.jobs.translations import Ints
from codequest_gpu.stopping import poll

_BLOCK = 1 << 14

Terms = list[tuple[int, int, int]]  # a generator's sites, with their x and y


class NumpyPatternSieve:
    full_batch = None

    def __init__(self, space: PatternSpace) -> None:
        self._space = space

    def sift_range(self, start: int, stop: int, seconds: float) -> Sifted:
        stop = min(stop, start + _BLOCK)
        digits = self._space.digits(np.arange(start, stop, dtype=np.uint64))
        kinds = digits[:, 1:].reshape(len(digits), -1, self._space.per_kind)
        return self._judge(digits, np.diff(kinds).min(axis=(1, 2), initial=0) == 0, start, seconds)

    def sift_rows(self, rows: Ints, start: int, seconds: float) -> Sifted:
        return self._judge(rows[:_BLOCK], np.ones(len(rows[:_BLOCK]), dtype=bool), start, seconds)

    def _judge(self, digits: Ints, wanted: NDArray[np.bool_], start: int, seconds: float) -> Sifted:
        space, deadline = self._space, time.monotonic() + seconds
        if space.spells_terms:
            terms = digits[:, 1:].reshape(len(digits), 2 * space.per_kind, -1)
            places = np.where(terms == NO_TERM, NO_TERM, (terms >> SITE_BITS) * space.sites + terms % (1 << SITE_BITS))
            turns = wanted.astype(np.intp)
        else:
            places = space.generators.terms[chosen := space.chosen(digits)]
            turns = _turns_if_least(space, digits, wanted & (chosen >= 0).all(axis=1))
        reached, pairs, survivors = len(digits), 0, []
        for row in np.flatnonzero(turns).tolist():
            if row and time.monotonic() > deadline:
                reached = row
                break
            generators = [self._terms(own) for own in places[row].tolist()]
            kinds = generators[: space.per_kind], generators[space.per_kind :]
            if space.local_stabilizers and not has_local_stabilizer(space, *kinds):
                continue
            for place, target in enumerate(space.targets):
                if not turns[row] & target.earlier:
                    poll()
                    pairs += 1
                    least = max(target.least_product, int(digits[row, 0]) * space.spells_terms)
                    if found := _upper_bounds(space, target._replace(least_product=least), *kinds):
                        stronger, counts = found if space.spells_terms else (0, 0)
                        survivors.append((start + row, counts, place, UNDECIDED, stronger))
        return Sifted(start + reached, pairs, np.array(survivors, dtype=PAIR))

    def _terms(self, generator: list[int]) -> Terms:
        space = self._space
        places = (divmod(own, space.sites) for own in generator if own != NO_TERM)
        return [(site, *divmod(cell, space.window[1])) for cell, site in places]


def _turns_if_least(space: PatternSpace, digits: Ints, wanted: NDArray[np.bool_]) -> NDArray[np.intp]:
    """For each row the turns that keep it, as a bit mask; 0 if it is not wanted, or a symmetry makes it less."""
    turns = wanted.astype(np.intp)
    for mirror, (images, own_turns, least, mirror_turn, seconds) in enumerate(space.generators.symmetries):
        own = np.flatnonzero(wanted & (digits[:, 0] == mirror))
        rows = own[least[digits[own, 1:]].min(axis=1) >= digits[own, 1]]
        for first in seconds.keys() & set(digits[rows, 1].tolist()):
            rows = rows[(digits[rows, 1] != first) | seconds[first][digits[rows, 2]]]
        kept = np.full(len(digits), 1 | 1 << mirror_turn)
        for image, turn in zip(images, own_turns.tolist(), strict=True):
            if not len(rows):
                break
            before = digits[rows, 1:]
            after = np.sort(image[before].reshape(len(rows), -1, space.per_kind))
            fits, is_less = (after >= 0).all(axis=(1, 2)), np.zeros(len(rows), dtype=bool)
            for kinds in (after, after[:, ::-1]):
                difference = kinds.reshape(before.shape) - before
                sign = difference[np.arange(len(rows)), (difference != 0).argmax(axis=1)]
                is_less |= fits & (sign < 0)
                kept[rows[sign == 0]] |= 1 << turn
            rows = rows[~is_less]
        turns[own] = 0
        turns[rows] = kept[rows]
    return turns


def has_local_stabilizer(space: PatternSpace, xs: Sequence[Terms], zs: Sequence[Terms]) -> bool:
    """The ranks are those of polynomials in one variable t, held as ints, with x = t and y a high power of t."""
    across, up = space.window
    side = 2 * space.per_kind * across

    def matrix(generators: Sequence[Terms], inverted: bool) -> list[list[int]]:
        rows = [[0] * space.sites for _ in generators]
        for row, terms in zip(rows, generators, strict=True):
            for site, x, y in terms:
                row[site] ^= 1 << (across - 1 - x + side * (up - 1 - y) if inverted else x + side * y)
        return rows

    a, b = matrix(xs, False), matrix(zs, True)
    commutators = [[_dot(own, other) for other in b] for own in a]
    rank = _rank(commutators)
    return rank < space.per_kind and rank < max(_rank(a), _rank(b))


def _dot(first: Sequence[int], second: Sequence[int]) -> int:
    total = 0
    for own, other in zip(first, second, strict=True):
        for bit in gf2.bits(own):
            total ^= other << bit
    return total


def _rank(rows: list[list[int]]) -> int:
    if not (rows := [row for row in rows if any(row)]):
        return 0
    first, *rest = rows
    pivot = next(place for place, entry in enumerate(first) if entry)
    rest = [[_dot((first[pivot], row[pivot]), pair) for pair in zip(row, first, strict=True)] for row in rest]
    return 1 + _rank(rest)


def _upper_bounds(
    space: PatternSpace, target: Target, xs: Sequence[Terms], zs: Sequence[Terms]
) -> tuple[list[int], NDArray[np.intp]] | None:
    """How many qubits may have a distance above each weight, and the `errors` of a PAIR; None if they are too few.

    The errors are those that some order of the qubits closes, each a qubit whose syndrome the earlier ones span.
    """
    qubits, products = target.cells * space.sites, target.products(space.window)

    def translates(generators: Sequence[Terms]) -> list[int]:
        rows = [0] * (target.cells * len(generators))
        for number, terms in enumerate(generators):
            for site, x, y in terms:
                for cell, image in enumerate(products[:, x * space.window[1] + y].tolist()):
                    rows[cell * len(generators) + number] ^= 1 << image * space.sites + site
        return rows

    def commuting(rows: Sequence[int]) -> list[int]:
        return gf2.dependencies(gf2.transpose(rows, qubits))

    gauge = translates(xs), translates(zs)
    bare = [commuting(rows) for rows in gauge]  # Z-type, then X-type
    if not (logical := _pairs(bare, [[], []], qubits)):
        return None
    errors = []  # X-type, then Z-type
    for rows, others in zip(gauge, reversed(bare), strict=True):
        syndromes = gf2.transpose(commuting([*rows, *others]), qubits)
        firsts = {syndrome: qubit for qubit, syndrome in reversed(list(enumerate(syndromes)))}
        doubles = [1 << qubit ^ 1 << firsts[syndrome] for qubit, syndrome in enumerate(syndromes)]
        errors.append([*gf2.dependencies(syndromes), *doubles])
    stronger, wanted = list[int](), False
    for weight in sorted({error.bit_count() for own in errors for error in own} - {0}):
        wanted |= weight >= space.min_distance and logical * weight**2 >= target.least_product
        stronger += [logical] * (weight - len(stronger))
        lighter = [[error for error in own if error.bit_count() <= weight] for own in errors]
        if not (logical := _pairs(bare, lighter, qubits)):
            break
    if not wanted:
        return None
    counts = np.zeros((2, 4), dtype=np.intp)
    for kind, span in enumerate(map(gf2.Span, gauge) if target.cells == 1 else ()):
        for error in set(errors[kind]):
            if (weight := error.bit_count()) == 1 or (weight < 4 and error not in span):
                counts[kind, weight * (error not in span)] += 1
    return (stronger + [0] * SIEVE_WEIGHTS)[:SIEVE_WEIGHTS], counts.clip(max=255)


def _pairs(bare: Sequence[list[int]], errors: Sequence[list[int]], qubits: int) -> int:
    """How many anticommuting pairs there are among the bare operators that commute with the errors."""
    z, x = (
        gf2.multiply(gf2.dependencies(gf2.multiply(rows, gf2.transpose(own, qubits))), rows) if own else rows
        for rows, own in zip(bare, errors, strict=True)
    )
    return len(gf2.Span(gf2.multiply(z, gf2.transpose(x, qubits))))
