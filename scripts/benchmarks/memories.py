"""Noisy memory circuits, as Stim's objects. The benchmarks and the tests both use them."""

import stim

from benchmarks.codes import Monomials
from codequest_gpu.algebra import gf2

NOISE = 0.001
# Which of its six qubits an X check and a Z check meet in each layer, as in Bravyi et al., arXiv:2308.07915.
_BICYCLE_LAYERS = {"X": (None, 1, 4, 3, 5, 0, 2), "Z": (3, 5, 0, 1, 2, 4, None)}

Schedule = dict[str, list[list[int | None]]]  # for each X and Z check, the qubit that it meets in each layer


def generated(task: str, distance: int, rounds: int) -> stim.Circuit:
    """One of Stim's own, with every kind of noise that it offers."""
    kinds = "after_clifford_depolarization", "after_reset_flip_probability", "before_measure_flip_probability"
    noise = dict.fromkeys((*kinds, "before_round_data_depolarization"), NOISE)
    return stim.Circuit.generated(task, distance=distance, rounds=rounds, **noise)


def bicycle(width: int, height: int, a: Monomials, b: Monomials, rounds: int, basis: str = "Z") -> stim.Circuit:
    """The code of `codes.bivariate_bicycle`, in seven layers of gates a round."""
    half, cells = width * height, [(x, y) for x in range(width) for y in range(height)]

    def check(x: int, y: int, kind: str) -> list[int | None]:
        sign, monomials = (1, [*a, *b]) if kind == "X" else (-1, [*b, *a])
        cells = [(x + sign * i) % width * height + (y + sign * j) % height for i, j in monomials]
        return [None if place is None else place // 3 * half + cells[place] for place in _BICYCLE_LAYERS[kind]]

    return css({kind: [check(x, y, kind) for x, y in cells] for kind in "XZ"}, 2 * half, rounds, basis)


def css(schedule: Schedule, qubits: int, rounds: int, basis: str = "Z") -> stim.Circuit:
    """With an ancilla for each check, detectors of both bases, and every logical qubit as an observable."""
    checks = [(kind, layers) for kind in "XZ" for layers in schedule[kind]]
    supports = {kind: [gf2.row_of([q for q in own if q is not None]) for own in schedule[kind]] for kind in "XZ"}
    data, count = list(range(qubits)), len(checks)
    own = [i for i, (kind, _) in enumerate(checks) if kind == basis]
    lines = [_reset(basis, data), *_round(checks, qubits), *(_parity("DETECTOR", [i - count]) for i in own)]
    if rounds > 1:
        detectors = [_parity("DETECTOR", [i - count, i - 2 * count]) for i in range(count)]
        lines += [f"REPEAT {rounds - 1} {{", *_round(checks, qubits), *detectors, "}"]
    lines.append(_gate(f"M{basis}({NOISE})", data))
    for i, support in zip(own, supports[basis], strict=True):
        lines.append(_parity("DETECTOR", [i - count - qubits, *(q - qubits for q in gf2.bits(support))]))
    others, known = gf2.transpose(supports["XZ"[basis == "X"]], qubits), gf2.Span(supports[basis])
    for number, logical in enumerate(filter(known.add, gf2.dependencies(others))):
        lines.append(_parity(f"OBSERVABLE_INCLUDE({number})", [q - qubits for q in gf2.bits(logical)]))
    return stim.Circuit("\n".join(lines))


def _round(checks: list[tuple[str, list[int | None]]], qubits: int) -> list[str]:
    ancillas = {kind: [qubits + i for i, (own, _) in enumerate(checks) if own == kind] for kind in "XZ"}
    lines = [*(_reset(kind, ancillas[kind]) for kind in "XZ"), _gate(f"DEPOLARIZE1({NOISE})", list(range(qubits)))]
    for layer in zip(*(layers for _, layers in checks), strict=True):
        pairs = [(qubits + i, q)[:: 1 if checks[i][0] == "X" else -1] for i, q in enumerate(layer) if q is not None]
        targets = [qubit for pair in pairs for qubit in pair]
        lines += ["TICK", _gate("CX", targets), _gate(f"DEPOLARIZE2({NOISE})", targets)]
    return [*lines, "TICK", *(_gate(f"M{kind}({NOISE})", ancillas[kind]) for kind in "XZ"), "TICK"]


def _reset(basis: str, qubits: list[int]) -> str:
    flip = "XZ"[basis == "X"]
    return f"{_gate(f'R{basis}', qubits)}\n{_gate(f'{flip}_ERROR({NOISE})', qubits)}"


def _gate(name: str, qubits: list[int]) -> str:
    return " ".join([name, *map(str, qubits)])


def _parity(name: str, outcomes: list[int]) -> str:
    return " ".join([name, *(f"rec[{outcome}]" for outcome in outcomes)])
