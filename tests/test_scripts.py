"""What the scripts install, with stand-ins for nvidia-smi and for Python."""

import os
import shutil
import subprocess
from pathlib import Path

import floors
import pytest

ROOT = Path(__file__).parents[1]
NVIDIA_SMI = """#!/bin/sh
if [ $# = 0 ]; then echo "| NVIDIA-SMI 580.65   Driver Version: 580.65   CUDA Version: $DRIVER  |"
else printf "$CAPABILITIES"; fi
"""
# Its pip lists what it is asked for, and has no wheel for what $MISSING names.
PYTHON = """#!/bin/sh
case "$1 $2" in
"--version ") echo "Python 3.99" ;;
"-m venv") mkdir -p "$4/bin" && cp "$0" "$4/bin/python" && cp "$0" "$4/bin/codequest-gpu" ;;
"-c import sysconfig"*) echo "$PWD/include" ;;
"-m pip")
  for last; do :; done
  case "$last" in *"$MISSING"*) echo "ERROR: No matching distribution found for $MISSING" >&2; exit 1 ;; esac
  echo "${last##*/}" >>installs ;;
esac
"""


@pytest.fixture
def run(tmp_path):
    """Gives how scripts/run ended, and the installs so far."""
    checkout = tmp_path / "checkout"
    for folder in ("scripts", "kernels"):
        shutil.copytree(ROOT / folder, checkout / folder)
    shutil.copy(ROOT / "pyproject.toml", checkout)
    for name, text in (("nvidia-smi", NVIDIA_SMI), ("python", PYTHON), ("installs", "")):
        Path(name).write_text(text)
        Path(name).chmod(0o755)

    def call(driver, capabilities, missing="nothing"):
        settings = {"DRIVER": driver, "CAPABILITIES": capabilities, "MISSING": missing}
        settings |= {"PATH": f"{tmp_path}{os.pathsep}{os.environ['PATH']}", "PYTHON": str(tmp_path / "python")}
        done = subprocess.run([checkout / "scripts/run"], env=os.environ | settings, capture_output=True, text=True)
        return done, Path("installs").read_text().split()

    return call


@pytest.mark.parametrize(
    ("driver", "capabilities", "extra"),
    [
        ("13.0", r"8.0\n", ",cuda13"),
        ("13.0", r"7.5\n12.0\n", ",cuda13"),
        ("13.0", r"7.0\n", ",cuda12"),
        ("13.1", r"12.0\n6.1\n", ",cuda12"),
        ("13.0", r"[N/A]\n", ",cuda13"),
        ("12.4", r"9.0\n", ",cuda12"),
        ("11.8", r"8.0\n", ""),
    ],
)
def test_the_cuda_extra_suits_the_driver_and_the_oldest_gpu(run, driver, capabilities, extra):
    done, installs = run(driver, capabilities)
    assert done.returncode == 0 and installs == [f"checkout[circuit,cluster,plot{extra}]"]


def test_without_a_wheel_of_cupy_the_rest_is_installed_once_and_that_is_said(run):
    done, installs = run("13.0", r"8.0\n", missing="cuda13")
    assert done.returncode == 0 and installs == ["checkout[circuit,cluster,plot]"]
    assert all(words in done.stderr for words in ("without CuPy", "Python 3.99", "No matching distribution"))
    assert run("13.0", r"8.0\n", missing="cuda13")[1] == installs


def test_any_other_failure_to_install_is_not_blamed_on_cupy(run):
    done, installs = run("13.0", r"8.0\n", missing="plot")
    assert done.returncode and not installs and "No matching" in done.stderr and "CuPy" not in done.stderr


def test_the_kernels_are_built_again_once_the_headers_are_there(run):
    assert len(run("11.8", "")[1]) == len(run("11.8", "")[1]) == 1
    Path("include").mkdir()
    Path("include/Python.h").touch()
    assert len(run("11.8", "")[1]) == len(run("11.8", "")[1]) == 2


def test_every_floor_becomes_a_pin():
    Path("pyproject.toml").write_text("""
        build-system.requires = ["builder>=0.11"]
        project.dependencies = ["a-b >= 2.0", "free", "c<14,>=13.0.48"]
        project.optional-dependencies = { one = ["d[e]>=2024.8", "a-b>=2.0"], two = ["f; python_version>='3.12'"] }
    """)
    pins = floors.constraints(Path("pyproject.toml")).split()
    assert pins == ["a-b==2.0", "builder==0.11", "c==13.0.48", "d==2024.8"]
