import json
import math
import random
from functools import cache
from pathlib import Path

import pytest
from benchmarks import codes
from support import brute, command, random_codes
from support.random_codes import FIVE_QUBIT, KINDS, SHOR, STEANE, random_code
from support.trellises import use_random_trees

import codequest_gpu
from codequest_gpu import CheckFailedError, Enumerators, InputError, Reductions
from codequest_gpu.algebra.pauli import Paulis
from codequest_gpu.backends.cpu import CpuBackend
from codequest_gpu.codes import counting
from codequest_gpu.codes.enumerators import dual_enumerator
from codequest_gpu.codes.solver import Solver
from codequest_gpu.distance import listing
from codequest_gpu.distance.options import SearchOptions
from codequest_gpu.distance.trellis import cosets

ENGINES = "trellis", "cluster", "bz"
GROSS = codes.bivariate_bicycle(*codes.BICYCLES[144, 12, 12])
true_count = cache(brute.lightest_errors)
# Equal columns, stabilizers within an error's support, gauge qubits, and blocks of two distances.
SPECIAL = [
    FIVE_QUBIT,
    STEANE,
    SHOR,
    codes.surface(3, 4),
    codes.bacon_shor(3, 3),
    codes.bacon_shor(3, 4),
    codes.bacon_shor(4, 4),
    codes.surface(4, 4),
    random_codes.side_by_side(FIVE_QUBIT, STEANE),
    random_codes.side_by_side(FIVE_QUBIT, ["XXXX", "ZZZZ"]),
    random_codes.degenerate(FIVE_QUBIT, random.Random(0)),
    random_codes.disguised(SHOR, random.Random(0)),
]


def solver_of(rows, backend=None, **options):
    (solver := Solver(Paulis.from_strings(rows), backend or CpuBackend(2), SearchOptions(**options))).run()
    return solver


def count(rows, backend=None, **options):
    solver = solver_of(rows, backend, **options)
    return (distance := solver.result().distance) and solver.count_lightest(distance)


@pytest.mark.parametrize("seed", range(4))
def test_counts_match_brute_force_by_every_engine_and_on_any_tree(backend, monkeypatch, seed):
    use_random_trees(monkeypatch, seed)
    for rows in (*(random_code(kind, seed, 11) for kind in KINDS), *SPECIAL[seed::4], codes.dense(15, 1, seed)):
        expected = true_count(tuple(rows))
        assert [count(rows, backend, engine=engine) for engine in ENGINES] == [expected] * 3, rows


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", ["stabilizer", "subsystem", "degenerate", "css", "bicycle", "cyclic"])
def test_the_engines_agree_on_larger_codes_with_every_rule_and_symmetry(eager, kind, seed):
    rows = random_code(kind, seed, 20 + 8 * (kind in ("css", "bicycle")))
    whole = count(rows, engine="bz", reductions=Reductions(css=False, blocks=False))
    assert {count(rows, engine=engine) for engine in ("auto", *ENGINES)} == {whole}


@pytest.mark.parametrize("rows", [codes.surface(5, 5), codes.colour(7), codes.bacon_shor(4, 4, periodic=True)])
def test_the_engines_agree_where_errors_tie_and_symmetries_hide_them(eager, rows):
    whole = count(rows, engine="trellis", reductions=Reductions(css=False))
    assert {count(rows, engine=engine) for engine in ENGINES} == {whole}
    assert count(rows, engine="cluster", reductions=Reductions(css=False)) == whole


def test_counts_that_follow_from_a_construction():
    """An error of a concatenated code is one of the outer code, with an inner one of the same letter on each qubit."""
    assert count(codes.concatenated(*[codes.STEANE] * 3)) == 3 * 7**13
    assert count(codes.concatenated(*[codes.FIVE_QUBIT] * 4)) == 3 * 10**40
    assert codequest_gpu.solve(codes.toric(12), count=True).lightest_errors == 4 * 12


def test_a_wide_code_is_counted_from_a_list(monkeypatch):
    monkeypatch.setattr(cosets.Trellis, "count", None)
    assert count(GROSS) == count(GROSS, reductions=Reductions(symmetry=False)) > 0


def test_the_next_engine_takes_over_from_a_long_cluster_search(monkeypatch):
    monkeypatch.setattr(counting, "_LEAST_TRIAL_SECONDS", 0)
    monkeypatch.setattr(listing, "ERROR_SECONDS", 1e9)
    assert count(codes.surface(7, 7)) == count(codes.surface(7, 7), engine="trellis")


@pytest.mark.parametrize("seed", range(4))
def test_enumerators_match_brute_force_on_any_tree(backend, monkeypatch, seed):
    use_random_trees(monkeypatch, seed)
    for rows in (*(random_code(kind, seed, 8) for kind in KINDS), ["III"], ["XI", "ZI", "IX", "IZ"], ["Z"]):
        assert solver_of(rows, backend).enumerators(print) == Enumerators(*brute.enumerators(rows)), rows


def krawtchouk(n, j, w):
    return sum((-1) ** i * 3 ** (j - i) * math.comb(w, i) * math.comb(n - w, j - i) for i in range(j + 1))


