"""A circuit's distance and its witness, as text."""

from collections.abc import Iterator

from codequest_gpu.circuits.result import CircuitResult, Fault
from codequest_gpu.codes.result import distance_words
from codequest_gpu.table import Table, plural

_HEADINGS = ">tick", "noise", "after", "error", "detectors", "observables"


def write_circuit_result(result: CircuitResult) -> None:
    """To standard output."""
    print(*_summary(result), sep="\n")
    if result.witness:
        print(f"\n{'A lightest error' if result.exact else 'The lightest error found'}:")
        Table.sparse(_HEADINGS, list(map(_row, result.witness))).write()


def _summary(result: CircuitResult) -> Iterator[str]:
    if result.lower_bound is None:
        yield "No set of faults flips an observable without flipping a detector."
    elif result.exact:
        yield f"Circuit distance: {result.distance}"
    else:
        cause = "the question needs no more" if result.is_answered() else "the search was stopped"
        yield f"Bounds, not exact ({cause}): {distance_words(result.lower_bound, len(result.witness))}"
    if asked := result.at_least:
        verdict = {True: "yes", False: f"no, an error has {plural(len(result.witness), 'fault')}", None: "undecided"}
        yield f"Distance at least {asked.distance}: {verdict[asked.holds]}"
    counts = (result.faults, "fault"), (result.detectors, "detector"), (result.observables, "observable")
    yield ", ".join(plural(count, noun) for count, noun in counts)


def _row(fault: Fault) -> list[object]:
    flipped = [
        " ".join(f"{letter}{i}" for i in own) for letter, own in (("D", fault.detectors), ("L", fault.observables))
    ]
    if not (place := fault.location):
        return [None, None, None, None, *flipped]
    effects = [place.pauli, None if place.measurement is None else f"flips outcome {place.measurement}"]
    noise = " ".join([place.gate, *map(str, place.qubits)])
    return [place.tick, noise, place.after, ", ".join(filter(None, effects)), *flipped]
