"""Every circuit that is built measures the given operators, with all its detectors and observables."""

import random
from collections import Counter

import pytest
import stim
from benchmarks import codes
from support import brute, random_codes
from support.memories import QUICK, audit, ticks_of, with_logical_qubits

import codequest_gpu as cq
from codequest_gpu.memories import detectors

SHYPS = {"pattern": "X(1+x^2+x^3); Z(1+y^2+y^3)", "periods": (7, 0, 0, 7)}
TORIC = {"pattern": "X(1+x, 1+y); Z(1+y^-1, 1+x^-1)", "periods": (3, 0, 0, 3)}
SUBSYSTEM_TORIC = {"pattern": "X(x, 1, x); X(y, y, 1); Z(1, 1, 1); Z(x*y, y, x)", "periods": (3, 0, 0, 3)}


def rows_of(**placed):
    return cq.solve(**placed, optimize=False).generators.strings()


def sizes_of(circuit):
    return Counter(len(own.targets_copy()) for own in circuit.flattened() if own.name == "DETECTOR")


def check_seeded(kind, seed):
    rng = random.Random(seed)
    rows = with_logical_qubits(kind, seed, 8 if kind == "bicycle" else rng.randint(6, 8))
    asked = {"rounds": rng.choice((1, 2, 3, 9)), "shared_ancillas": seed % 3 == 1, "time_limit": 0.15 * (seed % 2)}
    asked["noise_model"] = rng.choice(("uniform", "si1000"))
    try:
        memory = cq.build_memory(rows, basis=rng.choice("XZ"), **asked, **QUICK)
    except cq.InputError as error:
        assert "no order of the measurements" in str(error)
        return False
    audit(memory.circuit, rows, asked["rounds"])
    assert memory.qubits == memory.circuit.num_qubits and memory.exact
    assert memory.circuit_distance.distance == cq.circuit_distance(memory.circuit, **QUICK).distance
    assert min(memory.circuit_distance.distance, memory.other_basis_distance.distance) <= min(brute.profile(rows))
    return True


@pytest.mark.parametrize("kind", random_codes.KINDS)
def test_seeded_codes(kind):
    assert sum(check_seeded(kind, seed) for seed in range(6)) >= 3


@pytest.mark.slow
@pytest.mark.parametrize("kind", random_codes.KINDS)
def test_many_seeded_codes(kind):
    assert sum(check_seeded(kind, seed) for seed in range(6, 100)) >= 50


@pytest.mark.parametrize("order", ["XZ", "ZX", "XXZZ", "XZZX", "xxxzzz"])
@pytest.mark.parametrize("rounds", [1, 4, 23])
def test_each_order_takes_every_measurement_as_often_as_asked(order, rounds):
    rows = codes.bacon_shor(3, 3, periodic=True)
    for basis in "XZ":
        audit(cq.memory_circuit(rows, order=order, rounds=rounds, basis=basis, time_limit=0, **QUICK), rows, rounds)


@pytest.mark.parametrize("model", ["uniform", "si1000"])
@pytest.mark.parametrize("order", ["XXZZ", "XZZ"])
def test_a_searched_schedule_with_several_tasks_for_an_ancilla(order, model):
    rows = rows_of(**SUBSYSTEM_TORIC)
    asked = {"order": order, "noise_model": model, "shared_ancillas": order == "XZZ", "rounds": 4}
    memory = cq.build_memory(**SUBSYSTEM_TORIC, **asked, **QUICK)
    audit(memory.circuit, rows, 4 * (order == "XXZZ"))
    assert memory.circuit_distance.distance == 3 and memory.ancillas == (18 if order == "XZZ" else 36)
    assert memory.schedule["period"] <= 4 * len(order)


