"""Complete scans of groups against plain enumeration, and what a store makes of them."""

import csv
import io
import sqlite3
from collections import Counter
from contextlib import closing
from fractions import Fraction
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from support import brute_groups as brute
from support import command
from support.brute_patterns import is_useful

import codequest_gpu
from codequest_gpu.algebra.pauli import Paulis
from codequest_gpu.backends.cpu import CpuBackend
from codequest_gpu.backends.jobs.patterns import Generators, PatternSpace, Target
from codequest_gpu.distance.options import SearchOptions
from codequest_gpu.equivalence.classes import class_name, components
from codequest_gpu.groups import gap
from codequest_gpu.groups.group import parse_group
from codequest_gpu.groups.lift import Lift
from codequest_gpu.patterns import ideals, spans
from codequest_gpu.patterns.supports import Supports
from codequest_gpu.store.store import Store
from codequest_gpu.survey.chunks import Task, Worker
from codequest_gpu.survey.spaces.groups import GroupRules
from codequest_gpu.survey.spec import ScanSpec

QUATERNIONS, ALTERNATING = "(1,2,3,4)(5,6,7,8); (1,5,3,7)(2,8,4,6)", "(1,2,3); (1,2)(3,4)"
STORES = Path(__file__).parents[1] / "store"
SMALL = {"weight": 4, "group": "Z4:Z4(3)", "min_distance": 2}


def classes(codes):
    solved = [codequest_gpu.solve(code, optimize=False) for code in codes]
    return {class_name(own.generators): tuple(code.profile.items()) for code, own in zip(codes, solved, strict=True)}


def enumerated(name, weight, sites, generators, distance, merit=0):
    qubits = len(brute.elements(name)) * sites
    found = brute.codes(name, weight, sites, generators)
    return {pair: own for pair, own in found.items() if is_useful(own, qubits, distance, merit)}, qubits


def named(pairs, qubits):
    return {class_name(Paulis.from_strings(brute.strings(*pair, qubits))): own for pair, own in pairs.items()}


@pytest.mark.parametrize(
    ("name", "weight", "sites", "generators", "distance", "merit"),
    [
        ("Z4xZ2", 4, 1, 2, 2, 0),
        ("Z3xZ3", 3, 1, 2, 2, 0),
        ("Z3:Z2(2)", 4, 1, 2, 1, 0),
        ("Z4:Z2(3)", 4, 1, 2, 2, 0),
        (QUATERNIONS, 4, 1, 2, 2, 0),
        (ALTERNATING, 4, 1, 1, 2, 0),
        (ALTERNATING, 4, 1, 1, 2, 1),
        ("Z2xZ2", 4, 2, 2, 2, 2),
        ("Z3:Z2(2)", 3, 2, 1, 2, 0),
        pytest.param("Z7:Z3(2)", 3, 1, 1, 2, 0, marks=pytest.mark.slow),
        pytest.param("Z4:Z4(3)", 4, 1, 1, 3, 1, marks=pytest.mark.slow),
        pytest.param("Z3:Z2(2)", 4, 2, 1, 2, 0, marks=pytest.mark.slow),
        pytest.param(ALTERNATING, 4, 1, 2, 2, 0, marks=pytest.mark.slow),
    ],
)
def test_a_scan_has_each_connected_code_once(name, weight, sites, generators, distance, merit):
    rules = {"weight": weight, "sites": sites, "generators": generators, "min_distance": distance, "min_merit": merit}
    (scan,) = codequest_gpu.scan(group=name, **rules).scans
    expected = named(*enumerated(name, weight, sites, generators, distance, merit))
    assert scan.complete and len(scan.codes) == len(expected) > 0 and classes(scan.codes) == expected


@pytest.mark.parametrize("name", ["Z6", "Z3:Z2(2)"])
def test_the_count_is_that_of_trying_every_permutation(name):
    (scan,) = codequest_gpu.scan(group=name, weight=4, generators=2, min_distance=2).scans
    assert len(scan.codes) == brute.count_up_to_permutations(*enumerated(name, 4, 1, 2, 2)) > 3


def test_every_backend_finds_them(backend):
    spec = ScanSpec(Lift.bare(1, parse_group(ALTERNATING)), 2, rules=GroupRules(4), min_merit=Fraction(1))
    chunk = Worker(backend).run(Task((spec,), SearchOptions(), 100, 0, spec.size))
    found = {chunk.classes[text]: tuple((d, k) for d, _, k in bounds) for _, text, _, bounds, _ in chunk.codes}
    assert chunk.stop == spec.size and found == named(*enumerated(ALTERNATING, 4, 1, 1, 2, 1))


