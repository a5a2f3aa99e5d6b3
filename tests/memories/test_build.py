"""`circuit build`: what it prints and writes, saved schedules, and what it refuses."""

import json
from pathlib import Path

import pytest
import stim
from benchmarks import codes
from support import command, random_codes
from support.memories import QUICK, audit

import codequest_gpu as cq
from codequest_gpu.api import building, memories
from codequest_gpu.memories import detectors, measured

ROWS = codes.surface(3, 3)
# As version 1 of the format has it. It must stay readable.
SAVED = {"version": 1, "period": 5, "layers": [[0], [1]], "ancillas": [0, 1], "ticks": [[0, 1, 2, 3], [1, 0, 3, 2]]}


@pytest.fixture(autouse=True)
def _code():
    Path("code.txt").write_text("\n".join(ROWS))


def build(*arguments, **keywords):
    return command.run("circuit", "build", *arguments, **keywords)


def test_the_json_is_of_the_file_that_is_written():
    printed = command.run_json("circuit", "build", "code.txt", "--output", "x.stim", "--basis", "x", "--rounds", 4)
    assert [printed[key] for key in ("qubits", "logical_qubits", "rounds", "basis")] == [17, 1, 4, "X"]
    proven = command.run_json("circuit", "distance", "x.stim")
    assert printed["circuit_distance"].keys() == proven.keys() and "circuit" not in printed
    assert all(printed["circuit_distance"][key] == proven[key] for key in ("distance", "detectors", "faults", "exact"))
    audit(stim.Circuit.from_file("x.stim"), ROWS, 4)


def test_without_a_file_the_circuit_is_printed():
    done = build("--noise", 0, stdin="\n".join(ROWS))
    assert stim.Circuit(done.stdout) == cq.memory_circuit(ROWS, noise=0, **QUICK)
    assert done.returncode == 0 and "Circuit distance: 3; in the X basis: 3" in done.stderr
    assert stim.Circuit(command.run_json("circuit", "build", "code.txt")["circuit"]).num_qubits == 17


def test_a_saved_schedule_gives_the_same_circuit():
    Path("saved.json").write_text(build("code.txt", "--json", "--shared-ancillas", "--output", "a.stim").stdout)
    assert build("code.txt", "--schedule", "saved.json", "--output", "b.stim").returncode == 0
    assert Path("a.stim").read_text() == Path("b.stim").read_text()
    memory = cq.build_memory(random_codes.FIVE_QUBIT, time_limit=0.2, **QUICK)
    assert cq.memory_circuit(random_codes.FIVE_QUBIT, schedule=memory, **QUICK) == memory.circuit


def test_version_1_of_a_schedule_is_read():
    memory = cq.build_memory(["XXXX", "ZZZZ"], schedule=SAVED, **QUICK)
    audit(memory.circuit, ["XXXX", "ZZZZ"], 2)
    assert memory.schedule == SAVED


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": 2}, "version 2"),
        ({"period": "5"}, "period is missing or wrong"),
        ({"period": 0}, "period is 0"),
        ({"period": 4}, "no tick in which to be measured"),
        ({"ticks": None}, "ticks is missing"),
        ({"ticks": [[0, 1, 2, 3], [1, 0, 3]]}, "one tick for each"),
        ({"ticks": [[0, 1, 2, 3], [0, 1, 2, 3]]}, "qubit 0 has two gates"),
        ({"ticks": [[0, 0, 2, 3], [1, 2, 3, 4]]}, "measurement 0 has two gates"),
        ({"ticks": [[0, 1, 2, 3], [1, 2, 3, 0]]}, "disturb each other"),
        ({"layers": [[0, 1]]}, "all those of one kind"),
        ({"layers": [[0], [2]]}, "does not take each"),
        ({"ancillas": [0, 2]}, "never used"),
        ({"ancillas": [0, 0]}, "no tick in which"),
    ],
    ids=str,
)
def test_a_wrong_schedule_is_refused(change, cause):
    with pytest.raises(cq.InputError, match=cause):
        cq.memory_circuit(["XXXX", "ZZZZ"], schedule=SAVED | change, **QUICK)


