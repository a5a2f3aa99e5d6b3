"""For each condition of the checker, a certificate that nothing else stops."""

import ast
import sys
from pathlib import Path
from typing import NamedTuple

import pytest
from support.certificates import brute_distance, ended, signed, verdict

from codequest_gpu.certificates import checker, checking

# A path of three faults and one of four, each of which flips the observable; and a fault that flips nothing.
FAULTS = ["D0 L0", "D0 D1", "D1", "D2 L0", "D2 D3", "D3 D4", "D4", ""]
PROBLEM = ["circuit 5 1", *(f"fault {own}" for own in FAULTS)]
PART = ["part", *(f"check D{i}" for i in range(5)), "action L0"]
LONG_PATH = "3 4 5 . . ."
TREE = ["tree", "steps 0 1 . . 3 4 . . ."]
POTENTIAL = "potential 0 5  2 1  1 2  3 1  2 2  1 3  0"
PACKING = ["packings", "packing 0 3", "unit 1", "charge 1 0 3", "charge 1 1 4", "charge 1 2 5"]


def true(*proof, witness="3 4 5 6", bound=3, part=PART, problem=PROBLEM):
    return signed([*problem, f"witness {witness}", f"bound {bound}", *part, *proof])


def false(*proof, **changes):
    return true(*proof, **{"bound": 4} | changes)


def with_third_path():
    """A copy of the short path that flips no observable, and a permutation that exchanges the two."""
    problem = ["circuit 7 1", *PROBLEM[1:], "fault D5", "fault D5 D6", "fault D6"]
    part = [*PART[:-1], "check D5", "check D6", "action L0"]
    steps = f"steps 7 8 9 . . ! {LONG_PATH} ."
    return false("tree", "symmetry 7 8 9 3 4 5 6 0 1 2", steps, problem=problem, part=part)


def with_many_nogoods(extra):
    """Every three of so many idle faults."""
    problem = [f"circuit {5 + extra} 1", *PROBLEM[1:], *(f"fault D{5 + i}" for i in range(extra))]
    part = [*PART[:-1], *(f"check D{5 + i}" for i in range(extra)), "action L0"]
    idle = list(range(7, 7 + extra))
    orders = [8, 7, *idle[2:]], [*idle[1:], 7]
    symmetries = (" ".join(map(str, ["symmetry", *range(7), *own])) for own in orders)
    return true("tree", *symmetries, "steps 7 8 9 ! . .", TREE[1], problem=problem, part=part)


class Case(NamedTuple):
    complaint: str
    data: bytes
    limits: dict = {}  # noqa: RUF012


# Without its condition each of these is accepted, and claims what is not so.
UNSOUND = [
    Case("its children and its charge do not cover", false("tree", f"steps 0 . {LONG_PATH} .")),
    Case("a logical error below the bound", false("tree", f"steps 0 1 2 . . . {LONG_PATH} .")),
    Case("the root's children do not cover it", false("tree", f"steps {LONG_PATH} .")),
    Case("the root of the tree is not closed", false("tree", f"steps {LONG_PATH}")),
    Case("does not keep the checks", false("tree", "symmetry 3 1 2 0 4 5 6", "steps 3 4 5 . . ! .")),
    Case("does not keep the actions", with_third_path()),
    Case("not neutral", false("tree", "neutral 0 1", f"steps 0 . {LONG_PATH} .")),
    Case("no stabilizer", false("tree", "steps 3 4 . . 0 . .", part=[*PART[:-1], "check L0", "action L0"])),
    Case("miss a logical operator or an observable", false(part=[])),
    Case("the witness is detected", true("tree", "steps 0 . 3 . .", witness="0", bound=1)),
    Case("the witness is not a logical error", true("tree", "steps 0 . 3 . .", witness="7", bound=1)),
    Case("rises by less than the bound", false("graph", f"{POTENTIAL} 3")),
    Case("changes by more than 1", false("graph", f"{POTENTIAL} 4")),
    Case("the roots do not cover", false("graph")),
    Case("too light for the bound", false(*PACKING)),
    Case("more than the unit", false(*PACKING[:-1], "charge 2 2 5")),
    Case("not equivalent", false(*PACKING, "charge 1 6")),
    Case("the packings do not cover", false("packings")),
    Case("the first part is a mirror", false("mirror 0 1 2 3 4 5 6")),
]
WHOLE = true(*TREE)
MALFORMED = [
    Case("not a number", true(*TREE, bound="+3")),
    Case("out of range", true(*TREE, witness="3 4 5 6 8")),
    Case("repeated", true(*TREE, witness="3 4 5 6 6")),
    Case("longer than", true(*TREE, "steps" + " " * 100), {"MAX_LINE": 80}),
    Case("not printable ASCII", true(*TREE, bound="\r3")),
    Case("not printable ASCII", true(*TREE, bound="\N{ARABIC-INDIC DIGIT THREE}")),
    Case("expected 'tree'", true("forest", TREE[1])),
    Case("expected 1 words", true(*TREE, bound="3 3")),
    Case("the fault lines have more than", WHOLE, {"MAX_ONES": 19}),
    Case("more than 5 targets", WHOLE, {"MAX_TARGETS": 5}),
    Case("does not begin with one of D, L", true(*TREE, part=[*PART, "action X0"])),
    Case("the rows of this part hold more than", true(*TREE, part=PART + ["action L0"] * 5), {"MAX_ONES": 25}),
    Case("the rows times the columns", WHOLE, {"MAX_AREA": 41}),
    Case("no permutation", true("tree", "symmetry 0 1 2", TREE[1])),
    Case("after the root is closed", true(*TREE, "steps .")),
    Case("not free", true("tree", "steps 0 1 . . 0 1 . . 3 4 . . .")),
    Case("deeper than the bound", true("tree", "steps 0 1 5 6 . . . . 3 4 . . .")),
    Case("a nogood is empty or too large", true("tree", "steps 0 1 . . 3 4 . . !")),
    Case("too many nogoods", with_many_nogoods(5), {"MAX_NOGOODS": 9}),
    Case("more than two checks", true("graph", part=[*PART[:-1], "check D0", "action L0"])),
    Case("the bound is 0, or more than", true(*TREE, witness="0 1 2", bound=4)),
    Case("more after the end", true(*TREE, "end 0", "")),
    Case("not a certificate", b"XZZXI\n"),
    Case("line ends were converted", WHOLE.replace(b"\n", b"\r\n")),
    Case("not of format 1", WHOLE.replace(b"certificate 1", b"certificate 2")),
    Case("cut short", WHOLE[:-10]),
    Case("cut short, or added to", ended(WHOLE[:-69] + b" ")),
    Case("it was altered", WHOLE.replace(b"witness 3 4 5 6", b"witness 4 3 5 6")),
]
CONDITIONS = [
    range(node.lineno, node.end_lineno + 1)
    for node in ast.walk(ast.parse(Path(checker.__file__).read_text(encoding="utf-8")))
    if isinstance(node, ast.Call) and getattr(node.func, "id", None) == "require"
]


