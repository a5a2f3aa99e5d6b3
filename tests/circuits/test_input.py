"""What `circuit distance` reads, what it refuses, and what it prints."""

import gzip
import random
import sys
from pathlib import Path

import pytest
import stim
from benchmarks import codes, memories
from support import command
from support.error_models import FAMILIES, distance, seeded, text_of

import codequest_gpu as cq
from codequest_gpu.formats.circuits import models

CIRCUIT = memories.generated("surface_code:rotated_memory_z", 3, 3)
NOISY = "R 0\nX_ERROR(0.1) 0\nM 0\n"


def run(*arguments, **keywords):
    return command.run("circuit", "distance", *arguments, **keywords)


def run_json(*arguments, **keywords):
    return command.run_json("circuit", "distance", *arguments, **keywords)


@pytest.mark.parametrize("suffix", [".stim", ".dem"])
def test_objects_texts_files_and_gzip_give_one_result(suffix):
    source = CIRCUIT if suffix == ".stim" else CIRCUIT.detector_error_model()
    expected, text = cq.circuit_distance(source), str(source)
    contents = {
        f"plain{suffix}": text.encode(),
        f"packed{suffix}.gz": gzip.compress(text.encode()),
        "no suffix": text.encode(),
        f"windows{suffix}": text.replace("\n", "\r\n").encode("utf-8-sig"),
    }
    for name, content in contents.items():
        Path(name).write_bytes(content)
        assert cq.circuit_distance(name) == cq.circuit_distance(Path(name)) == expected
        assert run_json(name) == expected.to_json()
    assert cq.circuit_distance(text) == expected and run_json("-", stdin=text) == expected.to_json()
    assert expected.distance == 3 and all(bool(fault.location) == (source is CIRCUIT) for fault in expected.witness)


def test_the_json_has_the_bounds_the_counts_and_the_witness():
    text = "error(0.1) D0 L1\nerror(0.1) D0 D2\nerror(0) D1\nerror(0.1) D2\nerror(0.2) D2\n"
    assert run_json("-", "--backend", "numpy", stdin=text) == {
        "distance": 3,
        "lower_bound": 3,
        "upper_bound": 3,
        "exact": True,
        "backend": "numpy",
        "detectors": 3,
        "observables": 2,
        "faults": 5,
        "witness": [
            {"detectors": [0], "observables": [1]},
            {"detectors": [0, 2], "observables": []},
            {"detectors": [2], "observables": []},
        ],
    }
    place = run_json("-", stdin=f"TICK\n{NOISY}OBSERVABLE_INCLUDE(0) rec[-1]")["witness"][0]["location"]
    assert place == {"tick": 1, "gate": "X_ERROR", "qubits": [0], "pauli": "X0", "measurement": None, "after": "R 0"}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("error(0.1) D0 L0 ^ D1\nerror(0.1) D0\nerror(0.1) D1", 3),
        ("error(0.1) D0 ^ D0 L0\nerror(0.1) D0", 1),
        ("error(0.1) D0 L0 L0\nerror(0.1) D0\nerror(0.1) D0 D1 D1 D2 L0\nerror(0.1) D2", 3),
        ("error(0) L0\nerror(1) D0 L0\nerror(1e-300) D0", 2),
        ("error(0.1)\nerror(0.1) D5 L0\nerror(0.1) D5 L0\nerror(0.1) D5\ndetector(1, 2) D9", 2),
        ("error(0.1) D0 L0\nrepeat 3 {\nrepeat 4 {\nerror(0.1) D0 D1\nshift_detectors 1\n}\n}\nerror(0.1) D0", 14),
        ("error(0.1) D6 L0\nrepeat 2 {\nshift_detectors(1) 3\n}\nrepeat 0 {\nerror(0.1) L0\n}\nerror(0.1) D0", 2),
        ("error(0.1) D0 L0\nerror(0.1) D0 D1", None),
        ("error(0.1) D0\nlogical_observable L0", None),
        ("error(0.1)\nlogical_observable L0", None),
    ],
)
def test_one_fault_is_one_error_instruction(text, expected):
    result = cq.circuit_distance(text, notify=print)
    assert result.exact and result.distance == expected and result.faults == stim.DetectorErrorModel(text).num_errors


