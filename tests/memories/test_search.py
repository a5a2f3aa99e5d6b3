"""The search for a schedule: each of its models and formulas against Stim or brute force, and what it reaches."""

import math
import random
from itertools import combinations, product

import numpy as np
import pytest
from benchmarks import codes
from benchmarks.noise import GOALS
from support import random_codes
from support.memories import MEANS, QUICK, circuit_of, cycle_of, distance_of, random_orders, small_css

import codequest_gpu as cq
from codequest_gpu.memories.formula import Nogoods, OrderFormula
from codequest_gpu.memories.hooks import HookSector
from codequest_gpu.memories.interleaving import ROUNDS, TimedSector
from codequest_gpu.memories.schedule import Schedule
from codequest_gpu.memories.search import ScheduleSearch
from codequest_gpu.memories.symmetry import Symmetries
from codequest_gpu.memories.timing import Style, TimingFormula

TORIC = codes.bivariate_bicycle(3, 3, [(0, 0), (1, 0)], [(0, 0), (0, 1)])
SQUARE = ["XXXXII", "IIXXXX", "ZZZZII", "IIZZZZ"]
INTERLEAVED = Style(interleaved=True, aligned=False)


def trivial(cycle):
    return np.arange(len(cycle.code.gates))


def no_nogoods(cycle):
    return Nogoods(trivial(cycle)[None])


def sector_of(cycle, kind):
    return HookSector(cycle.code, kind, MEANS, math.inf)


def random_solution(formula, rng, assumed=()):
    wishes = [literal * rng.choice((1, -1)) for literal in formula._earlier.values()]
    return formula.solve(assumed, 10**6, rng.sample(wishes, len(wishes))) and formula.schedule()


def pairings(gates):
    a, b, c, d = gates
    return [(a, b, c, d), (a, c, b, d), (a, d, b, c)]


def is_deterministic(schedule):
    try:
        return bool(circuit_of(schedule, "Z", 4).detector_error_model())
    except ValueError:
        return False


@pytest.mark.parametrize("rows", [SQUARE, random_codes.FIVE_QUBIT[:2]], ids=["CSS", "not CSS"])
def test_random_ticks_disturb_the_measurements_just_when_stim_says_so(rows):
    cycle, rng, verdicts = cycle_of(rows), random.Random(0), []
    while len(verdicts) < 30:
        starts = {task: rng.randrange(8) for task in cycle.tasks}
        ticks = {slot: starts[task] + rng.randrange(8) for task in cycle.tasks for slot in cycle.slots(task)}
        flaw = (schedule := Schedule(cycle, 9, ticks)).flaw()
        if flaw is None or "disturb" in flaw:
            verdicts.append(flaw is None)
            assert is_deterministic(schedule) == verdicts[-1]
    assert 0 < sum(verdicts) < len(verdicts)


@pytest.mark.parametrize("rows", [["XXI", "ZZI"], ["XXI", "IZZ"], ["XXII", "ZZZI"]], ids=" ".join)
@pytest.mark.parametrize("shared", [False, True])
def test_the_solutions_of_the_formula_are_the_schedules_without_a_flaw(rows, shared):
    cycle = cycle_of(rows, shared=shared)
    slots = [slot for task in cycle.tasks for slot in cycle.slots(task)]
    formula, rng = (
        TimingFormula(cycle, INTERLEAVED, cycle.least_period, trivial(cycle), no_nogoods(cycle)),
        random.Random(0),
    )
    every, valid = list(product(range(formula.ticks), repeat=len(slots))), 0
    flawless = [
        own for own in every[::7] if not Schedule(cycle, formula.period, dict(zip(slots, own, strict=True))).flaw()
    ]
    for own in flawless + rng.sample(every, 300):
        ticks = dict(zip(slots, own, strict=True))
        fixed = [sign * formula._has_acted(slot, tick - (sign < 0)) for slot, tick in ticks.items() for sign in (1, -1)]
        valid += (solved := formula.solve(fixed, 10**6))
        assert solved == (Schedule(cycle, formula.period, ticks).flaw() is None)
    assert valid


