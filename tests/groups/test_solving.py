"""One pattern on a group."""

import random
from pathlib import Path

import pytest
from support import brute_groups as brute
from support import command

import codequest_gpu
from codequest_gpu import InputError
from codequest_gpu.groups import gap
from codequest_gpu.groups.group import parse_group
from codequest_gpu.groups.lift import Lift
from codequest_gpu.patterns.parsing import parse_pattern
from codequest_gpu.patterns.stabilizers import heaviest_stabilizer

KNOWN = [own.split(" | ") for own in Path(__file__).with_name("known_codes.txt").read_text().splitlines()[2:]]


def solve(group, pattern, **options):
    return codequest_gpu.solve(group=group, pattern=pattern, **options)


@pytest.mark.parametrize(("parameters", "weight", "group", "pattern"), KNOWN, ids=[own[0] for own in KNOWN])
def test_known_codes(parameters, weight, group, pattern):
    n, k, d = map(int, parameters.split(","))
    code = command.run_json("solve", "--group", group, "--pattern", pattern)
    assert (code["qubits"], code["profile"], max(map(int, code["stabilizer_weights"]))) == (n, {str(d): k}, int(weight))
    assert solve(group, pattern, engine="syndrome", light_stabilizers=False).profile == {d: k}
    parsed = parse_group(group)
    assert heaviest_stabilizer(parse_pattern(pattern, parsed), Lift.bare(1, parsed)).weight == int(weight)


@pytest.mark.parametrize("name", brute.GROUPS)
def test_the_measurements_are_the_left_translates(name):
    rng, elements = random.Random(0), parse_group(name).elements
    words = ([letter for letter, power in elements.word(own) for _ in range(power)] for own in range(elements.order))
    numbers = {brute.word(name, own): number for number, own in enumerate(words)}
    terms = [[rng.randrange(len(elements.names)) for _ in range(length)] for length in (2, 3)]
    first, second = ("".join(elements.names[letter] for letter in own) for own in terms)
    expected = set()
    for g in numbers:
        row = ["I"] * 2 * len(numbers)
        row[2 * numbers[brute.times(g, brute.word(name, terms[0]))]] = "X"
        row[2 * numbers[brute.times(brute.word(name, terms[1]), g)] + 1] = "Z"
        expected.add("".join(row))
    assert set(solve(name, f"X({first}, 0) Z(0, L({second}))").generators.strings()) == expected


def test_a_torus_given_as_a_group_has_the_same_measurements():
    pattern = "X(1+x*y^-1, y^2) Z(x, 0); Z(1+x^3, x/y)"
    torus = codequest_gpu.solve(pattern=pattern, periods="5,0,0,3")
    assert solve("Z5xZ3", pattern).generators == torus.generators


def test_equal_translates_are_measured_once():
    assert solve("Z4", "X(1+x+x^2+x^3); Z((1+x)^3)").generators.strings() == ["XXXX", "ZZZZ"]


@pytest.mark.parametrize(
    ("group", "meant", "spellings"),
    [
        ("Z4^3", "X(x*z^2+y)", ["X(x1*x3^2+x2)", "X(x_1 x_{3}^2+x₂)", "X(z^6 x^5 + y^-3)", "A = zz; X(xA+y)"]),
        ("Z7:Z3(2)", "X(x^2+y)", ["X(y x y^-1 + y)", "X((x^5+y^2)^T)", r"X((x^5+y^2)^\dagger)", "X((1+x)^2+1+y)"]),
        ("Z7:Z3(2)", "X(x^2+x*y+x^2*y+y^2)", ["X((x+y)^2)", "X((x+y)(x+y))"]),
        ("(1,2,3); (1,2)", "X(a*b, 1)", ["X(f1*f2, 1)", "X(ab, 0) X1", "X(b a^2, b^2)"]),
        ("Z2^5", "X(x1+x5)", ["X(x5+x1^3)"]),
    ],
)
def test_words_are_read_as_people_type_them(group, meant, spellings):
    assert {parse_pattern(own, parse_group(group)) for own in spellings} == {parse_pattern(meant, parse_group(group))}