def each(cases):
    return pytest.mark.parametrize("case", cases, ids=lambda case: case.complaint)


def without_its_condition(case):
    """The condition that refuses it, and the outcome when that one is never enforced."""
    removed, require = [], checker.require

    def lenient(condition, complaint):
        if not condition:
            caller = sys._getframe(1).f_lineno
            (own,) = (lines for lines in CONDITIONS if caller in lines)
            removed[:] = removed or [own]
            require(own in removed, complaint)

    with pytest.MonkeyPatch.context() as patch:
        for name, value in {**case.limits, "require": lenient}.items():
            patch.setattr(checker, name, value)
        try:
            outcome = verdict(case.data)
        except (KeyError, IndexError) as error:
            outcome = repr(error)
    return removed[0], outcome


@pytest.mark.parametrize("tree", [checker.Tree, checking.CompiledTree])
@pytest.mark.parametrize(
    "proof",
    [TREE, ["graph", f"{POTENTIAL} 3"], PACKING, [*TREE, *PART, "mirror 2 1 0 6 5 4 3"]],
    ids=["tree", "graph", "packings", "mirror"],
)
def test_each_kind_of_proof_gives_the_true_bound(proof, tree):
    assert verdict(true(*proof), tree) == (brute_distance(PROBLEM), 4)


@each(UNSOUND + MALFORMED)
def test_it_is_refused_for_that_cause(case, monkeypatch):
    for name, value in case.limits.items():
        monkeypatch.setattr(checker, name, value)
    assert case.complaint in verdict(case.data)
    if "MAX_NOGOODS" not in case.limits:
        assert verdict(case.data, checking.CompiledTree) == verdict(case.data)


@each(UNSOUND)
def test_without_the_condition_a_false_claim_passes(case):
    lower, upper = without_its_condition(case)[1]
    assert not lower <= brute_distance(case.data.decode().splitlines()[1:]) <= upper


def test_every_condition_has_a_case_whose_test_fails_without_it():
    outcomes = [(case, *without_its_condition(case)) for case in UNSOUND + MALFORMED]
    assert all(case.complaint not in str(outcome) for case, _, outcome in outcomes)
    assert {lines for _, lines, _ in outcomes} == set(CONDITIONS)


@pytest.mark.parametrize(
    ("data", "complaint"),
    [
        (with_many_nogoods(150), "too many nogoods"),
        (true("tree", "steps 7"), "out of range"),
        (true("tree", "steps -1"), "not a number"),
        (true("tree", "steps 4294967296"), "not a number"),
        (true("tree", "steps 0 1 .. 3 4 . . ."), "not a number"),
    ],
    ids=range(5),
)
def test_the_compiled_checker_has_the_other_conditions_too(data, complaint):
    assert complaint in verdict(data, checking.CompiledTree)


def test_a_mirror_must_be_of_the_part_before_it():
    long_path_alone = [*PART[:-1], "action D2 D3 D4", "packings"]
    assert "does not keep the actions" in verdict(false(*PART, "mirror 0 1 2 3 4 5 6", part=long_path_alone))


def test_a_check_of_a_code_must_be_in_the_centre_of_the_gauge_group():
    code = ["code 4", *(f"measurement {own}" for own in ("X0 X1", "X2 X3", "Z0 Z2", "Z1 Z3"))]
    kinds = [("Z0 Z1 Z2 Z3", "Z0 Z1"), ("X0 X1 X2 X3", "X0 X2")]
    parts = [line for own in kinds for line in ("part", f"check {own[0]}", f"action {own[1]}", "tree", "steps 0 . .")]
    assert verdict(true(witness="X0 X2", bound=2, part=parts, problem=code)) == (2, 2)
    for row in ("Z0 Z2", "Z0 Z1"):  # a gauge operator, and a logical one
        wrong = [parts[0], f"check {row}", *parts[1:]]
        assert "no stabilizer" in verdict(true(witness="X0 X2", bound=2, part=wrong, problem=code))
    assert "miss a logical operator" in verdict(true(witness="X0 X2", bound=2, part=parts[:5], problem=code))
    assert "not a logical error" in verdict(true(witness="X0 X1", bound=2, part=parts, problem=code))
