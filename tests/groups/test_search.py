"""Spaces that are too large to finish: the local search on groups and on graphs, and products."""

from functools import cache
from pathlib import Path

import numpy as np
import pytest
from support import command, contracts

import codequest_gpu
from codequest_gpu.api import group_question
from codequest_gpu.backends.cpu import CpuBackend
from codequest_gpu.backends.jobs.patterns import NO_TERM, Generators, PatternSpace, Target, spelled
from codequest_gpu.codes.result import Bound
from codequest_gpu.distance.options import SearchOptions
from codequest_gpu.equivalence.classes import class_name
from codequest_gpu.groups.group import parse_group
from codequest_gpu.groups.lift import Lift
from codequest_gpu.lattice.torus import Torus
from codequest_gpu.patterns import climbing, words
from codequest_gpu.patterns.group_moves import GroupMoves
from codequest_gpu.patterns.parsing import parse_pattern
from codequest_gpu.patterns.pattern import bare_lattice
from codequest_gpu.patterns.products import Factor
from codequest_gpu.store.store import Store
from codequest_gpu.survey.chunks import Chunk, Task, Worker
from codequest_gpu.survey.spaces.groups import GroupRules
from codequest_gpu.survey.spec import Sample, ScanSpec

GRID = Path(__file__).parents[2] / "examples" / "grid-3x3.edges"
SEARCH = {"weight": 4, "group": "Z4xZ2xZ2", "sites": 2, "generators": 2, "min_distance": 4, "min_merit": 3}


def spelled_space(lift, generators, weight, distance):
    target, nothing = Target(lift.group.elements.table, 0, 0), Generators.plain(np.empty((0, weight), dtype=np.int32))
    return PatternSpace(lift.base.sites, generators, target.window, nothing, False, (target,), distance)


@cache
def proposals(name, sites):
    """They have repeated terms, gaps and empty generators. Each comes with its count of qubits above each weight."""
    lift, count = Lift.bare(sites, group := parse_group(name)), 10 if group.order > 30 else 40
    patterns, seeds = np.zeros((count, 2, 3, 4), np.int32), np.arange(count, dtype=np.uint64)
    GroupMoves(group, sites, 3, 4, 2).propose(patterns, np.ones(count, dtype=bool), 99 * seeds, 977 * seeds)
    patterns[::3, 0, 0, 1] = NO_TERM
    patterns[:, 1, 0, :2] = 0, 5  # so that something is left
    truths = []
    for pattern in patterns:
        text = words.css_text(lift, (words.needed(lift, pattern[0]), words.needed(lift, pattern[1])))
        qubits = codequest_gpu.solve(group=name, pattern=text, light_stabilizers=False, backend="cpu").logical_qubits
        truths.append([sum(qubit.distance > weight for qubit in qubits) for weight in range(32)])
    return lift, patterns, np.array(truths)


@pytest.mark.parametrize(("name", "sites"), [("Z4:Z4(3)", 2), ("Z2xZ2", 7), ("Z6xZ6", 4)])
def test_what_a_sieve_says_of_spelled_terms_bounds_the_profile(backend, name, sites):
    lift, patterns, truths = proposals(name, sites)
    products = [(own * climbing.DISTANCES**2).max() for own in truths]
    rows = np.column_stack([products, spelled(patterns, sites).reshape(len(patterns), -1)]).astype(np.int32)
    sieve = backend.sieve(spelled_space(lift, 3, 4, 1))
    kept = climbing._judged(sieve, rows)
    assert kept["number"].tolist() == np.flatnonzero(products).tolist() and len(kept) > 3
    if backend.name != "cuda":  # without a native host, a device's survivors come bare
        assert all((own["stronger"] >= truths[own["number"]]).all() for own in kept)
    rows[:, 0] += 1
    assert len(climbing._judged(sieve, rows)) < len(kept) or lift.qubits > 100


def test_the_counts_of_light_errors_on_one_cell():
    """A 2 x 2 compass code, a gauge qubit, and a bare qubit."""
    xs, zs = [[0, 1], [2, 3], [4, NO_TERM]], [[0, 2], [1, 3], [4, NO_TERM]]
    row = np.array([[0, *np.ravel([xs, zs])]], dtype=np.int32)
    (survivor,) = CpuBackend(1).sieve(spelled_space(Lift.bare(6, parse_group("Z1")), 3, 2, 1)).sift_rows(row, 0, 9)[2]
    assert survivor["errors"].tolist() == [[1, 1, 4, 0]] * 2 and survivor["stronger"][:3].tolist() == [2, 1, 0]


