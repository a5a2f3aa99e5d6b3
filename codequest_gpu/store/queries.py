"""Questions to a store: which scans, which codes, in what order, and which codes grow with the radius."""

import heapq
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from itertools import groupby, islice
from operator import attrgetter
from typing import NamedTuple

from codequest_gpu.codes.result import Bounds
from codequest_gpu.errors import InputError
from codequest_gpu.groups import lift
from codequest_gpu.lattice.lattice import unicode_name
from codequest_gpu.lattice.tilings import find_tiling
from codequest_gpu.options.viewing import FilterOptions
from codequest_gpu.patterns.pattern import NAME
from codequest_gpu.store import frontier
from codequest_gpu.store.store import Store, Summary
from codequest_gpu.store.weighing import StabilizerWeights
from codequest_gpu.survey.result import Code
from codequest_gpu.survey.spec import StoredScan


class Filter(FilterOptions):
    """Only the logical qubits of `min_distance` or more count, for `min_logical` and for the figures of merit."""

    radius: Collection[int] | None = None
    exact: bool = False  # leave out the codes that are known only by bounds

    def scans(self, store: Store) -> list[StoredScan]:
        scans = store.scans()
        if self.tiling is not None:
            scans = sorted(scans + store.renamed(), key=lambda scan: (scan.spec.torus.qubits, scan.id))
        names = {scan.spec.torus.base.name for scan in scans}
        name = self.tiling and unicode_name(self.tiling)
        if name is not None and name not in (*names, NAME, lift.NAME):
            try:
                name = find_tiling(name).name
            except InputError as error:
                raise InputError(f"{error}. The store holds {', '.join(sorted(names)) or 'no scans'}") from None
        return [
            scan
            for scan in scans
            if name in (None, (torus := scan.spec.torus).base.name)
            and (self.radius is None or (torus.radius is not None and torus.radius in self.radius))
            and self.min_qubits <= torus.qubits <= (torus.qubits if self.max_qubits is None else self.max_qubits)
        ]


def summaries(store: Store, tiling: str | None) -> list[Summary]:
    """Of a store's scans, or those of one tiling; there must be some."""
    if not (scans := Filter(tiling).scans(store)):
        raise InputError(f"{store.name} holds no scan{f' of {tiling}' if tiling else ''}")
    return store.summaries(scans)


def by_series(found: Iterable[Summary]) -> dict[str, list[Summary]]:
    """By lattice and kind of search, in the order given."""
    series: dict[str, list[Summary]] = {}
    for summary in found:
        series.setdefault(summary.scan.spec.series, []).append(summary)
    return series


@dataclass(frozen=True)
class Found:
    """A code with its figures of merit, which count only the qubits that the filter and the scan ask for."""

    scan: StoredScan
    code: Code
    logical_qubits: int
    distance: int
    rate: Fraction
    merit: Fraction

    @property
    def gauge_weight(self) -> int:
        return 2 if self.code.labeling else self.scan.spec.space.pattern(self.code.text).weight

    @property
    def point(self) -> frontier.Point:
        """For a code of the frontier."""
        qubits = self.scan.spec.torus.qubits
        return frontier.Point(qubits, self.logical_qubits, self.distance, self.code.stabilizer_weight or 0)

    def weighed(self, weights: StabilizerWeights) -> "Found":
        return replace(self, code=weights.weighed(self.scan, self.code))


def frontier_of(store: Store, scans: Iterable[StoredScan], wanted: Filter) -> Iterator[Found]:
    """The codes that no other beats. Each has the figures of one of its distances."""

    def entries(weights: StabilizerWeights) -> Iterator[tuple[frontier.Point, Found]]:
        for found in matching(store, scans, wanted):
            found, spec = found.weighed(weights), found.scan.spec
            floor, weight = wanted.min_distance or spec.min_distance, found.code.stabilizer_weight or 0
            for point in frontier.points(found.code, spec.torus.qubits, floor, weight):
                if point.logical_qubits >= wanted.min_logical:
                    yield point, found

    def flaw(found: Found) -> tuple[object, ...]:
        code = found.code
        return not code.exact, found.gauge_weight, len(code.bounds), not code.stabilizer_weight_exact, len(code.text)

    with StabilizerWeights(store) as weights:
        for (n, k, d, _), found in frontier.unbeaten(entries(weights), flaw):
            yield Found(found.scan, found.code, k, d, Fraction(k, n), Fraction(k * d * d, n))


