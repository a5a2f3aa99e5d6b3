"""Real circuits: known distances, Stim's own searches, and the places of a witness."""

import random

import pytest
import stim
from benchmarks import codes, memories
from support import command
from support.error_models import NO_WITNESSES

import codequest_gpu as cq

TASKS = "repetition_code:memory", "surface_code:rotated_memory_x", "surface_code:unrotated_memory_z"


def errors_of(model):
    """What each `error` instruction flips, by Stim's own unrolling."""
    errors = []
    for instruction in model.flattened():
        if instruction.type == "error" and instruction.args_copy()[0]:
            errors.append(set())
            for target in instruction.targets_copy():
                errors[-1] ^= {str(target)} - {"^"}
    return errors


def assert_witness(result, model):
    known, flipped = errors_of(model), set()
    for fault in result.witness:
        own = {*(f"D{i}" for i in fault.detectors), *(f"L{i}" for i in fault.observables)}
        assert own in known
        flipped ^= own
    assert flipped and all(name[0] == "L" for name in flipped)


def thinned(circuit, rng):
    """With most of the noise left out."""
    result = stim.Circuit()
    for own in circuit.flattened():
        if own.name.startswith("DEPOLARIZE") or own.name.endswith("_ERROR"):
            groups = [group for group in own.target_groups() if rng.random() < 0.3]
            result.append(own.name, [target for group in groups for target in group], own.gate_args_copy())
        else:
            result.append(own)
    return result


def surface(distance, hooks_along_logicals):
    """The rotated code, where the last two gates of a check may lie along a logical operator."""
    orders = {"X": ((0, 0), (1, 0), (0, 1), (1, 1)), "Z": ((0, 0), (0, 1), (1, 0), (1, 1))}
    if hooks_along_logicals:
        orders = {"X": orders["Z"], "Z": orders["X"]}
    schedule = {"X": [], "Z": []}
    for x in range(-1, distance):
        for y in range(-1, distance):
            kind = "XZ"[(x + y) % 2]
            if 0 <= (x if kind == "X" else y) < distance - 1:
                cells = [(x + i, y + j) for i, j in orders[kind]]
                schedule[kind].append([i * distance + j if {i, j} <= set(range(distance)) else None for i, j in cells])
    return memories.css(schedule, distance**2, distance)


@pytest.mark.parametrize("task", TASKS)
@pytest.mark.parametrize("distance", [2, 3, 5])
def test_graphlike_circuits_agree_with_stims_search(task, distance):
    circuit = memories.generated(task, distance, 4)
    for own in circuit, *(thinned(circuit, random.Random(seed)) for seed in range(3 * (distance > 2))):
        if (result := cq.circuit_distance(own, notify=print)).distance:
            assert result.distance == len(own.shortest_graphlike_error(ignore_ungraphlike_errors=False))
            assert_witness(result, own.detector_error_model())
        else:
            with pytest.raises(ValueError, match="Failed to find any"):
                own.shortest_graphlike_error(ignore_ungraphlike_errors=False)
    assert cq.circuit_distance(circuit, reductions=cq.Reductions(cycles=False)).distance == distance