@pytest.mark.parametrize(
    "rows",
    [
        ["ZZI", "IZZ"],
        ["XXII", "XXII", "IIII", "ZZZI"],
        ["III"],
        ["XI", "ZI"],
        ["YYYY", "ZZZZ"],
        ["XXXX", "ZZZZ", "YYYY"],
    ],
    ids=" ".join,
)
def test_odd_codes(rows):
    for basis in "XZ":
        audit(cq.build_memory(rows, basis=basis, rounds=8, time_limit=1, **QUICK).circuit, rows, 8)


def test_a_subsystem_code_has_its_relations_and_short_products():
    circuit = cq.memory_circuit(**SHYPS, rounds=4, time_limit=0, **QUICK)
    # 21 relations of 4 outcomes in each layer; 12 stabilizers of 4 outcomes, between each two layers of a kind.
    assert not len(circuit.missing_detectors())
    assert max(sizes_of(circuit)) == 8 and sizes_of(circuit)[8] == 12 * 2 * 3 and sizes_of(circuit)[4] >= 21 * 7


def test_a_kind_that_is_measured_twice_running_has_a_detector_for_each_outcome():
    rows = codes.bacon_shor(4, 4)
    plain, twice = (cq.memory_circuit(rows, order=order, rounds=4, **QUICK) for order in ("XZ", "XXZZ"))
    assert (sizes_of(plain)[2], sizes_of(twice)[2]) == (0, 2 * len(rows))


@pytest.mark.parametrize("placed", [TORIC, SUBSYSTEM_TORIC], ids=["toric", "subsystem toric"])
@pytest.mark.parametrize("order", [None, "XXZZ"])
def test_a_matchable_code_gets_matchable_detectors(placed, order):
    circuit = cq.memory_circuit(**placed, order=order, rounds=4, **QUICK)
    assert circuit.detector_error_model(decompose_errors=True).shortest_graphlike_error().num_errors == 3


def test_the_middle_of_a_long_circuit_is_repeated_and_is_what_solving_it_gives(monkeypatch):
    short = cq.memory_circuit(**SUBSYSTEM_TORIC, rounds=12, time_limit=0, **QUICK)
    monkeypatch.setattr(detectors, "_SOLVED_PERIODS", 50)
    whole = cq.memory_circuit(**SUBSYSTEM_TORIC, rounds=12, time_limit=0, **QUICK)
    assert short == whole and any(isinstance(own, stim.CircuitRepeatBlock) for own in short)


def test_a_code_that_is_css_in_other_letters_has_no_noiseless_ends():
    rows = random_codes.rotated(codes.surface(3, 3), random.Random(1))
    memory = cq.build_memory(rows, **QUICK)
    audit(memory.circuit, rows, 3)
    assert not ticks_of(memory.circuit)[1]
    assert (memory.circuit_distance.distance, memory.other_basis_distance.distance) == (3, 3)


@pytest.mark.parametrize(
    "placed", [TORIC, {"tiling": "kagome", "radius": 1, "labeling": "XXXY-XXXY-XYXY"}], ids=["pattern", "labeling"]
)
def test_a_lattice_gives_every_qubit_its_own_place(placed):
    circuit = cq.memory_circuit(**placed, rounds=2, time_limit=0, **QUICK)
    places = circuit.get_final_qubit_coordinates()
    assert len({tuple(place) for place in places.values()}) == circuit.num_qubits
    assert {len(place) for place in circuit.get_detector_coordinates().values()} == {3}


def test_an_ancilla_lies_among_its_qubits():
    places = cq.memory_circuit(pattern="X(1+x); Z(1+y)", periods=(4, 0, 0, 4), **QUICK).get_final_qubit_coordinates()
    assert (places[0], places[4], places[16], places[17]) == ([0, 0], [1, 0], [0.5, 0], [0, 0.5])
    assert places[16 + 2 * 12] == [-0.5, 0]  # across the seam


def test_without_a_lattice_qubits_have_no_place():
    assert not cq.memory_circuit(random_codes.STEANE, time_limit=0, **QUICK).get_final_qubit_coordinates()