def test_a_torus_given_as_a_group_yields_the_same_codes():
    (group,) = codequest_gpu.scan(weight=4, group="Z4xZ6").scans
    (torus,) = codequest_gpu.scan(weight=4, periods="4,0,0,6").scans
    connected = [own for own in torus.codes if len(components(codequest_gpu.solve(own).generators)) == 1]
    assert classes(group.codes) == classes(connected) and 5 < len(group.codes) < len(connected)


def pairs_judged(generators, group, least_product=0, distance=2, connected=True):
    target = Target(group.elements.table, 0, least_product)
    space = PatternSpace(1, 1, target.window, generators, False, (target,), distance, connected)
    sieve, start, judged, kept = CpuBackend(1).sieve(space), 0, 0, Counter()
    while start < space.numbers:
        start, met, survivors = sieve.sift_range(start, space.numbers, 100)
        judged, _ = judged + met, kept.update(own.tobytes() for own in survivors["stronger"])
    return judged, kept


def test_each_rule_spares_work_and_loses_no_profile():
    group = parse_group("Z6xZ6")  # it has more symmetries than are listed, or the second rule would add nothing
    box = ideals.GroupBox.of(group, 1)
    listed, everything = ideals.generators(box, 4, 48, 3, True), ideals.generators(box, 4, 0, 1, True)
    without_seconds = Generators.plain(listed.terms, listed.symmetries[0]._replace(seconds={}))
    counts, kept = zip(*(pairs_judged(own, group, 48, 3) for own in (listed, without_seconds, everything)), strict=True)
    assert counts[0] < counts[1] / 1.5 and len(listed.terms) < len(everything.terms) and counts[0] < counts[2]
    assert set(kept[0]) == set(kept[1]) == set(kept[2]) and kept[0]
    assert pairs_judged(listed, group, 48, 3, connected=False)[1].total() > kept[0].total()


@pytest.mark.parametrize(
    ("name", "sites", "least_product"), [("Z7:Z3(2)", 1, 20), ("Z4:Z2(3)", 2, 150), ("Z9xZ8", 2, 0)]
)
def test_spans_are_numbered_as_by_elimination(name, sites, least_product):
    group = parse_group(name)
    terms = Supports(ideals.GroupBox.of(group, sites), 3).terms[:400]
    given = terms, sites, Target(group.elements.table, 0, least_product), 3
    numbers = spans.number_spans(*given)
    assert np.array_equal(numbers, spans.by_elimination(*given)) and (numbers < 0).any() == bool(least_product)


def test_no_symmetry_changes_nothing_but_the_work():
    options = {"weight": 4, "group": "Z4:Z2(3)", "min_distance": 2}
    few, many = (codequest_gpu.scan(**options, symmetry=own).scans[0].codes for own in (True, False))
    assert classes(few) == classes(many) and len(few) == len(many)


def test_all_groups_of_a_size_list_each_code_once(without_gap):
    scans = command.run_json("scan", "--weight", 4, "--qubits", "8-12", "--groups", "--min-distance", 2)["scans"]
    assert [own["group_name"] for own in scans if own["qubits"] == 8] == ["Z8", "Z4xZ2", "Z2xZ2xZ2", "Z4:Z2(3)"]
    assert all(own["complete"] and own["tiling"] == "groups" and own["periods"] is None for own in scans)
    codes = [code for scan in scans for code in scan["codes"]]
    solved = [codequest_gpu.solve(group=own["group"], pattern=own["pattern"]) for own in codes]
    assert [own.to_json()["profile"] for own in solved] == [own["profile"] for own in codes]
    alike = [(a, b) for a, b in combinations(solved, 2) if (a.qubits, a.profile) == (b.qubits, b.profile)]
    assert alike and not any(codequest_gpu.compare(a, b).clifford_equivalent for a, b in alike[:40])
    with Store("codequest.db") as store:
        assert sum(len(list(store.codes(scan))) for scan in store.scans()) > len(codes)
    assert len(command.run_json("results", "--codes")["codes"]) == len(codes)
    said = command.run("scan", "--weight", 4, "--qubits", "8-12", "--groups", "--min-distance", 2)
    assert f"Finished: {len(scans)} (Z8, " in said.stdout and "GAP is not installed" in said.stderr


