"""The self-test of each GPU program: small jobs that reach all its code and all its words, on a device of any size.

The answers are the host's, or known ones where the NumPy host has none.
"""

from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from codequest_gpu.algebra import gf2
from codequest_gpu.backends.cuda.device import Device
from codequest_gpu.backends.cuda.joins import LAUNCH_TERM_BITS, join_tables
from codequest_gpu.backends.cuda.patterns import CudaPatternSieve
from codequest_gpu.backends.cuda.searches import Searcher
from codequest_gpu.backends.cuda.source import Program
from codequest_gpu.backends.cuda.stages import Stages
from codequest_gpu.backends.cuda.witnesses import find_witnesses
from codequest_gpu.backends.jobs import clusters
from codequest_gpu.backends.jobs.patterns import Target
from codequest_gpu.backends.jobs.space import SETTLED, distance_counts
from codequest_gpu.backends.jobs.translations import Periods
from codequest_gpu.backends.jobs.witnesses import weights_of
from codequest_gpu.backends.protocol import Backend, Sieve
from codequest_gpu.errors import CheckFailedError
from codequest_gpu.machine import samples
from codequest_gpu.patterns.rules import Rules

# By words: (tiling, radius, labeling, profile). Some system of each width has parameters in its last word.
SETTLED_LABELINGS: dict[int, list[tuple[str, int, str, dict[int, int]]]] = {
    1: [
        ("hexadeltille", 3, "XXXY-XXYZ-XYZY", {4: 1}),
        ("truncated_hextille", 2, "XXY-XXY-XYX-XYX-XYY-XYX", {1: 16, 4: 4}),
        ("truncated_hextille", 2, "XXY-XXY-XYX-XYX-XYY-XXY", {2: 16, 3: 3}),
        ("truncated_hextille", 2, "XYX-XYY-XYZ-XYZ-XXY-XYZ", {3: 7}),
    ],
    2: [
        ("truncated_hextille", 3, "XXY-XXY-XYX-XYX-XYY-XYX", {1: 36, 4: 12}),
        ("truncated_hextille", 3, "XXY-XXY-XYX-XYX-XYY-XXY", {2: 36, 3: 10}),
        ("truncated_quadrille", 4, "XXY-XXY-XYY-XYX", {4: 49}),
    ],
    3: [
        ("truncated_hextille", 3, "XXY-XYX-XYX-XYX-XYY-XYX", {1: 36, 2: 24, 3: 8}),
        ("truncated_hextille", 4, "XXY-XXY-XYX-XYX-XYY-XYX", {1: 64, 4: 24}),
        ("truncated_hextille", 4, "XXY-XXY-XYX-XYX-XYY-XXY", {2: 64, 3: 21}),
    ],
    4: [
        ("truncated_quadrille", 5, "XXY-XXY-XYY-XYX", {4: 81}),
        ("truncated_hextille", 4, "XYX-XYY-XYZ-XYZ-XXY-XYZ", {3: 31}),
        ("truncated_hextille", 4, "XXX-XXY-XXY-XXY-XXY-XYY", {1: 64, 2: 56}),
    ],
    7: [
        ("truncated_quadrille", 6, "XXY-XXY-XYY-XYX", {4: 121}),
        ("truncated_hextille", 5, "XXX-XXY-XXY-XXY-XXY-XYY", {1: 100, 2: 90}),
        ("hexadeltille", 7, "XXYY-XYYX-XXYY", {3: 184}),
    ],
}
# The compass code, with each qubit in a repetition code.
_REPEATED = "X(1+y, 1+y, 1+y, 1+y); " * 4 + "Z(1+x, 0, 0, 0); Z(1, 1, 0, 0); Z(0, 1, 1, 0); Z(0, 0, 1, 1)"
# (pattern, torus, profile). The last has a quotient of two words.
SETTLED_PATTERNS: list[tuple[str, Periods, dict[int, int]]] = [
    ("X(y^2, y, 1+x*y); X(1+x*y+x^2, 1, 0); Z(x^2, 1+x*y, x); Z(1+x*y+y^2, 0, 1)", (3, 0, 3), {3: 6}),
    ("X(1+x^2+x^3); Z(1+y^2+y^3)", (7, 0, 7), {4: 9}),
    ("X(1+x, 0); Z(1+y, 0)", (3, 0, 3), {1: 9, 3: 1}),
    (_REPEATED, (8, 0, 3), {3: 1}),
]


