"""What a new user meets first: the help, an early Ctrl-C, and a machine that lacks something."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
import typer
from support import command

from codequest_gpu import native
from codequest_gpu.backends.cuda import device
from codequest_gpu.cli import app, helping
from codequest_gpu.errors import UnavailableError
from codequest_gpu.formats import INPUT_FORMATS, OUTPUT_FORMATS

COMMANDS = typer.main.get_command(app).commands


def test_help_imports_nothing_heavy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "codequest_gpu", "--help"], capture_output=True, text=True
    )
    assert "scan" in done.stdout and not any(f" {name}\n" in done.stderr for name in ("numpy", "cupy", "matplotlib"))


@pytest.mark.parametrize("name", COMMANDS)
def test_help_has_plain_words_and_examples_with_real_options(name):
    text = command.run(name, "--help").stdout
    assert not re.search(r"<\w|\bpaper\b|\brays?\b", text) and (
        "orbit" not in text or "form an orbit" in " ".join(text.split())
    )
    examples = re.findall(rf"codequest-gpu {name} (.*)", text.partition("Examples:")[2])
    assert examples
    for example in examples:
        COMMANDS[name].make_context(name, shlex.split(example))


@pytest.mark.parametrize("name", COMMANDS["circuit"].commands)
def test_each_circuit_command_has_examples_with_real_options(name):
    text = command.run("circuit", name, "--help").stdout
    assert_examples_end(text, name)
    for example in helping._EXAMPLES[name]:
        COMMANDS["circuit"].commands[name].make_context(name, shlex.split(example)[2:])


def assert_examples_end(text, name):
    lines = [line.strip() for line in text.partition("Examples:")[2].strip().splitlines()]
    assert lines == [f"codequest-gpu {example}" for example in helping._EXAMPLES[name]]


@pytest.mark.parametrize("markup", ["rich", None])
@pytest.mark.parametrize("name", ["", *COMMANDS])
def test_each_example_has_a_line_of_its_own_even_on_a_narrow_terminal(monkeypatch, name, markup):
    monkeypatch.setattr("typer.rich_utils.MAX_WIDTH", 50)
    monkeypatch.setattr(app, "rich_markup_mode", markup)
    assert_examples_end(command.run(*name.split(), "--help").stdout, name)


def test_the_bare_command_gives_the_examples_too():
    assert_examples_end(command.run().stdout, "")


def test_help_lists_the_formats():
    assert {*INPUT_FORMATS, *OUTPUT_FORMATS} <= set(re.findall(r"[\w-]+", command.run("solve", "--help").stdout))


@pytest.mark.parametrize(
    "module",
    [
        "raise_signal(2)",
        "try:\n    raise_signal(2)\nexcept KeyboardInterrupt:\n    raise ImportError('failed to start')",
        "class Doomed:\n    def __del__(self):\n        raise_signal(2)\nDoomed()\n[sleep(0.01) for _ in range(3000)]",
    ],
    ids=["plainly", "as another error", "in a finalizer"],
)
def test_ctrl_c_during_an_import_ends_quietly(module):
    Path("typer.py").write_text(f"from signal import raise_signal\nfrom time import sleep\n{module}\n")
    done = command.run("--help", env=os.environ | {"PYTHONPATH": str(Path.cwd())})
    assert (done.returncode, done.stderr) == (130, "")


@pytest.mark.parametrize("has_driver", [False, True])
def test_cupy_is_recommended_only_where_there_is_a_driver(monkeypatch, has_driver):
    monkeypatch.delitem(sys.modules, "cupy", raising=False)
    monkeypatch.setattr(device, "find_spec", lambda name: None)
    monkeypatch.setattr(device, "_has_driver", lambda: has_driver)
    assert ("CuPy" in command.run("solve", stdin="XX").stderr) == has_driver


def test_missing_headers_are_not_blamed_on_the_compiler(monkeypatch):
    monkeypatch.setenv("CXX", sys.executable)
    monkeypatch.setattr(native.sysconfig, "get_path", lambda name: "nowhere")
    with pytest.raises(UnavailableError, match=r"\); install Python's headers"):
        native.load("absent")
    monkeypatch.setenv("CXX", "no-such-compiler")
    with pytest.raises(UnavailableError, match="compiler and Python's headers"):
        native.load("absent")