@pytest.mark.parametrize("seed", range(10))
def test_loops_and_shifts_are_unrolled_as_stim_does(seed):
    rng = random.Random(seed)

    def block(depth):
        targets = " ".join(rng.choice(["D0", "D1", "D2", "D7", "L0", "L1"]) for _ in range(3))
        choices = [f"error({rng.choice([0, 0.1, 0.2])}) {targets} ^ D3", f"shift_detectors {rng.randrange(3)}"]
        lines = [rng.choice(choices) for _ in range(3)]
        lines += [f"repeat {rng.randint(1, 3)} {{\n{block(depth - 1)}\n}}" for _ in range(2 * (depth > 0))]
        return "\n".join(rng.sample(lines, len(lines)))

    given = stim.DetectorErrorModel(f"{block(2)}\nerror(0.1) L0")
    assert (
        models.error_model(given, "it").model.faults.lists()
        == models.error_model(given.flattened(), "it").model.faults.lists()
    )


@pytest.mark.parametrize("family", FAMILIES)
def test_the_command_agrees_with_brute_force(family):
    assert run_json("-", stdin=text_of(faults := seeded(family, 1)))["distance"] == distance(faults)


def test_an_observable_that_no_fault_flips_is_named_and_no_distance_is_made_up():
    done = run("-", stdin="error(0.1) D0 L2\nerror(0.1) D0\n")
    assert done.returncode == 0 and "no fault flips the observables L0, L1" in done.stderr and ": 2" in done.stdout
    text = "error(0.1) D0 L0\n"
    assert "No set of faults" in run("-", stdin=text).stdout
    answer = run_json("-", "--at-least", 50, stdin=text)
    assert [answer[key] for key in ("distance", "lower_bound", "upper_bound", "witness")] == [None, None, None, []]
    assert answer["at_least"]["holds"]


def test_exclusive_and_heralded_errors_are_faults():
    text = "R 0 1\nPAULI_CHANNEL_1(0.1, 0.2, 0) 0\nHERALDED_ERASE(0.1) 1\nM 0 1\nDETECTOR rec[-1] rec[-2]\n"
    assert cq.circuit_distance(f"{text}OBSERVABLE_INCLUDE(0) rec[-1]").distance == 2
    assert cq.circuit_distance(f"{text}DETECTOR rec[-3]\nOBSERVABLE_INCLUDE(0) rec[-1]").distance == 3


@pytest.mark.parametrize(("channel", "expected"), [("0.0196, 0.0004, 0.0196", 1), ("1e-9, 0, 1e-9", 2)])
def test_a_channel_has_the_faults_that_it_names(channel, expected):
    """In the first, a Y is just as likely as an independent X and Z together."""
    noise = f"REPEAT 2 {{\nPAULI_CHANNEL_1({channel}) 0\n}}"
    circuit = f"H 0\nCX 0 1\n{noise}\nMPP X0*X1 Z0*Z1\nDETECTOR rec[-1] rec[-2]\nOBSERVABLE_INCLUDE(0) rec[-1]"
    assert [fault.location.gate for fault in cq.circuit_distance(circuit).witness] == ["PAULI_CHANNEL_1"] * expected