@pytest.mark.parametrize("rows", [codes.colour(9), codes.dense(20, 3, 0), codes.concatenated(FIVE_QUBIT, STEANE)])
def test_the_macwilliams_identities_hold_between_two_separate_runs(rows):
    """The second code's gauge group is the first one's centralizer, which the trellis reaches by other checks."""
    code = codequest_gpu.solve(rows, enumerator=True, count=True)
    logicals = [row for qubit in code.logical_qubits for row in (qubit.x, qubit.z)]
    a, n = code.enumerators.gauge_group, code.qubits
    b = codequest_gpu.solve([*rows, *logicals], enumerator=True).enumerators.gauge_group
    assert b == code.enumerators.centralizer and (sum(a), sum(a) * sum(b)) == (2 ** len(code.stabilizers), 4**n)
    assert [sum(a) * own for own in b] == [sum(a[w] * krawtchouk(n, j, w) for w in range(n + 1)) for j in range(n + 1)]
    differences = [more - less for less, more in zip(a, b, strict=True)]
    assert differences[: code.distance + 1] == [0] * code.distance + [code.lightest_errors]


def test_a_dense_code_with_few_stabilizers_has_an_enumerator():
    found = codequest_gpu.solve(codes.dense(60, 2, 0, gauge=52), enumerator=True, count=True)
    gauge, centralizer = found.enumerators.gauge_group, found.enumerators.centralizer
    assert (sum(gauge), sum(centralizer)) == (2**110, 2**114)
    assert centralizer[found.distance] - gauge[found.distance] == found.lightest_errors


def test_numbers_that_are_no_enumerator_are_refused():
    with pytest.raises(CheckFailedError):
        dual_enumerator([1, 0, 0, 1, 14, 0])


def test_the_command_prints_both():
    found = command.run_json("solve", "--count", "--enumerator", stdin="\n".join(FIVE_QUBIT))
    assert found["lightest_errors"] == 30
    assert found["enumerators"] == {"gauge_group": [1, 0, 0, 0, 15, 0], "centralizer": [1, 0, 0, 30, 15, 18]}
    text = command.run("solve", "--count", "--enumerator", stdin="\n".join(STEANE)).stdout
    assert "Logical errors of weight 3: 21\n" in text and ["4", "21", "21"] in map(str.split, text.splitlines())
    assert not {"lightest_errors", "enumerators"} & command.run_json("solve", stdin="XX").keys()
    assert command.run_json("solve", "--count", stdin="XX\nZZ")["lightest_errors"] is None


def test_they_go_with_the_other_questions():
    rows = random_codes.side_by_side(["XXXX", "ZZZZ"], STEANE)
    demoted = codequest_gpu.solve(rows, demote_below=3, count=True, enumerator=True)
    assert demoted.lightest_errors == 21 and sum(demoted.enumerators.gauge_group) == 2 ** (6 + 6)
    assert codequest_gpu.solve(rows, count=True).demoted(3).lightest_errors is None
    assert codequest_gpu.solve(codes.surface(5, 5), at_least=2, count=True).lightest_errors == 160
    assert codequest_gpu.solve(random_codes.rotated(SHOR, random.Random(0)), xz=True, count=True).lightest_errors == 39
    assert codequest_gpu.solve(STEANE, optimize=False, enumerator=True).enumerators.centralizer[3] == 21
    assert [own.lightest_errors for own in codequest_gpu.solve_many([STEANE, FIVE_QUBIT], count=True)] == [21, 30]
    with pytest.raises(InputError, match="`count=` asks for a search"):
        codequest_gpu.solve(STEANE, optimize=False, count=True)


def test_a_saved_result_with_counts_is_read_again():
    command.run("solve", "--count", "--enumerator", "--output", "code.json", stdin="\n".join(STEANE))
    assert json.loads(Path("code.json").read_text())["lightest_errors"] == 21
    assert command.run("verify", "code.json").returncode == 0 == command.run("solve", "code.json").returncode


@pytest.mark.parametrize(
    ("rows", "flags", "key", "message"),
    [
        (GROSS, ["--enumerator"], "enumerators", "too wide for --enumerator: its tables would take far more than"),
        (codes.colour(13), ["--enumerator", "--memory-limit", "64K"], "enumerators", "the --memory-limit of 64K"),
        (codes.surface(11, 11), ["--count", "--memory-limit", "16K"], "lightest_errors", "too many to list"),
    ],
)
def test_what_does_not_fit_gets_a_message_and_the_distance_is_kept(rows, flags, key, message):
    done = command.run("solve", "--json", *flags, stdin="\n".join(rows))
    assert done.returncode == 2 and message in done.stderr
    assert json.loads(done.stdout)["exact"] and json.loads(done.stdout)[key] is None


def test_a_count_that_is_cut_short_is_not_given():
    done = command.run("solve", "--json", "--enumerator", "--time-limit", 0.5, stdin="\n".join(codes.colour(17)))
    assert done.returncode == 3 and "the enumerators could not be found" in done.stderr and "bounds" not in done.stderr
    assert json.loads(done.stdout)["enumerators"] is None and json.loads(done.stdout)["distance"] == 17
    found = command.run_json("solve", "--count", "--time-limit", 0, stdin="\n".join(GROSS), status=3)
    assert found["lightest_errors"] is None is found["distance"]