def test_a_search_depends_on_its_seed_alone():
    def found(**options):
        (scan,) = codequest_gpu.scan(**SEARCH, sample=30_000, backend="cpu", **options).scans
        return [(code.pattern, code.profile) for code in scan.codes]

    first = found(threads=1)
    assert len(first) > 3 and found(threads=3) == first != found(seed=1)
    for shard in ("1/2", "2/2"):
        parts = found(shard=shard, db="a.db")
    assert parts == first
    assert all(codequest_gpu.solve(group=SEARCH["group"], pattern=text).profile == own for text, own in first)


def test_a_chain_takes_the_same_course_on_a_device(emulate):
    emulate()
    spec = ScanSpec(Lift.bare(1, parse_group("Z4xZ4")), 4, sample=Sample(1024), rules=GroupRules(4, 1, 2))
    candidates = spec.space.candidates((spec,))
    sieves = [own.sieve(candidates.sieve_space) for own in (CpuBackend(1), contracts.on_device(CpuBackend(1)))]
    host, device = (candidates.sift(sieve, 0, 1024)[1] for sieve in sieves)
    assert len(host) and np.array_equal(host, device)


def test_it_finds_the_many_hypercube_code():
    options = {"weight": 4, "group": "Z4xZ4xZ4", "generators": 3, "min_distance": 8, "min_merit": 8}
    (scan,) = codequest_gpu.scan(**options, sample=60_000, backend="cpu").scans
    assert {8: 8} in [code.profile for code in scan.codes] and not scan.complete


def test_a_search_may_drop_every_generator():
    (scan,) = codequest_gpu.scan(weight=2, group="Z4", generators=2, min_distance=1, sample=4000).scans
    assert all(code.pattern for code in scan.codes) and scan.candidates == 4000


def test_a_limit_on_the_stabilizers_steers_and_filters():
    def weights(**options):
        (scan,) = codequest_gpu.scan(**SEARCH | {"min_merit": 2}, sample=30_000, backend="cpu", **options).scans
        return [code.stabilizer_weight for code in scan.codes]

    free, light = weights(), weights(max_stabilizer_weight=8)
    assert max(light) == 8 < max(free) and len(light) > sum(own <= 8 for own in free)


def test_under_a_time_limit_a_large_space_is_searched_and_the_search_goes_on():
    arguments = "scan", "--weight", 4, "--group", "Z4xZ4xZ2", "--generators", 5, "--time-limit"
    (nothing,) = command.run_json(*arguments, 0)["scans"]
    assert (nothing["complete"], nothing["seed"], "sample" in nothing) == (False, 0, False)
    tried = []
    while len(tried) < 2:
        done = command.run(*arguments, 1)
        assert done.returncode in (0, 3) and "Not every space was finished" in done.stderr
        if (now := command.run_json("results")["scans"][0]["candidates"]) > max(tried, default=0):
            tried.append(now)
    assert f"a search of {tried[1]:,} candidates, not the whole space" in done.stdout


def test_the_default_minute_is_for_searches_alone(monkeypatch):
    monkeypatch.setattr(group_question, "SEARCH_SECONDS", 0)
    assert codequest_gpu.scan(weight=3, group="Z6xZ6").scans[0].complete
    assert not codequest_gpu.scan(weight=3, group="Z6xZ6", generators=5).scans[0].complete


def test_what_a_short_run_had_to_search_a_longer_one_finishes(without_gap):
    options = {"weight": 3, "qubits": 12, "groups": True, "min_distance": 2}
    assert not any(scan.complete for scan in codequest_gpu.scan(**options, time_limit=0, db="a.db").scans)
    assert codequest_gpu.scan(**options, time_limit=600, db="a.db").scans == codequest_gpu.scan(**options).scans