def run_self_test(device: Device, program: Program, host: Backend) -> None:
    """Raises CheckFailedError, saying what was wrong."""
    match program.name:
        case "products":
            _products(device, host, program.planes, program.words)
        case "clusters":
            _clusters(device, host, samples.cluster_jobs(64 * program.words))
        case "sparse":
            _clusters(device, host, samples.sparse_jobs())
        case "witnesses":
            _witnesses(device)
        case "trellis":
            _joins(device, host)
        case "sieve":
            _first_stages(device, host)
        case "patterns":
            _selected_patterns(device, host)
            _screened_patterns(device)
        case _:
            _last_stage(device, program.words)


def _expect(right: object, complaint: str) -> None:
    if not right:
        raise CheckFailedError(complaint)


def _products(device: Device, host: Backend, planes: int, words: int) -> None:
    """Each factor has a query of its own, so many candidates win one."""
    searcher = Searcher(device)
    # Deep heads and few tails; tails in several spans; ranks past 32 bits, with marks too wide for shared memory.
    for generators, radius, max_tails, cuts, mark_words, rarity in (
        (9, 5, 30, (0, 11, 70, 10**6), 1, 4),
        (40, 4, 12_000, (0, 2, 5), 2, 10),
        (70, 15, 1, (2**40, 2**40 + 150), 96, 4),
    ):
        job = samples.random_products(planes, words, generators, radius, max_tails)
        marks = gf2.to_words([1 << 64 * mark_words - 1 - i % 64 for i in range(len(job.factors))], mark_words)
        light = 16 * (planes + 1) * words - rarity * words**0.5  # the mean, less 1 to 3 deviations
        limits = np.full(64 * mark_words, light, dtype=np.int32)
        for start, stop in pairwise(sorted({min(cut, job.heads) for cut in cuts})):
            found = searcher.products(job, marks, limits, start, start, stop)
            expected = host.products(job, marks, limits, start, stop)
            _expect((found == expected).all(), f"other products of {radius} were lightest than on the host")


def _clusters(device: Device, host: Backend, jobs: Iterable[samples.Walks]) -> None:
    """A slip in any rule changes the tree, and so where the tasks stand after so many nodes."""
    searcher = Searcher(device)
    for job, starts, weight, budget in jobs:
        marks = np.random.default_rng(0).integers(2, size=(job.columns, 2), dtype=np.uint64)
        tasks = clusters.new_tasks(starts, weight)
        for _ in range(4):
            expected = tasks.copy()
            host.clusters(job, marks, expected, budget)
            searcher.clusters(job, marks, tasks, budget)
            _expect((tasks == expected).all(), f"the walks at weight {weight} were not the host's")
            tasks = clusters.split(tasks[tasks[:, clusters.STATUS] != clusters.DONE])


def _witnesses(device: Device) -> None:
    """The lightest of all sums with a mark must be found, and nothing but sums."""
    for planes, sites in ((1, 70), (2, 40)):
        job, orders = samples.random_witnesses(planes, sites, 10, 3)
        sums = [0]
        for row in gf2.from_words(job.rows):
            sums += [other ^ row for other in sums]
        marks = {own % (1 << 64 * job.words): own >> 64 * job.words for own in sums[1:]}
        found = gf2.from_words(find_witnesses(device, replace(job, rounds=12), orders, 0, 3))
        _expect(all(marks.get(word) for word in found), "a witness was no marked sum of the rows")
        least = min(weights_of([word for word, own in marks.items() if own], planes))
        _expect(least in weights_of(found, planes), f"the lightest word, of weight {least}, was missed")


def _joins(device: Device, host: Backend) -> None:
    """Less than a warp, less than a block's run, several blocks, and terms for two launches."""
    for modulus in (0, 2**31 - 1):
        job, tables = samples.random_joins([(3, 2), (8, 0), (11, 3), (1, LAUNCH_TERM_BITS + 1)], modulus)
        expected = tables.copy()
        host.joins(job, expected, modulus)
        join_tables(device, job, tables, modulus)
        _expect((tables == expected).all(), f"the joins of {'tallies' if modulus else 'weights'} were not the host's")


