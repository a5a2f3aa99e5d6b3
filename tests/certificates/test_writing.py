"""`--certificate`: what is written, when nothing is, and that nothing is lost."""

import errno
import json
import os
import re
import shutil
import signal
from pathlib import Path

import pytest
from benchmarks import codes, memories
from support import command, random_codes
from support.certificates import agreed_verdict, lines_of

import codequest_gpu
from codequest_gpu import native
from codequest_gpu.certificates import checker, trees, writing
from codequest_gpu.errors import CheckFailedError

FIVE = codes.cyclic("XZZXI")
GROSS, LARGE = (codes.bivariate_bicycle(*codes.BICYCLES[own]) for own in ((144, 12, 12), (360, 12, 24)))
compiled = pytest.mark.skipif(not native.best(), reason="needs the compiled module")


def saved(rows, name="code.txt"):
    Path(name).write_text("\n".join(rows))
    return name


def solve(rows, *options, status=0):
    """The result, and the messages."""
    done = command.run("solve", saved(rows), "--certificate", "c.cert", "--json", *options)
    assert done.returncode == status, done.stderr
    return json.loads(done.stdout), " ".join(done.stderr.split())


@pytest.fixture
def older():
    """A file in the certificate's place, which must stay, with nothing new beside it."""
    Path("c.cert").write_text("older")
    yield
    assert Path("c.cert").read_text() == "older" and set(os.listdir()) <= {"c.cert", "code.txt"}


def test_the_result_names_its_certificate_and_is_otherwise_the_same():
    Path("c.cert").write_text("older")
    result, messages = solve(FIVE)
    assert result.pop("certificate") == "c.cert" and "Wrote a certificate of d=3 to c.cert" in messages
    assert result == command.run_json("solve", "code.txt") and agreed_verdict(lines_of("c.cert")) == (3, 3)


def test_a_circuit_gets_one():
    memories.generated("color_code:memory_xyz", 5, 3).to_file("c.stim")
    result = command.run_json("circuit", "distance", "c.stim", "--certificate", "c.cert")
    assert result["certificate"] == "c.cert" and agreed_verdict(lines_of("c.cert")) == (result["distance"],) * 2
    assert "certificate" not in command.run_json("circuit", "distance", "c.stim")


@compiled
def test_after_a_time_limit_it_proves_the_bounds_reached():
    result, messages = solve(LARGE, "--time-limit", 0.02, status=3)
    lower, upper = agreed_verdict(lines_of("c.cert"))
    assert (lower, upper) == tuple(
        min(q[key] for q in result["logical_qubits"]) for key in ("lower_bound", "upper_bound")
    )
    assert lower < 24 <= upper and f"of {lower}<=d<={upper} to" in messages
    assert f"distance from {lower} to {upper}." in command.run("verify", "c.cert").stdout


@pytest.mark.parametrize("least", [8, 13])
def test_it_proves_the_answer_to_at_least(least):
    solve(GROSS, "--at-least", least)
    lower, upper = agreed_verdict(lines_of("c.cert"))
    assert lower <= 12 <= upper and (upper < least if least > 12 else lower >= least)


def test_after_a_demotion_it_is_about_the_new_code():
    rows = random_codes.side_by_side(FIVE, ["XXXX", "ZZZZ"])
    solve(rows)
    assert "(n = 9, k = 3) has dressed distance exactly 2" in command.run("verify", "c.cert", "code.txt").stdout
    solve(rows, "--demote-below", 3, "--output", "new.json")
    assert "(n = 9, k = 1) has dressed distance exactly 3" in command.run("verify", "c.cert", "new.json").stdout
    assert command.run("verify", "c.cert", "code.txt").returncode == 1


@compiled
def test_a_dense_code_is_warned_of_before_the_search_and_gets_its_distance(older):
    events = []
    result = codequest_gpu.solve(
        codes.dense(56, 2, 0), certificate="c.cert", notify=events.append, progress=events.append
    )
    warned = next(i for i, own in enumerate(events) if "No certificate will be written" in str(own))
    assert all(isinstance(own, str) for own in events[:warned]) and not all(isinstance(own, str) for own in events)
    assert result.distance == 11 and result.certificate is None and "No certificate was written: the tree" in events[-1]