@pytest.mark.parametrize("seed", range(8))
def test_in_turn_the_distance_of_the_hooks_is_that_of_the_circuit(seed):
    cycle = cycle_of(small_css(seed) if seed > 1 else codes.surface(3 + seed, 4), "XZ")
    orders = random_orders(cycle, random.Random(seed))
    for kind, basis in ("XZ", "ZX"):
        found = sector_of(cycle, kind).failures(orders, trivial(cycle))
        assert found.weight == distance_of(Schedule.in_turn(cycle, orders), basis, 1 + seed % 3)


@pytest.mark.parametrize("seed", range(4))
def test_hooks_that_are_not_css_bound_the_distance(seed):
    cycle = cycle_of(random_codes.FIVE_QUBIT if seed else codes.cyclic("XZIZXII"))
    orders = random_orders(cycle, random.Random(seed))
    found = sector_of(cycle, None).failures(orders, trivial(cycle))
    assert found.weight <= min(distance_of(Schedule.in_turn(cycle, orders), basis, 3) for basis in "XZ")


@pytest.mark.parametrize("seed", range(6))
def test_the_count_of_lightest_failures_is_that_of_brute_force_under_any_group(seed):
    cycle, rng = cycle_of(TORIC if seed % 3 else random_codes.FIVE_QUBIT), random.Random(seed)
    groups, sector = Symmetries(cycle).groups, sector_of(cycle, "X" if seed % 3 else None)
    leaders, _ = rng.choice(groups[:-1] or groups)
    ranks = {leader: rng.random() for leader in leaders.tolist()}
    orders = [sorted(gates, key=lambda gate: ranks[leaders[gate]]) for gates in cycle.code.gates_of]
    found = sector.failures(orders, leaders)
    errors = combinations(range(len(found._model)), found.weight)
    count = sum(own[0] < len(found._hooks) and found._model.is_logical(list(own)) for own in errors)
    assert found.tally[0] == count == sector.failures(orders, trivial(cycle)).tally[0]


def test_the_groups_keep_the_measurements_and_put_no_two_gates_of_a_qubit_in_one_orbit():
    cycle = cycle_of(TORIC)
    gates, symmetries = cycle.code.gates, Symmetries(cycle)
    assert len(np.unique(symmetries.groups[0][0])) <= 8 and len(symmetries.elements) == 72
    for leaders, _ in symmetries.groups:
        assert all(len(set(leaders[own])) == len(own) for own in (*cycle.code.gates_on, *cycle.code.gates_of))
    for element in symmetries.elements:
        for part in (0, 1):
            assert len({(gate[part], gates[image][part]) for gate, image in zip(gates, element, strict=True)}) == 18


def test_a_witness_rules_out_only_orders_that_fall_short_and_their_images_too():
    cycle, rng = cycle_of(codes.surface(4, 4)), random.Random(0)
    sector, nogoods = sector_of(cycle, "X"), Nogoods(Symmetries(cycle).elements)
    for _ in range(3):
        found = sector.failures(random_orders(cycle, rng), trivial(cycle))
        nogoods.witnesses += [(own, sector.cap) for own in found.witnesses()]
    formula, refuted = OrderFormula(cycle.code, trivial(cycle), nogoods), 0
    for _ in range(40):
        orders = random_orders(cycle, rng)
        present, weight = list(map(formula.has, sector.hooks(orders))), sector.failures(orders, trivial(cycle)).weight
        for target in (3, 4):
            if not formula.solve([formula.reaches(target), *present], 10**6):
                refuted += 1
                assert weight < target
    assert refuted > 20


