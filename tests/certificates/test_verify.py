"""`verify`, and the checker on its own."""

import ast
import json
import os
import shutil
import subprocess
import sys
import tracemalloc
from pathlib import Path

import pytest
from benchmarks import codes
from support import command
from support.certificates import ended, keywords, lines_of, signed, verdict

import codequest_gpu
from codequest_gpu.certificates import checker

EXAMPLES = Path(__file__).parents[2] / "examples"
# As they were written in that format. They stay as they are.
STORED = Path(__file__).with_name("format-1")
DISTANCES = {"five-qubit": 3, "bicycle": 6, "shyps": 4, "repetition": 5}
FIVE, WHOLE = codes.cyclic("XZZXI"), (STORED / "bicycle.cert").read_bytes()
MODEL = ["error(0.1) D0 L0", "error(0.1) D0 D1", "error(0.2) D1"]


def verify(*arguments, status=0, **keywords):
    return command.run_json("verify", *arguments, status=status, **keywords)


def alone(*arguments):
    """A copy of the file, with no packages."""
    line = [sys.executable, "-I", "-S", shutil.copy(checker.__file__, "."), *map(str, arguments)]
    done = subprocess.run(line, capture_output=True, text=True)
    assert "Traceback" not in done.stderr
    return done


@pytest.mark.parametrize(("name", "distance"), DISTANCES.items())
def test_certificates_of_format_1_hold(name, distance):
    path = STORED / f"{name}.cert"
    answer, done = verify(path), alone(path, "--json")
    assert answer["verified"] and answer["lower_bound"] == answer["upper_bound"] == distance
    assert [own["name"] for own in answer.pop("checks")] == ["witness", "proof"]
    assert (done.returncode, json.loads(done.stdout)) == (0, answer)


def test_the_stored_certificates_have_every_kind_of_line():
    page = (EXAMPLES.parent / "docs" / "certificate-format.md").read_text(encoding="utf-8")
    grammar = page.split("```")[1].splitlines()[2:-1]
    words = {word for line in grammar for word in line.split("   a row")[0].translate(dict.fromkeys(b"(),*")).split()}
    found = {own for name in DISTANCES for own in keywords(lines_of(STORED / f"{name}.cert"))}
    assert found == set(filter(str.islower, words)) - {"and", "one", "of"}


def test_the_checker_imports_only_the_standard_library():
    nodes = list(ast.walk(ast.parse(Path(checker.__file__).read_text(encoding="utf-8"))))
    names = [own.name for node in nodes if isinstance(node, ast.Import) for own in node.names]
    names += [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    assert names and {name.partition(".")[0] for name in names} <= sys.stdlib_module_names


def test_both_say_what_was_proved():
    said = "Verified. The certificate's code (n = 72, k = 12) has dressed distance exactly 6.\n"
    assert alone(STORED / "bicycle.cert").stdout == said
    printed = command.run("verify", "-", stdin=WHOLE.decode()).stdout
    assert said in printed and "Give the code too" in printed


@pytest.mark.parametrize("name", ["missing.cert", "."])
def test_a_file_that_cannot_be_read_is_not_a_refusal(name):
    for done in alone(name), command.run("verify", name):
        assert done.returncode == 2 and name in done.stderr and not done.stdout


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (WHOLE[:4000], "cut short"),
        (WHOLE[: WHOLE.rindex(b"end")], "cut short"),
        (WHOLE + b"\n", "added to"),
        (WHOLE + WHOLE, "altered"),
        (WHOLE.replace(b"bound 6", b"bound 7"), "altered"),
        (WHOLE.replace(b"\n", b"\r\n"), "line ends"),
        (signed(["code 999999999"]), "more than 65,536 targets"),
        (signed(["code 2", "measurement" + " X0" * (1 << 23)]), "longer than"),
    ],
    ids=range(8),
)
def test_a_damaged_or_oversized_file_is_refused(data, reason):
    Path("c.cert").write_bytes(data)
    answer, done = verify("c.cert", status=1), alone("c.cert")
    assert not answer["verified"] and answer["lower_bound"] is answer["upper_bound"] is None
    assert reason in answer["reason"] and (done.returncode, done.stdout) == (1, f"Not verified: {answer['reason']}.\n")


