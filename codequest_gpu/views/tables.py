"""Scans and their codes as terminal tables."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from codequest_gpu.survey.atlas import Entry
from codequest_gpu.survey.estimate import rounded
from codequest_gpu.survey.queries import Family, Found, Sighting
from codequest_gpu.survey.result import ProfileCount
from codequest_gpu.survey.spec import ScanSpec
from codequest_gpu.survey.store import StoredScan
from codequest_gpu.views.text import plural, print_table, printable, profile_words


def status(scan: StoredScan) -> str:
    if scan.finished:
        return "complete" if scan.complete else "a sample, not the whole space"
    percent = min(99.9, math.floor(1000 * scan.fraction_done) / 10)
    return f"incomplete ({percent}% of {'the sample' if scan.spec.sample else 'labelings'})"


def where(spec: ScanSpec) -> str:
    return ", ".join([spec.place, *spec.variations])


def print_torus(
    spec: ScanSpec, labelings: int | None, orbits: int | None, state: str, summary: Sequence[ProfileCount]
) -> None:
    """Each profile, how many labelings give it, and one of them."""
    space = f"{rounded(labelings)} labelings in {rounded(orbits)} orbits"
    print(printable(f"{spec.title}: {plural(spec.torus.qubits, 'qubit')}, {space}; {state}"))
    if summary:
        rows = ((profile_words(c.bounds), f"{c.labelings:,}", f"{c.orbits:,}", c.example) for c in summary)
        print_table(("profile", ">labelings", ">orbits", "example"), rows)
    else:
        print(f"No code with a qubit of distance {spec.min_distance} or more{'' if state == 'complete' else ' found'}.")
    if unsettled := sum(count.orbits for count in summary if not count.exact):
        print(f"Bounds, not exact, for {plural(unsettled, 'orbit')}: the time limit was reached.")


def print_scans(scans: Iterable[tuple[StoredScan, Sequence[ProfileCount]]]) -> None:
    rows = (
        (
            scan.spec.torus.base.name,
            where(scan.spec),
            scan.spec.torus.qubits,
            rounded(scan.orbits),
            f"{sum(count.orbits for count in summary):,}",
            f"{sum(count.orbits for count in summary if not count.exact):,}",
            status(scan),
        )
        for scan, summary in scans
    )
    print_table(("tiling", "torus", ">qubits", ">orbits", ">useful", ">as bounds", "status"), rows)


def print_codes(found: Sequence[Found]) -> None:
    def row(entry: Found) -> tuple[object, ...]:
        spec, at_least = entry.scan.spec, "" if entry.code.exact else ">="
        figures = (f"{at_least}{float(entry.rate):.4f}", f"{at_least}{float(entry.merit):.3f}")
        place = (spec.torus.base.name, where(spec), spec.torus.qubits)
        return *place, profile_words(entry.code.bounds), *figures, entry.code.labeling

    print_table(("tiling", "torus", ">qubits", "profile", ">rate", ">kd2/n", "labeling"), map(row, found))


def print_sightings(sightings: Sequence[Sighting]) -> None:
    def row(seen: Sighting) -> tuple[object, ...]:
        spec = seen.scan.spec
        outcome = profile_words(seen.code.bounds) if seen.code else seen.status
        return spec.torus.base.name, where(spec), spec.torus.qubits, outcome

    print_table(("tiling", "torus", ">qubits", "profile"), map(row, sightings))


def print_families(families: Sequence[Family]) -> None:
    rows = (
        (
            ", ".join([family.members[0].scan.spec.torus.base.name, *family.members[0].scan.spec.variations]),
            family.members[0].code.labeling,
            " and ".join(family.grows_in),
            "; ".join(f"r={m.scan.spec.torus.radius}: {profile_words(m.code.bounds)}" for m in family.members),
        )
        for family in families
    )
    print_table(("tiling", "labeling", "grows in", "profiles"), rows)


ATLAS_COLUMNS = ("tiling", "radii", ">useful orbits", ">as bounds", ">best distance", ">best kd2/n")


def atlas_rows(entries: Iterable[Entry]) -> Iterator[tuple[str, ...]]:
    """One per tiling. The best figures are those of exact codes."""
    for name, group in groupby(entries, key=lambda entry: entry.tiling):
        own = list(group)
        counts = [(entry.qubits, count) for entry in own for count in entry.useful]
        exact = [(qubits, count) for qubits, count in counts if count.exact]
        yield (
            name,
            f"{own[0].radius}-{own[-1].radius}",
            f"{sum(count.orbits for _, count in counts):,}",
            f"{sum(count.orbits for _, count in counts if not count.exact):,}",
            str(max((count.best_distance for _, count in exact), default="-")),
            f"{float(max(count.merit(qubits, 3) for qubits, count in exact)):.3f}" if exact else "-",
        )


def print_atlas(entries: Iterable[Entry]) -> None:
    print_table(ATLAS_COLUMNS, atlas_rows(entries))
    print("The compass code has kd2/n = 1. `--tiling NAME` lists every profile.")