@pytest.mark.parametrize("rows", [random_codes.STEANE, codes.surface(3, 3), SQUARE], ids=range(3))
def test_the_ceiling_is_the_best_of_all_orders(rows):
    cycle = cycle_of(rows, "XZ")
    search = ScheduleSearch(cycle, Symmetries(cycle), Style(False, False), MEANS)
    search.run(30)
    best = []
    for sector in (sector_of(cycle, kind) for kind in "XZ"):
        ways = enumerate(cycle.code.gates_of)
        choices = [pairings(gates) if i in sector.measurements and len(gates) == 4 else [gates] for i, gates in ways]
        best.append(max(sector.failures(orders, trivial(cycle)).weight for orders in product(*choices)))
    assert search.ceiling == min(best) == min(distance_of(search.schedule, basis, 2) for basis in "XZ")


@pytest.mark.parametrize("seed", range(4))
def test_the_model_in_time_is_stims_and_its_reasons_hold_of_other_schedules(seed):
    cycle, rng = cycle_of((random_codes.STEANE, TORIC, small_css(1), codes.surface(3, 3))[seed]), random.Random(seed)
    formula = TimingFormula(cycle, INTERLEAVED, cycle.least_period + 2, trivial(cycle), no_nogoods(cycle))
    sector = TimedSector(cycle, Symmetries(cycle), basis := "XZ"[seed % 2])
    for _ in range(3):
        schedule = random_solution(formula, rng)
        distance = distance_of(schedule, basis, ROUNDS)
        assert sector.lighter_error(schedule, distance, MEANS, math.inf) is False
        reasons = sector.lighter_error(schedule, distance + 1, MEANS, math.inf)
        holding = [formula._less(one, other, lag * formula.period) for one, other, lag in reasons.precedences]
        other = random_solution(formula, rng, [*holding, *map(formula.has, reasons.hooks)])
        assert other.ticks != schedule.ticks and distance_of(other, basis, ROUNDS) <= distance
        formula.rule_out(reasons)
        assert not formula.solve([*holding, *map(formula.has, reasons.hooks)], 10**6)


def test_among_equals_it_takes_fewer_failures(monkeypatch):
    def failures():
        search = ScheduleSearch(cycle := cycle_of(random_codes.FIVE_QUBIT), Symmetries(cycle), INTERLEAVED, MEANS)
        search.run(30)
        found = sector_of(cycle, None).failures(search.schedule.orders, trivial(cycle))
        return found.weight, found.tally[0]

    best = failures()
    monkeypatch.setattr(ScheduleSearch, "_lessen_failures", lambda self: None)
    assert best[0] == failures()[0] and best[1] < failures()[1]


@pytest.mark.parametrize("distance", [3, 5, 7])
def test_the_surface_code_gets_its_distance_in_four_layers_of_gates(distance):
    rows = random_codes.permuted(codes.surface(distance, distance), random.Random(distance))
    memory = cq.build_memory(rows, **QUICK)
    assert (memory.circuit_distance.distance, memory.other_basis_distance.distance) == (distance, distance)
    assert memory.schedule["period"] == 5 and max(map(max, memory.schedule["ticks"])) == 3
    assert len(memory.circuit.shortest_graphlike_error()) == distance


def test_an_oblong_code_keeps_both_its_distances():
    memory = cq.build_memory(codes.surface(3, 5), **QUICK)
    assert {memory.circuit_distance.distance, memory.other_basis_distance.distance} == {3, 5}


@pytest.mark.slow
@pytest.mark.parametrize("name", GOALS)
def test_the_goals(name):
    code, goal = GOALS[name]
    memory = cq.build_memory(**code, time_limit=60, **QUICK)
    assert memory.exact and not len(memory.circuit.missing_detectors())
    assert min(memory.circuit_distance.distance, memory.other_basis_distance.distance) >= goal
    assert cq.circuit_distance(memory.circuit).distance == memory.circuit_distance.distance


@pytest.mark.slow
def test_only_interleaving_gives_the_code_on_108_qubits_its_distance():
    memory = cq.build_memory(**GOALS["[[108,20,6]]"][0], order="XZ", **QUICK)
    assert memory.ceiling == memory.circuit_distance.distance == 5
