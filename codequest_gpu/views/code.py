"""A solved code as lines of text: its parameters and weights, then its operators."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from operator import eq

from codequest_gpu.algebra import pauli
from codequest_gpu.codes.result import (
    SolveResult,
    TypeDistance,
    distance_words,
    least_bounds,
    parameter_words,
    profile_words,
)
from codequest_gpu.notices import rounded
from codequest_gpu.table import plural, printable
from codequest_gpu.views.pictures import picturer

# A brief answer spells operators out on up to so many qubits, and gives the others by their first so many factors.
_MAX_LETTERS, _MAX_FACTORS = 64, 40
# It shows a list whole if that takes no more than so many lines, and otherwise the first few entries.
_MAX_LINES, _FIRST_ENTRIES = 24, 2


def code_lines(
    result: SolveResult, optimized: bool, answered: bool, labels: Sequence[str] | None = None, brief: bool = False
) -> Iterator[str]:
    """`answered` says that the search settled all that was asked, which may leave bounds."""
    yield from _summary(result, optimized, answered)
    writer = _Writer(result.qubits, labels, brief, result.is_sparse)
    yield from writer.legend()
    yield from _logical_qubits(result, optimized, writer)
    if renaming := result.renaming:
        yield "\nThe letter that counts as X, and as Z, on each qubit"
        yield from (writer.operator("X", renaming.x), writer.operator("Z", renaming.z))
    for name, own in (("X", result.x_distance), ("Z", result.z_distance)):
        if own and own.error:
            yield f"\nThe lightest {name} error" + " found" * (own.distance is None)
            yield writer.operator("error", own.error)
    yield from _enumerators(result, writer)
    yield from _stabilizers(result, writer)
    gauge = result.gauge_qubits
    yield from writer.listed(
        len(gauge),
        "gauge qubit",
        lambda i: [f"\nGauge qubit {i + 1}", writer.operator("X", gauge[i].x), writer.operator("Z", gauge[i].z)],
    )
    if measurements := result.measurements:
        yield "\nMeasurements"
        yield from writer.listed(
            len(measurements), "measurement", lambda i: [writer.operator(str(i + 1), measurements[i])]
        )
    if (group := result.automorphisms) and group.generators:
        yield "\nGenerators of the automorphisms, as the image of each qubit, counting from 0"
        images = [[*map(str, own)] for own in group.generators]
        yield from writer.listed(len(images), "generator", lambda i: [f"  {i + 1:<6}{writer.some(images[i])}"])
    if writer.has_cut:
        yield "\nSome of this is cut short. --full prints it all, and --output FILE saves it."


def shown_logicals(result: SolveResult) -> tuple[Sequence[str], Sequence[str]]:
    """What is called X and Z of each logical qubit: by type, if the code is CSS or was renamed to be."""
    qubits = result.logical_qubits
    if renaming := result.renaming:
        letters = (pauli.to_string(pauli.from_text(own.x, result.qubits), result.qubits) for own in qubits)
        are_x = (any(map(eq, own, renaming.x)) for own in letters)
        pairs = [(own.x, own.z) if is_x else (own.z, own.x) for own, is_x in zip(qubits, are_x, strict=True)]
        return [x for x, _ in pairs], [z for _, z in pairs]
    return result.logical_x or [own.x for own in qubits], result.logical_z or [own.z for own in qubits]


def _logical_qubits(result: SolveResult, optimized: bool, writer: "_Writer") -> Iterator[str]:
    qubits = result.logical_qubits
    xs, zs = shown_logicals(result)

    def entry(i: int) -> list[str]:
        qubit = qubits[i]
        bounded = "" if qubit.distance else " (bounds, not exact)"
        words = f": {distance_words(qubit.lower_bound, qubit.upper_bound)}{bounded}" if optimized else ""
        operators = [("X", xs[i]), ("Z", zs[i]), *[("error", qubit.error)] * optimized]
        return [f"\nLogical qubit {i + 1}{words}", *(writer.operator(*own) for own in operators)]

    return writer.listed(len(qubits), "logical qubit", entry)


def _enumerators(result: SolveResult, writer: "_Writer") -> Iterator[str]:
    if not (found := result.enumerators):
        return
    counts = zip(found.gauge_group, found.centralizer, strict=True)
    rows = [("weight", "gauge group", "centralizer")]
    rows += [(str(weight), f"{own[0]:,}", f"{own[1]:,}") for weight, own in enumerate(counts) if any(own)]
    widths = [max(map(len, column)) for column in zip(*rows[: _MAX_LINES + 1], strict=True)]
    lines = ["".join(cell.rjust(width + 2) for cell, width in zip(row, widths, strict=True)) for row in rows]
    yield from ("\nElements of each weight, in the gauge group and in the stabilizers' centralizer", lines[0])
    yield from writer.listed(len(lines) - 1, "weight", lambda i: [lines[i + 1]], _MAX_LINES)


def _stabilizers(result: SolveResult, writer: "_Writer") -> Iterator[str]:
    def entry(i: int) -> list[str]:
        lines = [writer.operator(str(i + 1), result.stabilizers[i])]
        if result.stabilizer_products:
            factors = [str(place + 1) for place in result.stabilizer_products[i]]
            lines.append(f"        = measurement{'s' * (len(factors) > 1)} {writer.some(factors)}")
        return lines

    if result.stabilizers:
        yield "\nStabilizers"
    yield from writer.listed(len(result.stabilizers), "stabilizer", entry)


class _Writer:
    def __init__(self, qubits: int, labels: Sequence[str] | None, brief: bool, sparse: bool) -> None:
        self._labels, self._brief, self._sparse = labels, brief, sparse
        self._by_support = sparse or (brief and qubits > _MAX_LETTERS)
        self._picture = None if self._by_support else picturer(labels)
        self.has_cut = False

    def legend(self) -> Iterator[str]:
        if self._by_support and (self._sparse or not self._labels):
            yield "Qubits count from 0."
        if self._labels and (self._sparse or not (self._picture or self._by_support)):
            yield "Qubits, in order: " + " ".join(f"({printable(label)})" for label in self._labels)

    def operator(self, name: str, text: str) -> str:
        if self._sparse:
            drawn = self.some(text.split())
        elif self._by_support:
            factors = [own[0] + self._qubit(own.start()) for own in re.finditer("[XYZ]", text)]
            drawn = f"{f'weight {len(factors)}:':<11} {self.some(factors)}".rstrip()
        else:
            drawn = self._picture(text) if self._picture else text
        return f"  {name:<6}" + drawn.replace("\n", "\n" + " " * 8) + "\n" * ("\n" in drawn)

    def _qubit(self, number: int) -> str:
        return f"({printable(self._labels[number])})" if self._labels else str(number)

    def some(self, words: Sequence[str]) -> str:
        cut = self._brief and len(words) > _MAX_FACTORS
        self.has_cut |= cut
        return " ".join([*words[:_MAX_FACTORS], "..."] if cut else words)

    def listed(
        self, count: int, noun: str, entry: Callable[[int], list[str]], first: int = _FIRST_ENTRIES
    ) -> Iterator[str]:
        shown = count
        if self._brief and count and count * sum(1 + line.count("\n") for line in entry(0)) > _MAX_LINES:
            shown = min(count, first)
        for i in range(shown):
            yield from entry(i)
        if shown < count:
            self.has_cut = True
            yield f"  ... and {plural(count - shown, f'more {noun}')}"


def _summary(result: SolveResult, optimized: bool, answered: bool) -> Iterator[str]:
    yield parameter_words(result, optimized)
    yield _profile(result, optimized, answered)
    counts = (
        (result.qubits, "physical qubit"),
        (len(result.logical_qubits), "logical qubit"),
        (len(result.gauge_qubits), "gauge qubit"),
        (len(result.stabilizers), "stabilizer"),
    )
    yield ", ".join(plural(count, noun) for count, noun in counts)
    if weights := result.stabilizer_weights:
        claim = "the least possible" if result.stabilizer_weights_exact else "upper bounds"
        yield f"Stabilizer weights ({claim}): " + ", ".join(f"{count} x {own}" for own, count in weights.items())
    yield from _answers(result)
    if result.demoted_qubits is not None:
        yield f"{plural(result.demoted_qubits, 'weak logical qubit')} became gauge qubits."
    elif optimized and result.exact:
        yield from _offer(result)
    yield from _structure(result)


def _offer(result: SolveResult) -> Iterator[str]:
    """Of the codes that are left without the weaker qubits, the best in kd²."""
    qubits = result.logical_qubits
    left = [
        (len(qubits) - i, own.lower_bound) for i, own in enumerate(qubits) if own.lower_bound > qubits[0].lower_bound
    ]
    for k, d in sorted(left, key=lambda own: -own[0] * own[1] ** 2)[:1]:
        yield f"With the weaker qubits as gauge qubits it is [[{result.qubits},{k},{d}]]: solve --demote-below {d}"


def _structure(result: SolveResult) -> Iterator[str]:
    if result.components is not None:
        sizes = ", ".join(f"{count} of {size}" for size, count in sorted(Counter(map(len, result.components)).items()))
        yield "Connected." if len(result.components) == 1 else f"Connected components: {sizes} qubits"
    if group := result.automorphisms:
        bound = f"at least {rounded(group.order_at_least)} (a bound, not exact)"
        cliffords = f"; with one-qubit Cliffords, {rounded(group.clifford_order)}" * bool(group.clifford_order)
        yield f"Permutations that keep the gauge group: {rounded(group.order) if group.order else bound}{cliffords}"


def one_line(result: SolveResult, optimized: bool, answered: bool = False) -> str:
    """For one of many codes."""
    answers = list(_answers(result))
    if result.at_least is None or not result.logical_qubits:
        answers.insert(0, _profile(result, optimized, answered).rstrip("."))
    return f"{printable(result.source or '')}: {parameter_words(result, optimized)}  {'; '.join(answers)}"


def _profile(result: SolveResult, optimized: bool, answered: bool) -> str:
    if not result.logical_qubits:
        return "No logical qubits."
    if not optimized:
        return "Not optimized, so no distances."
    cause = "the question needs no more" if answered else "the search was stopped"
    title = "Profile" if result.exact else f"Bounds, not exact ({cause})"
    return f"{title}: {profile_words(result.bounds)}"


def _answers(result: SolveResult) -> Iterator[str]:
    if not result.logical_qubits:
        return
    if asked := result.at_least:
        _, lightest = least_bounds(result.logical_qubits)
        verdict = {True: "yes", False: f"no, an error weighs {lightest}", None: "undecided"}[asked.holds]
        yield f"Distance at least {asked.distance}: {verdict}"
    if result.lightest_errors is not None:
        yield f"Logical errors of weight {result.distance}: {result.lightest_errors:,}"
    if result.x_distance and result.z_distance:
        distances = f"{_typed('X', result.x_distance)}, {_typed('Z', result.z_distance)}"
        yield f"X and Z errors: {distances}{_renaming_words(result)}"


def _renaming_words(result: SolveResult) -> str:
    if not (renaming := result.renaming):
        return ""
    if len(set(renaming.x)) == len(set(renaming.z)) == 1:
        return f", where {renaming.x[0]} counts as X and {renaming.z[0]} as Z on every qubit"
    return ", with the letters renamed qubit by qubit"


def _typed(letter: str, own: TypeDistance) -> str:
    words = distance_words(own.lower_bound or 0, own.upper_bound or 0).replace("d", f"d{letter}")
    return words + " (bounds, not exact)" * (own.distance is None)