@pytest.mark.parametrize(
    ("pattern", "words"),
    [
        ("X(1+z)", "a term in x, y,"),
        ("X(1+x3)", "found 'x3'"),
        ("X(1+x+x2)", "a power is x^2"),
        ("x = y; X(x)", "has a meaning already"),
        ("Z = y; X(x)", "one letter other than"),
        ("A = 1+x", "expected X, Y or Z"),
        ("LP(1+x)", "a second factor"),
        ("LP([1, x; y], 1)", "differ in length"),
        ("LP(0, 0)", "acts on no qubit"),
        ("X(1); LP(1, x)", "one polynomial for each site"),
        ("X(1); Z3", "past the 1"),
        ("X99999", "limit"),
        ("X(x^4+1)", "acts on no qubit"),
    ],
)
def test_a_malformed_pattern_is_refused(pattern, words):
    with pytest.raises(InputError) as caught:
        solve("Z4xZ2", pattern)
    assert words in str(caught.value)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--group Z4", "give a --pattern"),
        ("--group Z4 --pattern X(1) --periods 1,0,0,4", "--periods does not go with it"),
        ("--group Z4 --labeling XX", "--labeling does not go with it"),
        ("--group Z20000 --pattern X(1,1)", "40,000 qubits"),
    ],
)
def test_options_that_do_not_fit_are_refused(arguments, words):
    done = command.run("solve", *arguments.split())
    assert done.returncode == 2 and words in done.stderr


def test_bicycle_codes_are_typed_as_papers_give_them():
    gross = "A = x^3+y+y^2, B = y^3+x+x^2; X(A, B); Z(B^T, A^T)"
    assert solve("Z6xZ6", gross).profile == {6: 12} == codequest_gpu.solve(pattern=gross, radius=6).profile
    assert solve("Z6xZ6", gross).generators == solve("Z6xZ6", "LP(x^3+y+y^2, y^3+x+x^2)").generators
    tied, free = solve("Z3xZ5", "z = xy; LP(x+z^4, x+y^2+z^2)"), solve("Z3xZ5", "LP(x+x*y^4, x+y^2+x^2*y^2)")
    assert tied.generators == free.generators and not tied.gauge_qubits


def test_lifted_products_commute_on_any_group_and_need_the_left_factor():
    a, b = "1+x+y", "1+x*y+x^3*y^2"
    assert not solve("Z7:Z3(2)", f"LP({a}, {b})").gauge_qubits
    assert solve("Z7:Z3(2)", f"A = {a}; B = {b}; X(A, B); Z(B^T, A^T)").gauge_qubits
    by_hand = solve("Z7:Z3(2)", f"A = L({a}); B = {b}; X(A, B); Z(B^T, A^T)")
    assert by_hand.generators == solve("Z7:Z3(2)", f"LP({a}, {b})").generators
    code = solve("Z3:Z2(2)", "A = [1, x, y; x*y, 1+x, 1]; LP(A, A^T)")
    assert code.qubits == 6 * 13 and not code.gauge_qubits and len(code.logical_qubits) >= 6
    surface = solve("Z1", "H = [1, 1, 0; 0, 1, 1]; LP(H, H^T)")
    assert (surface.qubits, surface.profile) == (13, {3: 1})


@pytest.mark.skipif(not gap.is_installed(), reason="GAP is not installed")
def test_a_small_group_has_gaps_generators():
    assert len(solve("SmallGroup(8,4)", "X(f1^2+f3+f2^2)", optimize=False).stabilizers) == 8  # all three are equal
    assert solve("SmallGroup(8,4)", "X(f1*f2+f2*f1)").generators == solve("SmallGroup(8,4)", "X(ab+abc)").generators


def test_many_patterns_share_a_group_and_a_circuit_takes_one():
    _, _, group, pattern = KNOWN[3]
    items = [pattern, {"group": "Z4", "pattern": "X((1+x)^3); Z((1+x)^3)"}]
    assert [own.profile for own in codequest_gpu.solve_many(items, group=group)] == [{6: 8}, {2: 2}]
    pytest.importorskip("stim")
    memory = codequest_gpu.build_memory(**items[1], time_limit=1)
    assert (memory.qubits, memory.circuit_distance.distance) == (6, 2)
    with pytest.raises(InputError, match="no torus"):
        codequest_gpu.draw(**items[1])
