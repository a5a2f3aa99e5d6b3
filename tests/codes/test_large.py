"""Large sparse codes: those that are two graphs, and operators that are written by their support."""

import json
import random
import re
import tracemalloc
from pathlib import Path

import pytest
from benchmarks import codes
from support import brute, command, random_codes
from support.random_codes import FIVE_QUBIT, SHOR, STEANE

import codequest_gpu
from codequest_gpu import native
from codequest_gpu.algebra import pauli
from codequest_gpu.algebra.pauli import Paulis
from codequest_gpu.algebra.verification import verify
from codequest_gpu.backends.cpu import CpuBackend
from codequest_gpu.codes import graphlike
from codequest_gpu.codes.solver import Solver
from codequest_gpu.distance.options import Reductions, SearchOptions
from codequest_gpu.formats import from_python
from codequest_gpu.options import OUTPUT_FORMATS


def toric(side):
    return from_python(codes.toric(side)).paulis.strings()


def damaged(rows, rng):
    """With holes, merged checks, qubits that only one type touches, an idle one, and an identity."""
    rows = [row for row in rows if rng.random() > 0.06]
    for _ in range(rng.randrange(8)):
        a, b = rng.sample(rows, 2)
        if set(a) == set(b):
            rows = [row for row in rows if row not in (a, b)] + [random_codes.multiply(a, b)]
    if rng.random() < 0.3:
        rows = [row + "I" for row in rows] + ["I" * (len(rows[0]) + 1)]
    return codes.shuffled(rows, rng.random())


def solved(rows, cancelled=lambda: False, **options):
    (solver := Solver(Paulis.from_strings(rows), CpuBackend(1), SearchOptions(**options))).run(cancelled=cancelled)
    return solver.result()


@pytest.fixture
def as_graphs(monkeypatch):
    monkeypatch.setattr(graphlike, "MIN_QUBITS", 0)


@pytest.mark.parametrize("seed", range(25))
def test_graphs_give_the_answers_of_the_other_engines(as_graphs, seed):
    rng = random.Random(seed)
    parts = [
        rng.choice([toric(rng.randint(2, 7)), codes.surface(rng.randint(3, 7), 6), SHOR]) for _ in range(1 + seed % 2)
    ]
    rows = damaged(random_codes.side_by_side(*parts), rng)
    assert graphlike.graphlike(Paulis.from_strings(rows), SearchOptions())
    ours, theirs = solved(rows, xz=True), solved(rows, xz=True, engine="cluster")
    brute.assert_valid(ours, rows)
    assert ours.profile == theirs.profile == solved(rows).profile and ours.logical_x is not None
    assert (ours.x_distance.distance, ours.z_distance.distance) == (
        theirs.x_distance.distance,
        theirs.z_distance.distance,
    )
    assert solved(rows, distance_only=True).distance == theirs.distance
    assert [solved(rows, at_least=d).at_least.holds for d in range(1, 8)] == [
        d <= (theirs.distance or 9) for d in range(1, 8)
    ]


@pytest.mark.parametrize(
    "rows",
    [
        STEANE,
        FIVE_QUBIT,
        codes.bacon_shor(3, 3),
        ["XXI", "IYY"],
        ["X" * 70, "Z" * 70],
        ["XXII", "ZIZI", "IZIZ", "IXXI"],
    ],
    ids=["three checks", "not CSS", "gauge", "Y", "many logical qubits", "anticommuting"],
)
def test_other_codes_are_not_taken_for_graphs(as_graphs, rows):
    assert graphlike.graphlike(Paulis.from_strings(rows), SearchOptions()) is None


def test_graphs_stop_anywhere_with_true_bounds_and_count(as_graphs):
    rows, lowers = toric(9), set()
    for polls in range(0, 40, 3):
        calls = iter(range(polls))
        result = solved(rows, lambda calls=calls: next(calls, None) is None)
        assert all(qubit.lower_bound <= 9 <= qubit.upper_bound for qubit in result.logical_qubits)
        lowers.add(result.logical_qubits[0].lower_bound)
    assert {3, 9} <= lowers and codequest_gpu.solve(rows, count=True).lightest_errors == 36


