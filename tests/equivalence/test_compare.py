"""`compare`, `structure=` and the names of classes, against trying every map."""

import json
import random
from functools import cache
from itertools import combinations, permutations, product
from pathlib import Path

import numpy as np
import pytest
from support import command

import codequest_gpu
from codequest_gpu.algebra.pauli import Paulis
from codequest_gpu.equivalence import words
from codequest_gpu.equivalence.classes import class_name

EXAMPLES = Path(__file__).parents[2] / "examples"
LETTERS = "IXZY"  # a product is the XOR of the places
RENAMINGS = [(0, *own) for own in permutations((1, 2, 3))]


def group_of(rows):
    found = {(0,) * len(rows[0])}
    for row in rows:
        found |= {tuple(a ^ LETTERS.index(b) for a, b in zip(own, row, strict=True)) for own in found}
    return np.array(sorted(found))


def numbers(group):
    return np.sort(group @ 4 ** np.arange(group.shape[-1]), axis=-1)


@cache
def renamings(qubits):
    return np.array(list(product(RENAMINGS, repeat=qubits)))


def count_maps(first, second):
    """The permutations that take one group to the other; and those with renamings of the letters."""
    a, b, n = group_of(first), numbers(group_of(second)), len(first[0])
    if len(a) != len(b):
        return 0, 0
    renamed = renamings(n)[:, np.arange(n), a]
    fits = np.array([(numbers(renamed[..., order]) == b).all(axis=1) for order in permutations(range(n))])
    return int(fits[:, 0].sum()), int(fits.sum())


def mapped(rows, permutation, cliffords):
    images = []
    for row in rows:
        image = ["I"] * len(row)
        for letter, place, (x, z) in zip(row, permutation, cliffords, strict=True):
            own = LETTERS.index(letter)
            image[place] = LETTERS[LETTERS.index(x) * (own & 1) ^ LETTERS.index(z) * (own >> 1)]
        images.append("".join(image))
    return images


def disguised(rows, rng, cliffords):
    """With the qubits shuffled, and with other generators."""
    n, rows = len(rows[0]), list(rows)
    for _ in range(3 * len(rows) * (len(rows) > 1)):
        i, j = rng.sample(range(len(rows)), 2)
        rows[i] = "".join(LETTERS[LETTERS.index(a) ^ LETTERS.index(b)] for a, b in zip(rows[i], rows[j], strict=True))
    return mapped(rows, rng.sample(range(n), n), [rng.sample("XYZ", 2) if cliffords else "XZ" for _ in range(n)])


def random_rows(rng, qubits, count):
    alphabets = rng.choice([["IXYZ"], ["IIXYZ"], ["IXX", "IZZ"]])
    return ["".join(rng.choices(rng.choice(alphabets), k=qubits)) for _ in range(count)]


def compare(first, second, **options):
    found = codequest_gpu.compare(first, second, notify=lambda note: None, **options)
    if found.clifford_equivalent:
        images = mapped(first, found.permutation, found.cliffords)
        spans = (codequest_gpu.algebra.gf2.Span(Paulis.from_strings(own).rows).reduced() for own in (images, second))
        assert next(spans) == next(spans) and (set(found.cliffords) == {"XZ"} or not found.permutation_equivalent)
    return found


@pytest.mark.parametrize(("qubits", "count"), [(3, 120), (4, 120), pytest.param(5, 60, marks=pytest.mark.slow)])
def test_against_trying_every_map(qubits, count):
    rng, outcomes = random.Random(qubits), set()
    for _ in range(count):
        first = random_rows(rng, qubits, rank := rng.randint(1, min(5, 2 * qubits - 2)))
        second = rng.choice([random_rows(rng, qubits, rank), *(disguised(first, rng, own) for own in (False, True))])
        if not all(set("".join(own)) - {"I"} for own in (first, second)):
            continue
        expected, found = tuple(map(bool, count_maps(first, second))), compare(first, second)
        assert (found.permutation_equivalent, found.clifford_equivalent) == expected, (first, second)
        assert (class_name(Paulis.from_strings(first)) == class_name(Paulis.from_strings(second))) == expected[1]
        group = codequest_gpu.solve(first, structure=True, notify=lambda note: None).automorphisms
        assert (group.order, group.clifford_order) == count_maps(first, first)
        assert all(count_maps(first, mapped(first, own, ["XZ"] * qubits))[0] for own in group.generators)
        outcomes.add(expected)
    assert len(outcomes) == 3


