"""Weak logical qubits as gauge qubits."""

import json
from pathlib import Path

import pytest
from support import command

import codequest_gpu

PATTERN = "X(1+x, 0, x+y); X(y^2, 1+y, 1); Z(0, y+x*y, 1+x*y); Z(y+y^2, 1, y^2)"
CODE = "solve", "--pattern", PATTERN, "--periods", "5,1,0,7"


def test_the_code_that_is_left_is_offered_saved_and_verified():
    assert "it is [[105,9,7]]: solve --demote-below 7" in command.run(*CODE).stdout
    whole = command.run_json(*CODE, "--output", "measurements.txt")
    left = command.run_json(*CODE, "--demote-below", 7, "--output", "left.txt")
    assert (whole["distance"], left["distance"], left["profile"], left["demoted_qubits"]) == (5, 7, {"7": 9}, 1)
    assert len(left["gauge_qubits"]) == len(whole["gauge_qubits"]) + 1
    assert command.run_json("solve", "left.txt", "--engine", "syndrome")["profile"] == {"7": 9}
    for name, saved, status in (("left", left, 0), ("lying", left | {"demoted_qubits": 0}, 1)):
        Path(f"{name}.json").write_text(json.dumps(saved))
        assert command.run("verify", f"{name}.json", "measurements.txt").returncode == status


@pytest.mark.parametrize("labeling", ["XXY-XXY-XYX-XYX-XYY-XYX", "XXY-XXY-XYX-XYX-XYY-XXY"])
@pytest.mark.parametrize("distance", [1, 2, 3, 4, 5])
def test_solving_the_larger_gauge_group_gives_the_same_profile(labeling, distance):
    source = {"tiling": "truncated_hextille", "radius": 2, "labeling": labeling}
    whole, left = codequest_gpu.solve(**source), codequest_gpu.solve(**source, demote_below=distance)
    expected = {d: count for d, count in whole.profile.items() if d >= distance}
    assert left.profile == expected == codequest_gpu.solve(left).profile and len(whole.profile) > 1


def test_a_qubit_that_may_reach_the_distance_stays_with_its_bounds():
    left = command.run_json(*CODE, "--demote-below", 5, "--time-limit", 0, status=3)
    assert len(left["logical_qubits"]) == 10 and left["distance"] is None


@pytest.mark.parametrize("other", ["--distance-only", "--xz", "--at-least=3", "--no-optimize"])
def test_it_needs_every_distance(other):
    done = command.run(*CODE, "--demote-below", 7, other)
    assert done.returncode == 2 and "--demote-below" in done.stderr
