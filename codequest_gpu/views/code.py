"""A solved code as lines of text: its parameters, its profile, then its operators."""

from collections.abc import Iterator, Sequence

from codequest_gpu.distance.result import SolveResult
from codequest_gpu.views.pictures import picturer
from codequest_gpu.views.text import distance_words, plural, printable, profile_words


def code_lines(result: SolveResult, optimized: bool, labels: Sequence[str] | None = None) -> Iterator[str]:
    yield from _summary(result, optimized)
    picture = picturer(labels)
    if labels and not picture:
        yield "Qubits, in order: " + " ".join(f"({printable(label)})" for label in labels)

    def operator(name: str, text: str) -> str:
        drawn = picture(text) if picture else text
        return f"  {name:<6}" + drawn.replace("\n", "\n" + " " * 8) + "\n" * ("\n" in drawn)

    for number, qubit in enumerate(result.logical_qubits, start=1):
        bounded = "" if qubit.distance else " (bounds, not exact)"
        words = f": {distance_words(qubit.lower_bound, qubit.upper_bound)}{bounded}" if optimized else ""
        yield f"\nLogical qubit {number}{words}"
        yield operator("X", qubit.x)
        yield operator("Z", qubit.z)
        if optimized:
            yield operator("error", qubit.error)
    if result.stabilizers:
        yield "\nStabilizers"
    for number, stabilizer in enumerate(result.stabilizers, start=1):
        yield operator(str(number), stabilizer)
    for number, gauge in enumerate(result.gauge_qubits, start=1):
        yield f"\nGauge qubit {number}"
        yield operator("X", gauge.x)
        yield operator("Z", gauge.z)


def _summary(result: SolveResult, optimized: bool) -> Iterator[str]:
    n, k, r = result.qubits, len(result.logical_qubits), len(result.gauge_qubits)
    if not k:
        distance, profile = "-", "No logical qubits."
    elif not optimized:
        distance, profile = "?", "Not optimized, so no distances."
    else:
        lower, upper = (min(column) for column in list(zip(*result.bounds, strict=True))[:2])
        distance = str(lower) if lower == upper else distance_words(lower, upper)
        title = "Profile" if result.exact else "Bounds, not exact (the search was stopped)"
        profile = f"{title}: {profile_words(result.bounds)}"
    counts = (
        (n, "physical qubit"),
        (k, "logical qubit"),
        (r, "gauge qubit"),
        (len(result.stabilizers), "stabilizer"),
    )
    yield f"[[{n}, {k}, {r}, {distance}]]"
    yield profile
    yield ", ".join(plural(count, noun) for count, noun in counts)