@pytest.mark.parametrize("distance", [3, 5, 7])
def test_a_bad_schedule_halves_the_distance_and_the_witness_shows_the_hooks(distance):
    good, bad = (cq.circuit_distance(surface(distance, hooks)) for hooks in (False, True))
    assert (good.distance, bad.distance) == (distance, (distance + 1) // 2)
    hooks = [fault.location for fault in bad.witness if max(fault.location.qubits) >= distance**2]
    assert len(hooks) >= distance // 2 and all(place.after.startswith("CX") for place in hooks)


@pytest.mark.parametrize(("distance", "expected"), [(3, 2), (5, 3), (7, 4)])
def test_coupled_bases_agree_with_stims_search_of_hyperedges(distance, expected):
    circuit = memories.generated("color_code:memory_xyz", distance, 3)
    result = cq.circuit_distance(circuit)
    assert_witness(result, circuit.detector_error_model())
    theirs = circuit.search_for_undetectable_logical_errors(
        dont_explore_detection_event_sets_with_size_above=3,
        dont_explore_edges_with_degree_above=4,
        dont_explore_edges_increasing_symptom_degree=False,
    )
    assert result.distance == len(theirs) == expected


@pytest.mark.parametrize(
    ("code", "expected"), [((72, 12, 6), 6), pytest.param((144, 12, 12), 10, marks=pytest.mark.slow)]
)
@pytest.mark.parametrize("basis", "XZ")
def test_bicycle_codes_keep_their_distance_when_detectors_are_shuffled(code, expected, basis):
    circuit, rng = memories.bicycle(*codes.BICYCLES[code], code[2], basis), random.Random(0)
    model = circuit.detector_error_model()
    names = [f"D{i}" for i in range(model.num_detectors)]
    renamed = dict(zip(names, rng.sample(names, len(names)), strict=True))
    lines = [f"error(0.1) {' '.join(renamed.get(own, own) for own in sorted(error))}" for error in errors_of(model)]
    shuffled = stim.DetectorErrorModel("\n".join(rng.sample(lines, len(lines))))
    for source, own in (circuit, model), (shuffled, shuffled):
        result = cq.circuit_distance(source)
        assert (result.distance, result.observables) == (expected, 12)
        assert_witness(result, own)


def test_wrong_or_missing_coordinates_change_nothing():
    circuit, rng = memories.generated(TASKS[1], 5, 5).flattened(), random.Random(0)
    results = [cq.circuit_distance(circuit)]
    for count in 0, 3:
        changed = stim.Circuit()
        for own in circuit:
            coordinates = [rng.randrange(9) for _ in range(count)]
            changed.append(
                own.name, own.targets_copy(), coordinates if own.name == "DETECTOR" else own.gate_args_copy()
            )
        results.append(cq.circuit_distance(changed))
    assert results[0].distance == 5 and results[0] == results[1] == results[2]


def test_one_bad_round_among_many_is_not_folded_away(folding):
    """Half of a lightest error, as one fault that can happen in one place only."""
    circuit = memories.bicycle(*codes.BICYCLES[72, 12, 6], 9)
    model, errors = circuit.detector_error_model().flattened(), cq.circuit_distance(circuit).witness[:3]
    names = [f"D{i}" for own in errors for i in own.detectors] + [f"L{i}" for own in errors for i in own.observables]
    model += stim.DetectorErrorModel(f"error(0.1) {' '.join(names)}")
    assert cq.circuit_distance(model, reductions=NO_WITNESSES).distance == 4


@pytest.mark.parametrize("task", [TASKS[1], "color_code:memory_xyz"])
def test_the_errors_at_a_witnesss_places_flip_an_observable_and_no_detector(task):
    """Each is put into the circuit, with no other noise, and Stim simulates that."""
    circuit = thinned(memories.generated(task, 5, 4), random.Random(1))
    result, certain, tick = cq.circuit_distance(circuit), stim.Circuit(), 0
    places = [fault.location for fault in result.witness]
    for own in circuit:
        tick += own.name == "TICK"
        if not own.name.startswith("DEPOLARIZE") and not own.name.endswith("_ERROR"):
            certain.append(own)
            continue
        groups = [tuple(target.value for target in group) for group in own.target_groups()]
        for place in [
            place for place in places if (place.tick, place.gate) == (tick, own.name) and place.qubits in groups
        ]:
            certain += stim.Circuit(f"E(1) {place.pauli.replace('*', ' ')}")
            places.remove(place)
    events, flips = certain.compile_detector_sampler().sample(1, separate_observables=True)
    assert not places and flips.any() and not events.any() and result.distance >= 3


def test_a_flipped_outcome_is_a_place_too():
    circuit = "R 0 1\nREPEAT 3 {\nTICK\nMPP(0.1) Z0*Z1\n}\nDETECTOR rec[-1] rec[-2]\nOBSERVABLE_INCLUDE(0) rec[-1]"
    places = [fault.location for fault in cq.circuit_distance(circuit).witness]
    assert places == [cq.Location(tick, "MPP", (0, 1), None, tick - 1, None) for tick in (2, 3)]
    assert "flips outcome 2" in command.run("circuit", "distance", "-", stdin=circuit).stdout
