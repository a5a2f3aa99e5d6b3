import json
from contextlib import chdir
from pathlib import Path

import pytest
from support import command

import codequest_gpu
from codequest_gpu.formats import read_css

EXAMPLES = Path(__file__).parents[2] / "examples"


def verify(*arguments, given=""):
    with chdir(EXAMPLES):
        return command.run("verify", *arguments, stdin=given)


@pytest.fixture(scope="module")
def compass():
    return codequest_gpu.solve(EXAMPLES / "compass-3x3.txt", backend="numpy").to_json()


def test_a_result_is_verified_as_to_upper_bounds(tmp_path, compass):
    (tmp_path / "result.json").write_text(json.dumps(compass), encoding="utf-16")
    done = verify(tmp_path / "result.json")
    assert done.returncode == 0
    assert "upper bounds only" in done.stdout and "span was not checked" in done.stdout


def test_the_span_of_a_css_pair():
    paulis = read_css(EXAMPLES / "surface-hx.txt", EXAMPLES / "surface-hz.txt").paulis
    result = codequest_gpu.solve(paulis, backend="numpy", optimize=False)
    done = verify("-", "--hx", "surface-hx.txt", "--hz", "surface-hz.txt", given=json.dumps(result.to_json()))
    assert done.returncode == 0 and "ok     span" in done.stdout


def test_failed_checks_are_named(compass):
    done = verify("-", "shor.txt", given=json.dumps(compass | {"distance": 4}))
    assert done.returncode == 1 and "Not verified: span, summary failed" in done.stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["shor.txt"], "not valid JSON"),
        (["-"], "qubits is missing"),
        (["-", "-"], "only one input"),
        (["-", "--hx", "surface-hx.txt"], "both --hx and --hz"),
    ],
)
def test_unreadable_input(arguments, message):
    done = verify(*arguments, given="{}")
    assert done.returncode == 2 and message in " ".join(done.stderr.split())
