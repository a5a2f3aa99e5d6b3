"""Naming a group, its table, and the groups of an order."""

import os
import random
from pathlib import Path

import numpy as np
import pytest
from support import brute_groups as brute
from support import command

from codequest_gpu import InputError, UnavailableError
from codequest_gpu.algebra import permutations
from codequest_gpu.groups import families, gap
from codequest_gpu.groups.group import parse_group
from codequest_gpu.groups.isomorphisms import Structure

needs_gap = pytest.mark.skipif(not gap.is_installed(), reason="GAP is not installed")


def structure(text):
    return Structure(parse_group(text).elements.table)


@pytest.mark.parametrize("name", brute.GROUPS)
def test_the_table_is_that_of_the_permutations(name):
    elements = parse_group(name).elements
    words = ([letter for letter, power in elements.word(own) for _ in range(power)] for own in range(elements.order))
    images = [brute.word(name, own) for own in words]
    assert sorted(images) == sorted(brute.elements(name))
    for g, h in np.ndindex(elements.table.shape):
        assert images[elements.table[g, h]] == brute.times(images[g], images[h])
        assert elements.table[g, h] == elements.times(h)[g] == elements.left_times(g)[h]
    assert all(elements.table[g, elements.inverse(g)] == 0 for g in range(elements.order))
    assert elements.is_abelian == (elements.table == elements.table.T).all()


@pytest.mark.parametrize(
    ("meant", "spellings"),
    [
        ("Z4xZ4xZ2", ["Z4 x Z4 x Z2", "C4×C4×C2", "Z4^2xZ2", "Z₄²×Z₂", r"$\mathbb{Z}_4^{2}\times\mathbb{Z}_{2}$"]),
        ("Z7:Z3(2)xZ2", ["(Z7:Z3(2)) x Z2", "Z7⋊Z3(9)×Z2", "Z7 : Z3 (-5) * Z2"]),
        ("(1,2,3)(4,5); (1,2)", ["(1 2 3) (4 5), (1 2)", "Group([ (1,2,3)(4,5), (1,2) ])", "[(0,1,2)(7,9), (0,1)]"]),
        ("(1,2,3)(4,5); (1,2)", ["Group((2,3,1)(4,5),\n(1,2));", "(1,2,3)(4,5);(1,2);"]),
    ],
)
def test_a_group_is_read_as_people_type_it(meant, spellings):
    assert {parse_group(own).text for own in spellings} == {meant}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "a group is a product"),
        ("D8", "a group is a product"),
        ("Z4x", "a group is a product"),
        ("Z0", "from 1 to the limit"),
        ("Z200xZ200", "limit of 20,000"),
        ("Z1^99", "26 generators"),
        ("Z7:Z3", "modulo 7: 2, 4"),
        ("Z7:Z3(3)", "r^3 = 1 modulo 7"),
        ("(1,2)(2,3)", "share a point"),
        ("(1,2", "a group is a product"),
        ("(1,2,3,4,5,6,7,8,9); (1,2)", "more than the limit of 20,000"),
        ("SmallGroup(0,1)", "from 1 to the limit"),
        ("SmallGroup(8,1); Exec(1)", "a group is a product"),
    ],
)
def test_what_is_no_group_is_refused(text, words):
    done = command.run("solve", "--group", text, "--pattern", "X(1)")
    assert done.returncode == 2 and words in done.stderr


def test_mangled_names_are_refused_or_read_and_what_is_read_prints_back():
    rng, read = random.Random(0), 0
    for _ in range(1500):
        text = list(rng.choice(["Z7:Z3(2)xZ2^2", "(1,2,3)(4,5); (1,2)"]))
        for _ in range(rng.randint(1, 2)):
            place = rng.randrange(len(text))
            text[place : place + rng.randint(0, 2)] = rng.choice([*"Zx:()^,;-012 ²[]\n", ""])
        try:
            group = parse_group("".join(text))
        except InputError:
            continue
        read += 1
        assert parse_group(group.text) == group and group.order == group.elements.order
    assert read > 100


@pytest.mark.parametrize(("name", "count"), [("Z4xZ2", 8), ("Z2^3", 168), ("Z7:Z3(2)", 42), ("Z4:Z4(3)", 32)])
def test_the_random_automorphisms_generate_them_all(name, count):
    table, found = parse_group(name).elements.table, structure(name).automorphisms(8)
    assert all((own[table] == table[own][:, own]).all() for own in found)
    assert len(permutations.subgroup([own.astype(np.intp) for own in found], len(table), 1000)) == count


def test_isomorphisms():
    image = structure("Z3:Z2(2)xZ2").isomorphism(structure("Z6:Z2(5)"))
    first, second = (parse_group(own).elements.table for own in ("Z3:Z2(2)xZ2", "Z6:Z2(5)"))
    assert (image[first] == second[image][:, image]).all() and len(set(image)) == 12
    assert structure("Z4xZ4").isomorphism(structure("Z4:Z4(3)")) is None  # their elements have the same orders


def test_the_built_in_groups(without_gap):
    assert [len(list(families.abelian(order))) for order in (1, 16, 36, 96, 128)] == [1, 5, 4, 7, 15]
    names = [group.name for group in families.groups_of([12, 21], 100)]
    assert names == ["Z12", "Z6xZ2", "Z6:Z2(5)", "Z3:Z4(2)", "Z21", "Z7:Z3(2)"]


@needs_gap
def test_gap_has_the_others_and_each_built_in_group_once():
    groups = families.groups_of([1, 16, 24], 100)
    assert [sum(own.order == order for own in groups) for order in (1, 16, 24)] == [1, 14, 15]
    library = [Structure(own.elements.table) for own in groups]
    built_in = [families.Elements.of_product(own) for order in (16, 24) for own in families.non_abelian(order)]
    matches = [[own.isomorphism(Structure(other.table)) is not None for own in library] for other in built_in]
    assert (np.sum(matches, axis=1) == 1).all() and np.sum(matches, axis=0).max() == 1


@needs_gap
@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("--group", "SmallGroup(8,6)"), "numbered from 1 to 5"),
        (("--groups", "--qubits", 256), "56,092 of them of order 256"),
        (("--groups", "--qubits", 1024), "lacks the groups of order 1024"),
    ],
)
def test_what_gap_lacks_is_refused(arguments, words):
    done = command.run("scan", "--weight", 3, *arguments)
    assert done.returncode == 2 and words in done.stderr


def test_without_gap_a_small_group_gets_the_remedy(without_gap):
    done = command.run("solve", "--group", "SmallGroup(96,220)", "--pattern", "X(1+f1)")
    assert done.returncode == 2 and "gap-smallgrp" in done.stderr and "permutations" in done.stderr


@pytest.mark.skipif(os.name == "nt", reason="needs a shell script")
@pytest.mark.parametrize("script", ["echo 'Error, no package' >&2; exit 1", "echo answer nonsense", "true"])
def test_a_broken_gap_is_reported(monkeypatch, script):
    Path("gap").write_text(f"#!/bin/sh\n{script}\n")
    Path("gap").chmod(0o755)
    monkeypatch.setenv("PATH", str(Path.cwd()))
    with pytest.raises(UnavailableError, match="the program `gap`"):
        parse_group("SmallGroup(10,1)")