@pytest.mark.parametrize(
    ("layers", "cause"), [([[0], [1], [2]], "Y0 Z1 X2 cannot be inferred"), ([[0, 1], [2]], "anticommute")], ids=str
)
def test_a_schedule_must_infer_the_stabilizers(layers, cause):
    saved = SAVED | {"period": 9, "layers": layers, "ancillas": [0, 1, 2], "ticks": [[0, 1], [2, 3], [4, 5]]}
    with pytest.raises(cq.InputError, match=cause):
        cq.memory_circuit(["XXII", "IYYI", "ZIZI"], schedule=saved, **QUICK)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("code.txt --rounds 0", "--rounds must be a whole number"),
        ("code.txt --rounds 9999999", "the limit is 5,000,000"),
        ("code.txt --basis Y", "unknown basis 'Y'"),
        ("code.txt --noise -1", "--noise is a strength from 0 to 0.5"),
        ("code.txt --noise nan", "--noise is a strength"),
        ("code.txt --noise 0.2 --noise-model si1000", "from 0 to 0.1"),
        ("code.txt --noise-model sd6", "unknown noise model"),
        ("code.txt --time-limit -1", "time limit"),
        ("code.txt --output code.txt", "is an input"),
        ("code.txt --output no/folder.stim", "no directory"),
        ("code.txt --schedule code.txt", "code.txt"),
        ("code.txt --schedule none.json", "no such file"),
        ("code.txt --schedule code.txt --order XZ", "leave out --order"),
        ("code.txt --pattern X(1+x)", "in one way"),
        ("none.txt", "no such file"),
        ("--pattern X(1);Z(1) --periods 2,0,0,2", "no logical qubit"),
    ],
)
def test_bad_input(arguments, cause):
    done = build(*arguments.split())
    assert (done.returncode, done.stdout) == (2, "") and cause in done.stderr
    assert Path("code.txt").read_text() == "\n".join(ROWS)


def test_the_limits_on_size(monkeypatch):
    monkeypatch.setattr(detectors, "MAX_SOLVED_OUTCOMES", 10)
    with pytest.raises(cq.InputError, match="12 outcomes"):
        cq.memory_circuit(["XXII", "IYYI", "ZIZI", "YZXI"], rounds=3, **QUICK)
    monkeypatch.setattr(measured, "MAX_GATES", 23)
    with pytest.raises(cq.InputError, match="24 two-qubit gates"):
        cq.memory_circuit(ROWS, **QUICK)


def test_a_proof_that_is_cut_short_gives_bounds_and_the_circuit(monkeypatch):
    monkeypatch.setattr(memories, "PROOF_SECONDS", 0)
    Path("code.txt").write_text("\n".join(codes.surface(7, 7)))
    done = build("code.txt", "--time-limit", 0, "--output", "x.stim")
    assert done.returncode == 3 and "(bounds, not exact)" in done.stdout and "only bounded" in done.stderr
    assert stim.Circuit.from_file("x.stim").num_observables == 1


@pytest.mark.parametrize("order", [None, "ZX", "XZZX"])
def test_even_without_time_the_upper_bound_is_no_more_than_the_codes_distance(monkeypatch, order):
    monkeypatch.setattr(memories, "PROOF_SECONDS", 0)
    code = {"pattern": "X(1+x+x^4); Z(1+y+y^4)", "periods": (15, 0, 0, 15)}
    monkeypatch.setattr(detectors, "_HUNT_SECONDS", 0)
    memory = cq.build_memory(**code, order=order, rounds=2, time_limit=0, **QUICK)
    assert memory.circuit_distance.upper_bound == memory.other_basis_distance.upper_bound == 8 and not memory.exact


def test_an_unsettled_code_says_how_many_rounds_it_gets(monkeypatch):
    monkeypatch.setattr(building, "CODE_SECONDS", 0)
    with pytest.warns(cq.InputWarning, match=r"<=d<=(\d+), so \1 rounds"):
        cq.memory_circuit(codes.surface(5, 5), time_limit=0)


def test_ctrl_c_during_the_search_still_gives_a_circuit():
    def interrupt(state):
        raise KeyboardInterrupt

    with pytest.raises(cq.Interrupted) as caught:
        cq.build_memory(ROWS, output="x.stim", status=interrupt, **QUICK)
    memory = caught.value.result
    assert stim.Circuit.from_file("x.stim") == memory.circuit and json.dumps(memory.to_json())
    audit(memory.circuit, ROWS, 3)