def test_damage_is_found_before_any_step_is_followed():
    assert "altered" in verdict(WHOLE.replace(b"mirror", b"Mirror"), tree=None)


def test_running_out_of_memory_is_a_refusal():
    def starved(*_):
        raise MemoryError

    assert "too little memory" in verdict(WHOLE, starved)


def test_memory_does_not_grow_with_the_proof():
    """The same part again and again, and one tree with many lines."""

    def peak(parts, lines):
        start, steps = WHOLE.index(b"part\n"), WHOLE.index(b"steps")
        body = WHOLE[:steps] + b"steps %s\n" % (b" " * 1000) * lines + WHOLE[steps:-69] + WHOLE[start:-69] * parts
        Path("c.cert").write_bytes(ended(body))
        with open("c.cert", "rb") as file:
            tracemalloc.start()
            assert checker.check(file).lower_bound == 6
        try:
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(12, 20_000) < 1.2 * peak(1, 3000) < os.path.getsize("c.cert")


@pytest.mark.parametrize(
    ("rows", "failure"),
    [
        (FIVE[:0:-1], None),
        ([*FIVE[:3], "XYIYX", "IIIII", FIVE[3]], None),
        (FIVE[:3], "has a larger gauge group"),
        ([*FIVE, "XXXXX"], "a measurement is not in the gauge group"),
        (codes.cyclic("ZXXZI"), "a measurement is not in the gauge group"),
        ([f"{row}I" for row in FIVE], "has 5 qubits, and this one has 6"),
    ],
)
def test_the_input_must_generate_the_gauge_group(rows, failure):
    answer = verify(STORED / "five-qubit.cert", "-", stdin="\n".join(rows), status=int(bool(failure)))
    assert answer["checks"][-1]["name"] == "input"
    assert failure in answer["reason"] and not answer["lower_bound"] if failure else answer["lower_bound"] == 3


def test_a_css_pair_is_an_input():
    hx, hz = (EXAMPLES / f"surface-h{kind}.txt" for kind in "xz")
    codequest_gpu.solve(hx=hx, hz=hz, certificate="c.cert")
    assert verify("c.cert", "--hx", hx, "--hz", hz)["verified"]
    assert not verify("c.cert", "--hx", hz, "--hz", hx, status=1)["verified"]


@pytest.mark.parametrize(
    ("lines", "failure"),
    [
        ([*MODEL[::-1], "error(0.3) D0 ^ D1"], None),
        ([*MODEL, "error(0.1) D1 L0"], "1 of its faults are not in the certificate, which has 0 others"),
        (MODEL[:2], "0 of its faults are not in the certificate, which has 1 others"),
        ([*MODEL, "detector D2"], "has 2 detectors and 1 observables, and this has 3 and 1"),
    ],
)
def test_the_input_must_have_the_faults(lines, failure):
    codequest_gpu.circuit_distance("\n".join(MODEL), certificate="c.cert")
    Path("m.dem").write_text("\n".join(lines))
    answer = verify("c.cert", "m.dem", status=int(bool(failure)))
    assert failure in answer["reason"] if failure else (answer["lower_bound"], answer["detectors"]) == (3, 2)


def test_an_input_of_the_other_kind_is_explained():
    Path("m.dem").write_text("\n".join(MODEL))
    for name, *given in (
        ("repetition", EXAMPLES / "shor.txt"),
        ("repetition", "m.dem", "--qubits", 5),
        ("five-qubit", "m.dem"),
    ):
        done = command.run("verify", STORED / f"{name}.cert", *given)
        assert done.returncode == 2 and done.stderr.startswith("error:") and not done.stdout


@pytest.mark.parametrize("text", ["", "codequest", "XZZXI"])
def test_any_other_file_is_told_what_is_wanted(text):
    done = command.run("verify", "-", stdin=text)
    assert done.returncode == 2 and "a certificate, or what solve --json printed" in " ".join(done.stderr.split())


def test_a_saved_result_has_no_lower_bound():
    answer = verify("-", stdin=json.dumps(codequest_gpu.solve(FIVE).to_json()))
    assert (answer["verified"], answer["lower_bound"], answer["upper_bound"]) == (True, None, 3)