@pytest.mark.parametrize("seed", range(6))
def test_the_native_cycles_are_pythons(monkeypatch, seed):
    rng = random.Random(seed)
    rows = damaged(toric(8 + 4 * seed), rng)  # the last have more than 64 queries
    options = {"reductions": Reductions(random_witnesses=False, symmetry=False, packing=False, trellis=False)}
    monkeypatch.setattr("codequest_gpu.distance.search._QUICK_CYCLES_SECONDS", 1e9)
    ours = solved(rows, **options)
    monkeypatch.setattr(native, "best", lambda: None)
    assert solved(rows, **options) == ours and ours.exact


def test_the_largest_toric_code_needs_no_dense_matrix():
    paulis = from_python(codes.toric(100)).paulis
    tracemalloc.start()
    try:
        result = codequest_gpu.solve(paulis, sparse=True)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert result.profile == {100: 2} and result.stabilizer_weights == {4: 19_998} and peak < 60e6
    assert codequest_gpu.solve(paulis, sparse=True, time_limit=0).logical_qubits[0].lower_bound == 3


def test_supports_and_strings_are_the_same_operators():
    rng = random.Random(0)
    rows = [0, *(rng.getrandbits(2 * 70) & rng.getrandbits(2 * 70) for _ in range(2100))]
    assert [pauli.from_text(text, 70) for text in pauli.to_supports(rows, 70)] == rows
    assert pauli.to_supports(Paulis.from_strings(["IXIZY", "IIIII"]).rows, 5) == ["X1 Z3 Y4", "I0"]


@pytest.mark.parametrize(
    "options",
    [{}, {"at_least": 2}, {"xz": True}, {"stabilizer_products": True}, {"demote_below": 3}, {"optimize": False}],
    ids=str,
)
@pytest.mark.parametrize("rotated", [False, True])
def test_a_sparse_result_is_the_dense_one(options, rotated):
    rows = [*random_codes.side_by_side(codes.bacon_shor(3, 4), ["XXXX", "ZZZZ"]), "I" * 16]
    rows = random_codes.rotated(rows, random.Random(0)) if rotated else rows
    dense, sparse = (codequest_gpu.solve(rows, sparse=own, **options) for own in (False, True))
    assert sparse.is_sparse and not dense.is_sparse and sparse.spelled_out() == dense != sparse
    assert (sparse.stabilizer_weights, sparse.generators) == (dense.stabilizer_weights, dense.generators)
    assert not any(check.failure for check in verify(sparse.to_json(measurements=True), dense.generators.strings()))
    assert from_python(sparse).paulis == from_python(dense).paulis
    for format in set(OUTPUT_FORMATS) - {"json", "npz", *["css"] * rotated}:
        paths = (codequest_gpu.write_code(own, Path(str(id(own))), format) for own in (dense, sparse))
        assert [path.read_bytes() for path in next(paths)] == [path.read_bytes() for path in next(paths)]


def test_the_command_writes_supports_everywhere():
    text = "\n".join(STEANE)
    found = command.run_json("solve", "--sparse", "--xz", "--certificate", "proof", "--output", "a.json", stdin=text)
    assert found["stabilizers"][0] == "X0 X2 X4 X6" and found["x_distance"]["error"].count("X") == 3
    assert "I" not in "".join([*found["logical_x"], *found["logical_z"], found["logical_qubits"][0]["error"]])
    assert json.loads(Path("a.json").read_text())["measurements"][-1] == "Z3 Z4 Z5 Z6"
    assert [
        command.run(*own).returncode for own in (("verify", "a.json"), ("verify", "proof"), ("solve", "a.json"))
    ] == [0] * 3
    printed = command.run("solve", "--sparse", stdin=text).stdout
    assert "  1     X0 X2 X4 X6\n" in printed and "Qubits count from 0." in printed
    rotated = command.run("solve", "--sparse", "--xz", stdin="\n".join(SHOR).replace("Z", "Y")).stdout
    assert re.search(r"  X     X\d.*\n  Z     Y\d", rotated) and "  Z     YYYYYYYYY" in rotated


@pytest.mark.parametrize("wrong", ["X0 X2 X4 X7", "X0 X0 X4 X6", "X0  X2", "X0 Q2"])
def test_a_support_that_is_no_operator_is_refused(wrong):
    saved = codequest_gpu.solve(STEANE, sparse=True).to_json()
    saved["stabilizers"][0] = wrong
    assert verify(saved)[0].failure.startswith("stabilizers[0]")
    with pytest.raises(codequest_gpu.InputError, match=r"stabilizers\[0\]: expected"):
        codequest_gpu.solve(saved)