@pytest.mark.skipif(not gap.is_installed(), reason="GAP is not installed")
def test_what_was_found_with_gap_opens_without_it(request):
    (scan,) = codequest_gpu.scan(weight=4, group="SmallGroup(16,3)", db="codequest.db").scans
    request.getfixturevalue("without_gap")
    codes = command.run_json("results", "--codes")["codes"]
    assert len(codes) == len(scan.codes) > 0 and {own["group_name"] for own in codes} == {"SmallGroup(16,3)"}
    solved = command.run_json("solve", "--group", codes[0]["group"], "--pattern", codes[0]["pattern"])
    assert solved["profile"] == codes[0]["profile"]


def test_shards_merge_into_the_same_codes_in_any_order():
    whole = codequest_gpu.scan(**SMALL).scans
    parts = [codequest_gpu.scan(**SMALL, shard=(i, 3), db=f"{i}.db").scans[0] for i in (1, 2, 3)]
    assert sum(len(own.codes) for own in parts) > len(whole[0].codes) and not any(own.complete for own in parts)
    for order in ("123", "321"):
        codequest_gpu.merge([f"{i}.db" for i in order], f"{order}.db")
        seen = []
        assert codequest_gpu.scan(**SMALL, db=f"{order}.db", progress=seen.append).scans == whole and not seen


@pytest.mark.parametrize("version", [1, 2])
def test_a_released_store_takes_groups_and_loses_nothing(version):
    with closing(sqlite3.connect("codequest.db")) as database:
        database.executescript((STORES / f"format-{version}.sql").read_text())
    before = [command.run_json("results", *own) for own in ((), ("--codes",))]
    (scan,) = codequest_gpu.scan(**SMALL, db="codequest.db").scans
    for old, new in zip(before, (command.run_json("results", *own) for own in ((), ("--codes",))), strict=True):
        (old,), (new,) = old.values(), new.values()
        assert old and [own for own in new if "group" not in own] == old
    assert len(new) == len(old) + len(scan.codes)
    with closing(sqlite3.connect("codequest.db")) as database:
        assert database.execute("PRAGMA user_version").fetchone() == (3,)


def test_a_store_of_format_3_resumes_where_it_was():
    """The dump has the first of two shards. It must never be edited, as it pins the numbering."""
    with closing(sqlite3.connect("old.db")) as database:
        database.executescript((STORES / "format-3.sql").read_text())
    options = {"weight": 4, "group": ALTERNATING, "sites": 2, "min_merit": 2}
    (resumed,) = codequest_gpu.scan(**options, db="old.db", shard="2/2").scans
    assert resumed.complete and classes(resumed.codes) == classes(codequest_gpu.scan(**options).scans[0].codes)


def test_the_views_take_groups():
    found = codequest_gpu.scan(**SMALL, db="codequest.db")
    code = found.scans[0].codes[0]
    rows = list(csv.DictReader(io.StringIO(command.run("results", "--frontier", "--csv", "--tiling", "groups").stdout)))
    assert rows and {row["group"] for row in rows} == {"Z4:Z4(3)"}
    for text in (code.pattern, code.pattern.replace("x", "x1").replace("y", "x2")):
        assert command.run_json("results", "--pattern", text)["tori"][0]["profile"] == code.to_json()["profile"]
    assert command.run("results", "--pattern", "X(1+z)").returncode == 2
    assert len(codequest_gpu.results(found, codes=True).records) == len(found.scans[0].codes)
    assert "Z4:Z4(3)" in found._repr_html_() and codequest_gpu.plot(found).axes[0].get_legend()
    assert command.run("report", "--output", "report.html").returncode == 0


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--group Z4", "needs --weight"),
        ("--weight 3 --groups", "say which groups"),
        ("--weight 3 --groups --group Z4", "--groups does not go with --group"),
        ("--weight 3 --group Z4 --qubits 4", "--qubits does not go"),
        ("--weight 3 --group Z4 --mirror", "--mirror does not go"),
        ("--weight 3 --group Z4 --sites 17", "limit of 16"),
        ("--weight 3 --group Z1", "takes 2 to 1,024"),
        ("--weight 3 --group Z2000", "takes 2 to 1,024"),
        ("--weight 3 --groups --qubits 2000", "limit of this kind of scan"),
        ("--weight 3 --groups --qubits 10 --sites 3", "a multiple of 3"),
        ("--weight 3 --group Z4 --seed -1", "the seed must be"),
        ("--weight 3 --group Z4 --time-limit -1", "time limit"),
        ("--weight 3 --qubits 9 --max-stabilizer-weight 8", "is for groups and graphs"),
        ("--weight 3 --graph any.edges --sites 2", "--sites does not go"),
    ],
)
def test_what_cannot_be_scanned_is_refused_before_any_work(arguments, words):
    done = command.run("scan", *arguments.split())
    assert done.returncode == 2 and words in done.stderr and not Path("codequest.db").exists()
