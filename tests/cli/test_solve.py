import json
import os
import signal
import time
from pathlib import Path

import pytest
from benchmarks import codes
from support import command
from support.random_codes import FIVE_QUBIT, side_by_side

EXAMPLES = Path(__file__).parents[2] / "examples"
HARD = "\n".join(codes.dense(90, 2, 0))


def test_the_output_leads_with_the_parameters_and_the_profile():
    done = command.run("solve", "-o", stdin="\n".join(FIVE_QUBIT))
    assert done.returncode == 0 and done.stdout.splitlines()[:2] == ["[[5, 1, 0, 3]]", "Profile: 1 x d=3"]
    assert "backend" in done.stderr and all(row in done.stdout for row in FIVE_QUBIT)


def test_the_json_has_the_documented_shape():
    result = command.run_json("solve", "-", "--backend", "numpy", stdin="XX..\n.ZZ.\n..XX\nZ..Z\n")
    (qubit,) = result.pop("logical_qubits")
    assert list(qubit) == ["x", "z", "distance", "lower_bound", "upper_bound", "error"] and qubit["distance"] == 2
    assert sorted(result.pop("stabilizers")) == ["XXXX", "ZZZZ"] and list(result.pop("gauge_qubits")[0]) == ["x", "z"]
    assert {*result.pop("logical_x"), *result.pop("logical_z")} == {qubit["x"], qubit["z"]}
    assert (result.pop("stabilizer_weights"), result.pop("stabilizer_weights_exact")) == ({"4": 2}, True)
    assert result == {"qubits": 4, "distance": 2, "profile": {"2": 1}, "exact": True, "backend": "numpy"}


def test_coordinates_become_pictures_and_other_labels_stay_text():
    assert "X..\n        X..\n        X.." in command.run("solve", EXAMPLES / "compass-3x3.txt").stdout
    out = command.run("solve", "-f", "sparse", stdin="([red]a) X (b\x07) X\n").stdout
    assert "([red]a) (b\\x07)" in out


def test_no_optimize_gives_no_distance_and_exits_0():
    result = command.run_json("solve", EXAMPLES / "steane.txt", "--no-optimize")
    assert (result["distance"], result["profile"], result["exact"]) == (None, None, False)


def test_a_time_limit_gives_bounds_marked_as_bounds():
    result = command.run_json("solve", "--time-limit", 0.5, stdin=HARD, status=3)
    assert (result["distance"], result["profile"], result["exact"]) == (None, None, False)
    assert all(q["distance"] is None and q["lower_bound"] < q["upper_bound"] for q in result["logical_qubits"])
    assert command.run("verify", "-", stdin=json.dumps(result)).returncode == 0
    done = command.run("solve", "--time-limit", 0, stdin=HARD)
    assert done.returncode == 3 and "<=d<=" in done.stdout.splitlines()[0] and "not exact" in done.stdout


def test_distance_only_exits_0_with_the_distance_and_marks_the_rest_as_bounds():
    rows = "\n".join(side_by_side(FIVE_QUBIT, HARD.split()))
    result = command.run_json("solve", "--distance-only", stdin=rows)
    assert (result["distance"], result["profile"], result["exact"]) == (3, None, False)
    assert [qubit["distance"] for qubit in result["logical_qubits"]] == [3, None, None]
    done = command.run("solve", "--distance-only", stdin=rows)
    assert done.stdout.startswith("[[95, 3, 0, 3]]") and "not exact" in done.stdout and "limit" not in done.stderr
    assert command.run_json("solve", "--distance-only", "--time-limit", 0, stdin=HARD, status=3)["distance"] is None


def test_ctrl_c_prints_the_bounds_so_far():
    Path("hard.txt").write_text(HARD)
    process = command.start("solve", "hard.txt", "--json")
    assert "backend" in process.stderr.readline()
    time.sleep(1)
    process.send_signal(signal.SIGINT)
    out, err = process.communicate(timeout=60)
    assert process.returncode == 130 and "only bounds" in err and not json.loads(out)["exact"]


def test_qubits_and_first_index_reach_solve_and_verify():
    Path("code.txt").write_text("X1 X2\nZ1 Z2\n")
    options = ("--qubits", 3, "--first-index", 1)
    assert command.run("solve", "code.txt", *options, "--output", "a.json").stdout.startswith("[[3, 1, 0, 1]]")
    assert command.run("verify", "a.json", "code.txt", *options).returncode == 0


def test_a_labeling_is_solved_and_written():
    done = command.run(
        "solve", "--tiling", "4.8.8", "--periods", "4,0,0,4", "--labeling", "zzx-XXY-XYY-XYX", "--output", "c.json"
    )
    assert done.stdout.startswith("[[64, 9, 41, 4]]") and json.loads(Path("c.json").read_text())["profile"] == {"4": 9}


