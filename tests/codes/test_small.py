"""The native search for small codes, against brute force and against the planner."""

import random
import time
from dataclasses import replace
from itertools import count, islice

import pytest
from benchmarks import codes, screening
from support import brute, random_codes
from support.random_codes import KINDS, STEANE, random_code

import codequest_gpu
from codequest_gpu import native
from codequest_gpu.algebra.pauli import Paulis
from codequest_gpu.algebra.verification import verify
from codequest_gpu.api import screening as many
from codequest_gpu.backends.cpu import CpuBackend
from codequest_gpu.codes import small
from codequest_gpu.codes.solver import Solver
from codequest_gpu.distance.options import SearchOptions

QUESTIONS = [{}, {"distance_only": True}, *({"at_least": d} for d in (2, 4, 5, 7, 10**30))]


@pytest.fixture(params=["portable", "avx2", "avx512"])
def build(request, monkeypatch):
    if request.param not in native.builds():
        pytest.skip(f"this processor cannot run the {request.param} build")
    monkeypatch.setattr(native, "best", lambda: native.load(request.param))


def natively(rows, **options):
    return small.solve_small([Paulis.from_strings(rows)], SearchOptions(**options), 1)[0]


def planned(rows, **options):
    (solver := Solver(Paulis.from_strings(rows), CpuBackend(1), SearchOptions(**options))).run()
    return solver.result()


def assert_agrees(rows):
    """Whatever it answers; and says whether it has answered everything."""
    truth, answered = planned(rows), True
    distances = [qubit.distance for qubit in truth.logical_qubits]
    for question in QUESTIONS:
        if not (result := natively(rows, **question)):
            answered = False
            continue
        assert not any(check.failure for check in verify(result.to_json(), rows))
        assert (result.stabilizers, result.gauge_qubits) == (truth.stabilizers, truth.gauge_qubits)
        assert (result.logical_x is None) == (truth.logical_x is None)
        for own, distance in zip(result.logical_qubits, distances, strict=True):
            assert own.lower_bound <= distance <= own.upper_bound
        if "at_least" in question:
            assert result.at_least.holds is all(distance >= question["at_least"] for distance in distances)
        else:
            assert result.distance == truth.distance and (question or result.profile == truth.profile)
    return answered


@pytest.mark.parametrize("kind", KINDS)
def test_profiles_and_operators_match_brute_force(kind):
    for seed in range(6):
        result = natively(rows := random_code(kind, seed, 8 + seed))
        assert result.profile == brute.profile(rows)
        brute.assert_valid(result, rows)
        assert brute.distances_of(result) == [qubit.distance for qubit in result.logical_qubits]


@pytest.mark.parametrize("kind", KINDS)
def test_every_question_gets_the_planners_answer(build, kind):
    sizes = (18, 22, 26, 30, *(40, 50, 66) * (kind in ("css", "bicycle", "sparse")))
    assert sum(assert_agrees(random_code(kind, seed, qubits)) for seed, qubits in enumerate(sizes)) >= 3


@pytest.mark.parametrize("qubits", [63, 64, 65, 128, 129, 192, 193, 256])
def test_on_either_side_of_a_word(build, monkeypatch, qubits):
    rng = random.Random(qubits)
    dense = random_codes.side_by_side(codes.dense(22, 2, qubits, gauge=1), codes.bacon_shor(1, qubits - 23), ["Y"])
    for rows in (dense, random_codes.side_by_side(codes.colour(7), codes.bacon_shor(qubits - 37, 1))):
        assert assert_agrees(random_codes.permuted(rows, rng))
    monkeypatch.setattr(small, "BUDGET_SECONDS", 1e6)
    rows = codes.dense(qubits, 6, qubits, gauge=qubits - 13 - 2 * qubits.bit_length())
    assert natively(rows).profile == planned(rows).profile


@pytest.mark.parametrize(
    "rows",
    [["I"], ["III"], ["X"], ["X", "Z"], ["XX", "ZZ", "YY", "II"], STEANE * 100, codes.bacon_shor(9, 9, periodic=True)],
    ids=lambda rows: f"{len(rows)} x {rows[0][:4]}",
)
def test_odd_inputs(rows):
    assert assert_agrees(rows)


def test_bicycle_codes_are_screened_as_the_planner_screens_them(build):
    for rows in islice(screening.candidates(1), 40):
        assert natively(rows, at_least=8).at_least == planned(rows, at_least=8).at_least


def test_it_leaves_a_long_search_and_many_logical_qubits_to_the_planner(monkeypatch):
    gross, wide = codes.bivariate_bicycle(*codes.BICYCLES[144, 12, 12]), ["X" * 36, "Z" * 36]
    assert natively(gross) is None is natively(wide) and natively(["X" * 34, "Z" * 34]).profile == {2: 32}
    assert [codequest_gpu.solve(rows).profile for rows in (gross, wide)] == [{12: 12}, {2: 34}]
    monkeypatch.setattr(small, "BUDGET_SECONDS", 1e-5)
    assert natively(codes.dense(30, 4, 1)) is None


def test_solve_uses_it_unless_told_how_to_search(monkeypatch):
    run, planners = Solver.run, []
    monkeypatch.setattr(Solver, "run", lambda *arguments: planners.append(1) or run(*arguments))
    rows = random_codes.mixed(codes.surface(5, 5), random.Random(0))
    light = codequest_gpu.solve(rows, structure=True, demote_below=3, stabilizer_products=True)
    assert light.profile == {5: 1} and light.stabilizer_weights == {2: 8, 4: 16} and not planners
    assert not any(check.failure for check in verify(light.to_json(), rows))
    for options in ({"engine": "bz"}, {"backend": "numpy"}, {"xz": True}, {"checkpoint": "file"}, {"time_limit": 0}):
        codequest_gpu.solve(rows, **options)
    assert len(planners) == 5


@pytest.mark.parametrize("threads", [1, 2])
def test_a_batch_gives_what_solve_gives_in_order_and_starts_no_process(monkeypatch, threads):
    monkeypatch.setattr(many, "Pool", None)
    given = [*islice(screening.candidates(2), 70), ["XX", "ZQ"], "\n".join(STEANE).encode(), ["X" * 36, "Z" * 36]]
    results = list(codequest_gpu.solve_many(given, at_least=6, threads=threads))
    assert [own.source for own in results] == [f"codes[{i}]" for i in range(73)] and "Q" in results.pop(70).error
    del given[70]
    assert [replace(own, source=None) for own in results] == [codequest_gpu.solve(own, at_least=6) for own in given]


def test_a_slow_source_does_not_hold_results_back():
    def slowly():
        while True:
            time.sleep(0.06)
            yield next(taken) and STEANE

    taken = count(1)
    assert next(codequest_gpu.solve_many(slowly(), at_least=3)).at_least.holds and next(taken) == 2
