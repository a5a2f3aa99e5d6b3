"""The package works outside the checkout, however it was installed. Each test builds it from nothing."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def install_and_ask_the_doctor(source, **environment):
    subprocess.run([sys.executable, "-m", "venv", "env"], check=True)
    subprocess.run(["env/bin/pip", "install", "--no-cache-dir", source], check=True, env=os.environ | environment)
    check = "from codequest_gpu.backends.cuda.source import SIEVE_PROGRAM; assert SIEVE_PROGRAM.source"
    subprocess.run(["env/bin/python", "-c", check], check=True)
    assert b"snub_hextille" in subprocess.check_output(["env/bin/codequest-gpu", "atlas"])
    reports = json.loads(subprocess.check_output(["env/bin/codequest-gpu", "doctor", "--json"]))["backends"]
    return [report["name"] for report in reports if report["usable"]]


@pytest.mark.ci
def test_a_wheel_built_from_the_sdist():
    subprocess.run([sys.executable, "-m", "build", "--outdir", "dist", ROOT], check=True)
    assert install_and_ask_the_doctor(next(Path("dist").glob("*.whl"))) == ["cpu", "numpy"]


@pytest.mark.slow
def test_a_git_url():
    assert install_and_ask_the_doctor(f"git+{ROOT.as_uri()}") == ["cpu", "numpy"]


@pytest.mark.slow
def test_without_a_compiler():
    assert install_and_ask_the_doctor(ROOT, CXX="no-such-compiler") == ["numpy"]