@pytest.mark.parametrize(
    ("arguments", "stdin", "message"),
    [
        (["solve"], "XZZXI\nIXQZX\n", "line 2, column 3"),
        (["solve", "-"], "", "no operators"),
        (["solve", "nothing.txt"], "", "no such file"),
        (["solve", "--hx", "a"], "", "--hz"),
        (["solve"], "5 physical qubits, 1 logical qubit, 0 gauge qubits, 4 stabilizers", "--json or --output"),
        (["solve", "--tiling", "square", "--radius", "2", "--labeling", "XYXY", "--qubits", "9"], "", "its own qubits"),
        (["solve", "--engine", "fast"], "XX", "unknown engine"),
        (["solve", "--distance-only", "--no-optimize"], "XX", "give one of them"),
        (["solve", "--xz", "--no-optimize"], "XX", "give one of them"),
        (["solve", "--checkpoint", "a", "--no-optimize"], "XX", "give one of them"),
        (["solve", "--xz", "--checkpoint", "a"], "XZZXI\nIXZZX\nXIXZZ\nZXIXZ", "CSS"),
        (["solve", "--at-least", "0"], "XX", "1 or more"),
        (["solve", "--checkpoint", "a.json", "--output", "a.json"], "XX", "overwrite the checkpoint"),
        (["solve", "--each", "--checkpoint", "a"], "XX", "one code"),
        (["solve", "a", "b", "--output", "c.json"], "", "one code"),
        (["solve", "-", "-"], "XX", "only one input"),
        (["solve", "--each", "--hx", "a", "--hz", "b"], "", "just one"),
        (["solve", "--each", "--engine", "fast"], "XX", "unknown engine"),
        (["solve", "--scheduler", "a.json", "--threads", "2"], "XX", "for this machine"),
        (["solve", "--backend", "tpu"], "XX", "unknown backend"),
        (["solve", "--threads", "0"], "XX", "threads"),
        (["solve", "--memory-limit", "lots"], "XX", "512M"),
        (["solve", "--time-limit", "nan"], "XX", "time limit"),
        (["solve", "--output", "nowhere/a.json"], "XX", "nowhere"),
        (["solve", "--tiling", "square", "--labeling", "XYXY"], "", "--radius"),
        (["solve", "--tiling", "square", "--radius", "2"], "", "--labeling"),
        (["solve", "--tiling", "square", "--radius", "2", "--labeling", "XYX"], "", "3 letter(s) for 4 rays"),
        (["solve", "--tiling", "square", "--radius", "999999999999", "--labeling", "XYXY"], "", "the limit is"),
        (["scan", "--tiling", "snub_quadrile"], "", "did you mean snub_quadrille"),
        (["scan", "--tiling", "square", "--radius", "0"], "", "radius must be 1 or more"),
        (["scan", "--tiling", "square", "--radius", "5-2"], "", "backwards"),
        (["scan", "--tiling", "square", "--radius", "1-99999999999"], "", "the limit is"),
        (["scan", "--tiling", "square", "--periods", "2,4,1,2"], "", "parallel"),
        (["scan", "--tiling", "square", "--radius", "2", "--cell", "3x1"], "", "does not tile"),
        (["scan", "--tiling", "square", "--shard", "4/3"], "", "1 <= I <= N"),
        (["scan", "--tiling", "square", "--seed", "1"], "", "--sample"),
        (["scan", "--tiling", "square", "--min-distance", "0"], "", "1 or more"),
        (["scan"], "", "--tiling"),
        (["results"], "", "no such results database"),
    ],
)
def test_bad_input_exits_2_naming_the_cause_and_writes_nothing(arguments, stdin, message):
    done = command.run(*arguments, stdin=stdin)
    assert (done.returncode, done.stdout) == (2, "") and message in done.stderr
    assert not list(Path().iterdir())


def test_without_cupy_or_the_native_module_auto_says_numpy_and_a_name_never_falls_back():
    Path("sitecustomize.py").write_text("import sys\nsys.modules.update(cupy=None, _codequest_native=None)\n")
    bare = {"env": os.environ | {"PYTHONPATH": str(Path.cwd())}, "stdin": "\n".join(FIVE_QUBIT)}
    done = command.run("solve", **bare)
    assert done.stdout.startswith("[[5, 1, 0, 3]]") and "Using the numpy backend" in done.stderr
    for name, message in (("cpu", "reinstall"), ("cuda", "CuPy is not installed")):
        done = command.run("solve", "--backend", name, **bare)
        assert done.returncode == 2 and message in done.stderr


def test_doctor_checks_and_measures_each_usable_backend():
    reports = {report["name"]: report for report in command.run_json("doctor")["backends"]}
    assert list(reports) == ["cuda", "cpu", "numpy"] and reports["cuda"]["detail"]
    for name in ("cpu", "numpy"):
        rates = [rate for key, rate in reports[name].items() if key.endswith("_per_second")]
        assert reports[name]["known_answers"] and len(rates) == 5 and min(rates) > 0