def test_a_code_without_logical_qubits_gets_none(older):
    result, messages = solve(["XX", "ZZ"])
    assert "certificate" not in result and "there is no logical error" in messages


def test_a_code_beyond_the_formats_limits_gets_none(older, monkeypatch):
    monkeypatch.setattr(checker, "MAX_TARGETS", 8)
    result, messages = solve(FIVE)
    assert result["distance"] == 3 and messages.count("the format allows 4 qubits") == 2


def test_a_growing_file_is_reported_each_time_it_doubles(monkeypatch):
    monkeypatch.setattr(writing, "_FIRST_NOTICE_BYTES", 4e3)
    assert re.findall(r"reached (\S+) MB", solve(GROSS)[1]) == ["0.004", "0.008", "0.016"]


def test_a_tree_that_would_fill_the_disk_is_not_begun(older, monkeypatch):
    monkeypatch.setattr(writing, "_NOTICEABLE_NODES", 0)
    monkeypatch.setattr(shutil, "disk_usage", lambda _, usage=shutil.disk_usage: usage(".")._replace(free=100))
    result, messages = solve(GROSS)
    assert result["distance"] == 12 and "more than the disk has free" in messages


@pytest.mark.parametrize(
    ("failure", "status", "message"),
    [(KeyboardInterrupt, 130, "it was interrupted"), (OSError(errno.ENOSPC, "No space"), 2, "write c.cert: No space")],
)
def test_a_writing_that_stops_halfway_keeps_the_result(older, monkeypatch, failure, status, message):
    def stopped(part, bound, emit):
        emit("tree\n")
        raise failure

    monkeypatch.setattr(trees, "write", stopped)
    result, messages = solve(FIVE, status=status)
    assert result["distance"] == 3 and "certificate" not in result and message in messages


@compiled
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_a_signal_in_the_middle_of_a_tree_leaves_no_certificate(number):
    process = command.start("solve", saved(LARGE), "--at-least", 21, "--certificate", "c.cert", "--json")
    command.wait_until(lambda: any(own.stat().st_size > 1e6 for own in Path().glob(".*.partial")))
    process.send_signal(number)
    output, _ = process.communicate(timeout=60)
    if number == signal.SIGINT:
        assert process.returncode == 130 and json.loads(output)["qubits"] == 360 and os.listdir() == ["code.txt"]
    assert not Path("c.cert").exists()
    solve(FIVE)
    assert sorted(os.listdir()) == ["c.cert", "code.txt"]


def test_a_wrong_lower_bound_or_a_wrong_proof_is_an_error(older, monkeypatch):
    write = writing.write
    with monkeypatch.context() as patch, pytest.raises(CheckFailedError, match="logical error below the bound of 4"):
        patch.setattr(writing, "write", lambda *given: write(*given[:3], given[3] + 1, given[4]))
        codequest_gpu.solve(FIVE, certificate="c.cert")
    monkeypatch.setattr(trees, "write", lambda part, bound, emit: emit("tree\nsteps .\n") or True)
    with pytest.raises(CheckFailedError, match="the checker refuses"):
        codequest_gpu.solve(FIVE, certificate="c.cert")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve code.txt --certificate code.txt", "would overwrite the input"),
        ("solve --hx code.txt --hz other --certificate code.txt", "would overwrite the input"),
        ("circuit distance code.txt --certificate code.txt", "would overwrite the input"),
        ("solve code.txt --certificate c.cert --checkpoint c.cert", "would overwrite the checkpoint"),
        ("solve code.txt --certificate o.json --output o.json", "would overwrite the certificate"),
        ("solve code.txt --certificate -", "must name a file"),
        ("solve code.txt --certificate missing/c.cert", "missing"),
        ("solve code.txt --certificate .", "cannot write"),
        ("solve code.txt --certificate c.cert --each", "the proof of one code"),
        ("solve code.txt --certificate c.cert --no-optimize", "give one of them"),
    ],
)
def test_what_cannot_be_done_is_refused_before_the_search(older, arguments, message):
    saved(FIVE)
    done = command.run(*arguments.split())
    assert done.returncode == 2 and message in done.stderr and not done.stdout
    assert Path("code.txt").read_text().split() == FIVE