def _first_stages(device: Device, host: Backend) -> None:
    """They must meet the host's orbits, keep every labeling with a qubit, and put only equal ones in a class."""
    spaces = ("truncated_quadrille", 2, False), ("hextille", 1, True), ("quadrille", 2, True)
    for tiling, radius, optional_edges in spaces:
        labelings = samples.labelings_of(tiling, radius, optional_edges)
        space = labelings.sieve_space(1)
        with device.active():
            stages = Stages(device, space, lambda words, count: False)
            orbits, items = stages.select(0, labelings.numbers)
            kept = {int(own["number"]): own for own in stages.judge(items)}
        sieve, start, profiles = host.sieve(space), 0, dict[int, bytes]()
        while start < labelings.numbers:
            start, met, survivors = sieve.sift_range(start, labelings.numbers, 1.0)
            orbits -= met
            for useful in survivors:
                own, profile = kept.get(int(useful["number"])), useful["stronger"].tobytes()
                if own is None or own["orbit_size"] != useful["orbit_size"]:
                    raise CheckFailedError(f"a labeling of {tiling} was lost, or its orbit miscounted")
                _expect(profiles.setdefault(int(own["class_id"]), profile) == profile, f"a class of {tiling} was mixed")
        _expect(not orbits, f"the orbits of {tiling} were miscounted")


def _last_stage(device: Device, words: int) -> None:
    for tiling, radius, labeling, profile in SETTLED_LABELINGS[words]:
        labelings = samples.labelings_of(tiling, radius)
        with device.active():
            stages = Stages(device, labelings.sieve_space(1), lambda width, count: width == words)
            survivors = stages.judge(stages.upload(np.array([labelings.digits(labeling)], dtype=np.int32), 0))
        found = [distance_counts(own["stronger"]) for own in survivors if own["verdict"] == SETTLED]
        _expect(found == [profile], f"{labeling} on {tiling} gave {found[0] if found else 'nothing'}, not {profile}")


def _selected_patterns(device: Device, host: Backend) -> None:
    """It must judge the host's pairs and keep those with a qubit; and for a threshold, those that reach it."""

    def sift(sieve: Sieve, stop: int) -> tuple[int, set[tuple[int, int]]]:
        start, pairs, kept = 0, 0, set[tuple[int, int]]()
        while start < stop:
            start, met, survivors = sieve.sift_range(start, stop, 1.0)
            pairs += met
            kept.update(survivors[["number", "torus"]].tolist())
        return pairs, kept

    for rules, cells in ((Rules(4, 2, 1, (2, 2), True, True), 5), (Rules(3, 1, 2, (2, 2)), 9)):
        space, strict = (samples.patterns_of(rules, [cells], distance) for distance in (1, 2))
        pairs, kept = sift(CudaPatternSieve(device, space, None), space.numbers)
        expected_pairs, expected = sift(host.sieve(space), space.numbers)
        _expect(pairs == expected_pairs, f"{pairs} pairs were judged, not the host's {expected_pairs}")
        _expect(kept == expected, "other patterns were kept than on the host")
        (_, kept), (_, expected) = (
            sift(own, space.numbers) for own in (CudaPatternSieve(device, strict, None), host.sieve(strict))
        )
        _expect(kept == expected, "a threshold kept other patterns than on the host")


def _screened_patterns(device: Device) -> None:
    """Each is kept at its own kd², and dismissed above it."""
    for text, shape, profile in SETTLED_PATTERNS:
        distance, (space, row) = max(profile), samples.one_pattern(text, shape, 3)
        for excess in (0, 1):
            own = replace(space, targets=(Target(shape, 0, profile[distance] * distance**2 + excess),))
            kept = len(CudaPatternSieve(device, own, None).sift_rows(row, 0, 1.0).survivors)
            _expect(kept != excess, f"{text} was {'kept above' if kept else 'dismissed at'} its own kd2")