def test_a_fault_that_stim_cannot_place_does_not_cost_the_answer():
    done = run("-", stdin=f"MPAD(0.1) 0\n{NOISY}DETECTOR rec[-1] rec[-2]\nOBSERVABLE_INCLUDE(0) rec[-1]")
    assert done.returncode == 0 and "Circuit distance: 2" in done.stdout and "X_ERROR 0" in done.stdout


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (str(CIRCUIT.without_noise()), "has no noise"),
        ("error(0) D0 L0", "has no noise"),
        (f"{NOISY}DETECTOR rec[-1]", "has no observable"),
        ("error(0.1) D0", "has no observable"),
        (f"{NOISY}OBSERVABLE_INCLUDE(0) rec[-1]\nDETECTOR rec[-1]\nH 0\nM 0\nDETECTOR rec[-1]", "random detector, D1,"),
        ("RX 0\nX_ERROR(0.1) 0\nM 0\nOBSERVABLE_INCLUDE(0) rec[-1]", "random observable, L0,"),
        (f"{NOISY}OBSERVABLE_INCLUDE(0) rec[-2]", "Stim cannot analyse"),
        ("", "is empty"),
        (f"{NOISY}FROB 0", "line 4: not a Stim circuit"),
        ("error(0.1) D0\nerror(2) D0", "line 2: not a Stim error model"),
        ("XXXX\nZZZZ", "line 1: not a Stim circuit"),
        ("H 0 é", "not a Stim circuit"),
        (gzip.compress(str(CIRCUIT).encode(), mtime=0)[:-20], "damaged gzip file"),  # no clock in the test's id
        ("repeat 1000000000000 {\nerror(0.1) D0 L0\n}", "faults, and the limit is 5,000,000"),
        ("repeat 4294967296 {\nrepeat 4294967296 {\nerror(0.1) D0 L0\n}\n}", "faults, and the limit is 5,000,000"),
        ("error(0.1) D99999999999 L0", "detectors, and the limit is 10,000,000"),
        ("error(0.1) D0 L999999", "observables, and the limit is 10,000"),
        ("repeat 1000000 {\nerror(0.1) D0 L9000\n}", "faults times observables"),
        (f"repeat 1000000 {{\nerror(0.1) L0 {'D1 ' * 60}\n}}", "targets of faults"),
        (f"error(0.1) L0 {' '.join(f'D{i}' for i in range(65536))}", "detectors in one fault"),
        (f"REPEAT 1000000000000 {{\n{NOISY}}}\nOBSERVABLE_INCLUDE(0) rec[-1]", "operations on qubits"),
        ("REPEAT 1 {\n" * 101 + "}\n" * 101, "loops more than 100 deep"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_bad_input_gets_a_message_that_names_the_cause(content, cause):
    Path("given.stim").write_bytes(content if isinstance(content, bytes) else content.encode())
    done = run("given.stim")
    assert (done.returncode, done.stdout) == (2, "") and "given.stim" in done.stderr and cause in done.stderr


def test_other_mistakes(monkeypatch):
    for source, cause in ("missing.stim", "no such file"), (7, "not int"), (".", "directory"):
        with pytest.raises(cq.InputError, match=cause):
            cq.circuit_distance(source)
    with pytest.raises(cq.InputError, match="at_least"):
        cq.circuit_distance(CIRCUIT, at_least=0)
    monkeypatch.setitem(sys.modules, "stim", None)
    done = run("-", stdin=NOISY)
    assert done.returncode and "install the `circuit` extra" in done.stderr


def test_a_bound_is_never_shown_as_exact():
    memories.bicycle(*codes.BICYCLES[72, 12, 6], 2).to_file("memory.stim")
    for options, status in (("--time-limit", 0), 3), (("--at-least", 4), 0):
        done, answer = run("memory.stim", *options), run_json("memory.stim", *options, status=status)
        assert done.returncode == status and "not exact" in done.stdout and "Circuit distance" not in done.stdout
        assert answer["distance"] is None and not answer["exact"]
        assert answer["lower_bound"] < 6 <= answer["upper_bound"] == len(answer["witness"])
    assert "undecided" in run("memory.stim", "--time-limit", 0, "--at-least", 5).stdout
    assert [run_json("memory.stim", "--at-least", d)["at_least"]["holds"] for d in (6, 7)] == [True, False]


@pytest.mark.parametrize("third", [False, True], ids=["paths", "cluster"])
def test_more_faults_than_sixteen_bits_can_number(third):
    """Chains of 7 faults, the last one of 5. With a third detector on some, shortest paths do not apply."""

    def chain(length):
        middle = "".join(f"error(0.1) D{i} D{i + 1}{' D7' * (third and i < 2)}\n" for i in range(length - 2))
        return f"error(0.1) D0 L0\n{middle}error(0.1) D{length - 2}\nshift_detectors 8\n"

    text = f"repeat 10000 {{\n{chain(7)}}}\n{chain(5)}"
    result = cq.circuit_distance(text, reductions=cq.Reductions(symmetry=False, css=False))
    assert result.distance == 5 and result.faults > 70_000 and result.witness[0].detectors == (80_000,)
