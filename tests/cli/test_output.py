"""`solve --output` loses neither the result nor what was on the disk."""

import json
import os
import resource
import subprocess
from pathlib import Path

import pytest
from support import command
from support.random_codes import FIVE_QUBIT

FIVE = "\n".join(FIVE_QUBIT)


def test_the_file_is_written_although_nobody_reads_the_output():
    Path("five.txt").write_text(FIVE)
    process = command.start("solve", "five.txt", "--output", "o.json")
    process.stdout.close()
    process.stderr.close()
    process.wait(120)
    assert json.loads(Path("o.json").read_text())["distance"] == 3


def test_a_full_disk_keeps_the_old_file_and_prints_the_result():
    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    Path("o.json").write_text("old")
    done = command.run("solve", "--output", "o.json", stdin=FIVE, preexec_fn=limit_file_size)
    assert done.returncode and "cannot write o.json" in done.stderr and done.stdout.startswith("[[5, 1, 0, 3]]")
    assert os.listdir() == ["o.json"] and Path("o.json").read_text() == "old"


def test_a_link_its_permissions_and_a_pipe_stay_what_they_are():
    Path("real.txt").touch(0o600)
    Path("link.txt").symlink_to("real.txt")
    os.mkfifo("pipe.txt")
    with open(os.open("pipe.txt", os.O_RDONLY | os.O_NONBLOCK)) as pipe:
        for name in "link.txt", "pipe.txt":
            assert command.run("solve", "--output", name, stdin=FIVE).returncode == 0
        assert pipe.read().split() == Path("real.txt").read_text().split() == list(FIVE_QUBIT)
    assert Path("link.txt").is_symlink() and Path("real.txt").stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize(
    "arguments",
    [
        ("codeX.mtx", "--output", "codeX.mtx"),
        ("codeX.mtx", "--output", "link.mtx"),
        ("--hx", "codeX.mtx", "--hz", "codeX.mtx", "--output", "code", "--output-format", "css"),
    ],
)
def test_an_input_is_never_overwritten(arguments):
    Path("codeX.mtx").write_text("1 1\n")
    os.link("codeX.mtx", "link.mtx")
    done = command.run("solve", *arguments)
    assert done.returncode == 2 and "would overwrite the input" in done.stderr
    assert Path("codeX.mtx").read_text() == "1 1\n" and len(os.listdir()) == 2


def test_nor_is_one_that_the_shell_redirects():
    Path("in.txt").write_text("# mine\nXX\n")
    with open("in.txt") as redirected:
        done = subprocess.run([*command.COMMAND, "solve", "--output", "in.txt"], stdin=redirected, capture_output=True)
    assert done.returncode == 2 and Path("in.txt").read_text() == "# mine\nXX\n"


def test_a_stim_file_is_said_to_be_no_circuit():
    assert "cannot load it as a circuit" in command.run("solve", "--output", "a.stim", stdin=FIVE).stderr
