"""Running the real command."""

import io
import json
import subprocess
import sys
import time
from unittest import mock

import pytest
from support import forked

from codequest_gpu import cli

COMMAND = [sys.executable, "-m", "codequest_gpu"]


def run(*arguments, stdin="", **keywords):
    """In this process, which is much quicker, unless `keywords` for subprocess.run ask for one of its own."""
    arguments = list(map(str, arguments))
    if keywords:
        done = subprocess.run([*COMMAND, *arguments], input=stdin, capture_output=True, text=True, **keywords)
    else:
        done = _run_here(arguments, stdin)
    assert "Traceback" not in done.stderr, done.stderr
    return done


def _run_here(arguments, stdin):
    out, err = io.StringIO(), io.StringIO()
    with (
        mock.patch.multiple(sys, argv=["codequest-gpu", *arguments], stdin=io.StringIO(stdin), stdout=out, stderr=err),
        mock.patch.object(sys, "set_int_max_str_digits"),
        mock.patch.object(sys, "unraisablehook"),
        mock.patch("signal.signal"),
        mock.patch("logging.disable"),
        pytest.raises(SystemExit) as ended,
    ):
        cli.main()
    return subprocess.CompletedProcess(arguments, int(ended.value.code or 0), out.getvalue(), err.getvalue())


def run_json(*arguments, status=0, **keywords):
    done = run(*arguments, "--json", **keywords)
    assert done.returncode == status, done.stderr
    return json.loads(done.stdout)


def start(*arguments):
    return forked.Process("codequest_gpu", *arguments)


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (outcome := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)
    return outcome