def test_the_words_of_a_css_group_are_those_of_any_other_form_of_it():
    rng = random.Random(0)
    for _ in range(30):
        rows = ["".join(rng.choices("II" + rng.choice("XZ"), k=7)) for _ in range(7)]
        rows += [row.translate({88: 90, 90: 88}) for row in rows[:2]]
        assert class_name(Paulis.from_strings(rows)) == class_name(Paulis.from_strings(disguised(rows, rng, True)))


@pytest.mark.parametrize("cliffords", [False, True])
@pytest.mark.parametrize(
    "source",
    [
        {"group": "Z6xZ6", "pattern": "LP(x^3+y+y^2, y^3+x+x^2)"},
        {"group": "Z4xZ4xZ4", "pattern": "X(1+y^3*z^3+x^2*y^2*z^3+x^2*y^3*z^2); Z(1+x^3*y^3*z+z+x*y*z^2)"},
        {"pattern": "X(1+x); Z(1+y)", "radius": 6},
        {"operators": ["X" * 60, "Z" * 60]},
    ],
    ids=["bicycle", "subsystem", "compass", "long stabilizers"],
)
def test_a_disguised_code_is_recognised(source, cliffords):
    rows = codequest_gpu.solve(**source, optimize=False).generators.strings()
    found = compare(rows, disguised(rows, random.Random(1), cliffords))
    assert found.clifford_equivalent and (found.permutation_equivalent or cliffords) and found.decided


def test_codes_with_equal_parameters_are_told_apart():
    (scan,) = codequest_gpu.scan(weight=4, group="Z4xZ4xZ2", min_distance=4).scans
    solved = [codequest_gpu.solve(code) for code in scan.codes]
    alike = [
        (a, b)
        for a, b in combinations(solved, 2)
        if (a.profile, a.stabilizer_weights) == (b.profile, b.stabilizer_weights)
    ]
    verdicts = [codequest_gpu.compare(a, b) for a, b in alike[:25]]
    assert len(alike) > 5 and all(own.clifford_equivalent is own.permutation_equivalent is False for own in verdicts)

    # The two doubly even self-dual codes of length 16 have the same weight enumerator.
    hamming = ["11110000", "00111100", "00001111", "01010101"]
    twice = [own for row in hamming for own in (row + "0" * 8, "0" * 8 + row)]
    glued = ["0" * i + "1111" + "0" * (12 - i) for i in range(0, 14, 2)] + ["01" * 8]
    joined = [[row.translate({48: "I", 49: "X"}) for row in own] + ["ZZ" * 8] for own in (twice, glued)]
    assert compare(*joined).clifford_equivalent is False


def test_what_is_out_of_reach_is_undecided_and_never_wrong(monkeypatch):
    rng = random.Random(0)
    first, other = (["".join(rng.choices("IXYZ", k=30)) for _ in range(30)] for _ in range(2))
    monkeypatch.setattr(words, "MAX_SETS", 5000)
    for name, rows in (("a.txt", first), ("b.txt", disguised(first, rng, False))):
        Path(name).write_text("\n".join(rows))
    found = command.run_json("compare", "a.txt", "b.txt", status=3)
    assert found["permutation_equivalent"] is found["clifford_equivalent"] is found["permutation"] is None
    assert "could not be decided" in command.run("compare", "a.txt", "b.txt", "--time-limit", 0).stdout
    assert not compare(first, other).clifford_equivalent
    assert compare(first, mapped(first, rng.sample(range(30), 30), ["XZ"] * 30)).permutation_equivalent
    group = command.run_json("solve", "a.txt", "--structure", "--no-optimize", status=3)["automorphisms"]
    assert (group["order"], group["order_at_least"]) == (None, 1)


def test_the_commands():
    steane, shor = EXAMPLES / "steane.txt", EXAMPLES / "shor.txt"
    Path("saved.json").write_text(json.dumps(saved := command.run_json("solve", steane, "--structure")))
    assert (saved["components"], saved["automorphisms"]["order"]) == ([list(range(7))], 168)
    assert command.run_json("compare", "saved.json", steane)["permutation"] == list(range(7))
    assert command.run("verify", "saved.json", steane).returncode == 0
    done = command.run("compare", steane, shor)
    assert done.returncode == 0 and done.stdout.count(": no") == 2 and "7 and 9 qubits" in done.stdout
    assert "ZX ZX" in command.run("compare", "-", shor, stdin=shor.read_text().translate({88: 90, 90: 88})).stdout
    assert command.run("compare", steane, "missing.txt").returncode == 2
    assert (
        "group: 10; with one-qubit Cliffords, 360"
        in command.run("solve", EXAMPLES / "five-qubit.txt", "--structure").stdout
    )
    mixed = codequest_gpu.solve(["XXXXI", "XXIII", "IIZZI"], structure=True, notify=lambda note: None)
    assert mixed.components == ((0, 1), (2, 3), (4,))
