"""Running the real command in a process of its own."""

import json
import subprocess
import sys
import time

COMMAND = [sys.executable, "-m", "codequest_gpu"]


def run(*arguments, stdin="", **keywords):
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)], input=stdin, capture_output=True, text=True, timeout=300, **keywords
    )
    assert "Traceback" not in done.stderr, done.stderr
    return done


def run_json(*arguments, status=0, **keywords):
    done = run(*arguments, "--json", **keywords)
    assert done.returncode == status, done.stderr
    return json.loads(done.stdout)


def start(*arguments, **keywords):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([*COMMAND, *map(str, arguments)], **pipes, **keywords)


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (outcome := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)
    return outcome