def test_a_code_that_is_solved_again_stays_one_with_its_class():
    spec, text = ScanSpec(Lift.bare(1, parse_group("Z3xZ3")), rules=GroupRules(2)), "X(1+x^2*y); Z(1+x^2)"
    name, loose = spec.space.class_of(text), (Bound(2, 3, 1),)
    chunks = [
        Chunk("", 0, 0, 0, codes=[(0, own, 0, loose, None)], classes={own: name}) for own in (text, "X(1+x); Z(1+y)")
    ]
    with Store() as store:
        scans = store.register([spec])
        for chunk in (*chunks, Worker(CpuBackend(1)).run(Task((spec,), SearchOptions(), 9, retry=(0, text, 0)))):
            store.record([(scans, chunk)])
        assert [(code.pattern, code.profile) for code in store.codes(scans[0])] == [("X(1+x); Z(1+y)", {3: 1})]


def test_a_search_of_all_groups_tries_products(without_gap):
    options = {"weight": 4, "qubits": 128, "sites": 16, "groups": True, "min_distance": 8, "min_merit": 12}
    scans = codequest_gpu.scan(**options, sample=1, db="codequest.db").scans
    ((scan, code),) = [(scan, code) for scan in scans for code in scan.codes]
    assert (code.profile, scan.rules.factors) == ({8: 24}, "[[32,12,4]] x [[4,2,2]]")
    assert (
        "Products of known codes: 1"
        in command.run(
            "scan", *(f"--{k.replace('_', '-')}" + f"={v}" * (v is not True) for k, v in options.items()), "--sample", 1
        ).stdout
    )


def test_the_store_gives_factors_too(without_gap):
    codequest_gpu.scan(weight=3, group="Z3:Z2(2)", min_distance=2, db="a.db")
    scans = codequest_gpu.scan(weight=3, qubits=36, groups=True, sample=1, min_distance=4, db="a.db").scans
    assert any(scan.codes for scan in scans if getattr(scan.rules, "factors", "").startswith("[[6,"))


def test_a_product_has_each_factor_on_every_line():
    pattern = parse_pattern("X(1+x, y); Z(1, 1+x*y)")
    torus = Torus(bare_lattice(2), ((2, 1), (0, 2)))
    for name in ("Z3:Z2(2)", "(1,2,3); (1,2)"):
        lift = Lift.bare(1, group := parse_group(name))
        other = parse_pattern("X(1+x1*x2); Z(1+x1+x2)".replace("x", "x" if group.factors else "f"), group)
        lifted, text = Factor.of(pattern, torus).times(Factor.of(other, lift))
        first, second = torus.translates(pattern.generators).strings(), lift.translates(other.generators).strings()
        rows = ["I" * 6 * i + row + "I" * 6 * (7 - i) for i in range(8) for row in second]
        rows += ["".join("I" * i + letter + "I" * (5 - i) for letter in row) for i in range(6) for row in first]
        assert codequest_gpu.compare(rows, {"group": lifted.group.text, "pattern": text}).permutation_equivalent


def test_a_graph_gets_measurements_on_its_connected_sets():
    networkx = pytest.importorskip("networkx")
    graph = networkx.read_edgelist(GRID, nodetype=int)
    (scan,) = codequest_gpu.scan(graph=GRID, weight=2, sample=100_000, backend="cpu").scans
    compass = codequest_gpu.solve(pattern="X(1+x); Z(1+y)", radius=3)
    assert [class_name(codequest_gpu.solve(code).generators) for code in scan.codes] == [class_name(compass.generators)]

    (scan,) = command.run_json("scan", "--graph", GRID, "--weight", 4, "--sample", 50_000, "--min-distance", 2)["scans"]
    assert not scan["complete"] and len(scan["codes"]) > 3
    for code in scan["codes"]:
        result = codequest_gpu.solve(group=code["group"], pattern=code["pattern"])
        supports = [[i for i, letter in enumerate(row) if letter != "I"] for row in result.generators.strings()]
        assert result.qubits == 9 and result.to_json()["profile"] == code["profile"]
        assert all(len(own) <= 4 and networkx.is_connected(graph.subgraph(own)) for own in supports)
    followed = command.run_json("results", "--pattern", "X0 X1 X3 X4; Z0 Z1 Z3 Z4")["tori"]
    assert [own["profile"] for own in followed] == [{"2": 2}]
    assert "no scan of labelings" in command.run("results", "--labeling", "XY").stderr