def matching(store: Store, scans: Iterable[StoredScan], wanted: Filter) -> Iterator[Found]:
    """The codes that pass the filter, in the order of the scans."""
    with StabilizerWeights(store) as weights:
        for scan, codes in store.distinct_codes(scans, weighed=True):
            for found in _measure(scan, codes, wanted):
                if (wanted.exact and not found.code.exact) or (wanted.weight and found.gauge_weight > wanted.weight):
                    continue
                if wanted.max_stabilizer_weight is not None:
                    found = found.weighed(weights)
                    if (found.code.stabilizer_weight or 0) > wanted.max_stabilizer_weight:
                        continue
                yield found


def ranked(found: Iterable[Found], rank: str | None, limit: int | None) -> Iterable[Found]:
    """Up to `limit` of them: best first, or without a `rank` as they come."""
    if rank is None:
        return islice(found, limit)
    orders: dict[str, Callable[[Found], tuple[Fraction | int, ...]]] = {
        "distance": lambda entry: (entry.distance, entry.merit),
        "rate": lambda entry: (entry.rate, entry.distance),
        "kd2/n": lambda entry: (entry.merit, entry.distance),
    }
    name = rank.lower().replace("²", "2").replace("^", "").replace("kd2n", "kd2/n")
    if name not in orders:
        raise InputError(f"unknown ranking {rank!r}; choose {', '.join(orders)}")
    order = orders[name]
    return sorted(found, key=order, reverse=True) if limit is None else heapq.nlargest(limit, found, key=order)


def _measure(scan: StoredScan, codes: Iterable[Code], wanted: Filter) -> Iterator[Found]:
    floor, qubits = wanted.min_distance or scan.spec.min_distance, scan.spec.torus.qubits

    @cache
    def figures(bounds: Bounds) -> tuple[int, int, Fraction, Fraction]:
        code = Code("", 0, bounds)
        count = code.qubits_from(floor)
        return count, code.best_distance, Fraction(count, qubits), code.merit(qubits, floor)

    least = max(wanted.min_logical, wanted.min_distance is not None)
    return (Found(scan, code, *own) for code in codes if (own := figures(code.bounds))[0] >= least)


class Family(NamedTuple):
    """A labeling that is useful at several radii, and what grows from each of them to the next."""

    members: tuple[Found, ...]
    grows_in: tuple[str, ...]


def find_families(store: Store, wanted: Filter) -> list[Family]:
    """One family for each sequence of profiles, those that grow in distance first."""
    series: dict[object, list[StoredScan]] = {}
    for scan in wanted.scans(store):
        if scan.spec.torus.radius:
            series.setdefault((scan.spec.space.torus.lattice, *scan.spec.variations), []).append(scan)
    families, text = dict[object, Family](), attrgetter("code.text")
    for scans in series.values():
        streams = (matching(store, [scan], wanted) for scan in scans)
        for _, group in groupby(heapq.merge(*streams, key=text), key=text):
            members = tuple(group)
            if len(members) > 1 and (grows_in := _growth(members)):
                families.setdefault(tuple((m.scan.id, m.code.bounds) for m in members), Family(members, grows_in))
    return sorted(families.values(), key=lambda f: ("distance" not in f.grows_in, -f.members[-1].merit))


def _growth(members: tuple[Found, ...]) -> tuple[str, ...]:
    figures = {"distance": [m.distance for m in members], "qubits": [m.logical_qubits for m in members]}
    return tuple(name for name, own in figures.items() if own[0] < own[-1] and own == sorted(own))
