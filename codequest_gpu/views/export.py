"""Scans and codes as JSON and CSV, written as they are read so that memory stays flat."""

import csv
import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TextIO

from codequest_gpu.codes.result import SolveResult, bounds_from_json, profile_json
from codequest_gpu.store.following import Sighting
from codequest_gpu.store.queries import Family, Found
from codequest_gpu.store.store import Store, Summary
from codequest_gpu.store.weighing import StabilizerWeights
from codequest_gpu.survey.result import scan_from
from codequest_gpu.survey.spec import StoredScan
from codequest_gpu.table import printable
from codequest_gpu.views.tables import point_words, totals

Record = dict[str, Any]

_TORUS_COLUMNS = ("tiling", "radius", "periods", "search", "qubits", "complete")
_CODE_COLUMNS = ("labeling", "orbit_size", "profile", "exact")
_FIGURE_COLUMNS = ("logical_qubits", "distance", "rate", "kd2_over_n")
_WEIGHT_COLUMNS = ("pattern", "gauge_weight", "stabilizer_weight", "stabilizer_weight_exact")
_FOUND_COLUMNS = (*_TORUS_COLUMNS, *_CODE_COLUMNS, *_FIGURE_COLUMNS, *_WEIGHT_COLUMNS)


class Export(NamedTuple):
    """A listing's records, which may be good for one pass only."""

    key: str  # under which JSON holds the records
    columns: Sequence[str]  # those of their keys that CSV shows
    records: Iterable[Record]

    def on_groups(self) -> "Export":
        """With the columns that say which."""
        return self._replace(columns=(*self.columns, "group_name", "group"))

    def write_json(self, out: TextIO) -> None:
        out.write(f'{{"{self.key}": ')
        _write_list(out, self.records)
        out.write("}\n")

    def write_csv(self, out: TextIO) -> None:
        writer = csv.writer(out, lineterminator="\n")
        writer.writerow(self.columns)
        writer.writerows([_cell(record, column) for column in self.columns] for record in self.records)


def write_scans(out: TextIO, backend: str, store: Store, scans: Sequence[StoredScan]) -> None:
    """The object of `ScanResult.to_json`."""
    out.write(f'{{"backend": {json.dumps(backend)}, "scans": [')
    for i, (scan, codes) in enumerate(store.distinct_codes(scans)):
        out.write(f'{"," * bool(i)}\n{json.dumps(scan_from(scan).header_json())[:-1]}, "codes": ')
        _write_list(out, (code.to_json() for code in codes))
        out.write("}")
    out.write("]}\n")


def _write_list(out: TextIO, records: Iterable[Record]) -> None:
    out.write("[")
    for i, record in enumerate(records):
        out.write(f"{',' * bool(i)}\n {json.dumps(record)}")
    out.write("]")


def _cell(record: Record, column: str) -> object:
    value = record.get(column)
    if column == "profile" and "exact" in record:
        # "d2:16" is 16 qubits of distance 2, and "d5..7:1" a pair of bounds.
        return " ".join(f"d{low}{f'..{high}' * (low != high)}:{k}" for low, high, k in bounds_from_json(record))
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list):
        value = " ".join(map(str, value))
    if not isinstance(value, str):
        return value
    # A spreadsheet would run a name that looks like a formula.
    return "'" * value.lstrip().startswith(("=", "+", "-", "@")) + printable(value)


def _torus(scan: StoredScan) -> Record:
    return {**scan_from(scan).header_json(), "search": ", ".join(scan.spec.variations)}


def of_scans(summaries: Iterable[Summary]) -> Export:
    figures = "useful_orbits", "unsettled_orbits"
    records = (
        _torus(scan)
        | {"fraction_done": scan.fraction_done, **dict(zip(figures, totals(counts), strict=True))}
        | {"useful": [count.to_json() for count in counts]}
        for scan, counts in summaries
    )
    return Export("scans", (*_TORUS_COLUMNS, "fraction_done", "labelings", "orbits", *figures), records)


def of_codes(found: Iterable[Found]) -> Export:
    return Export("codes", _FOUND_COLUMNS, _found_records(found))


def of_frontier(found: Sequence[Found]) -> Export:
    """`code` says which point each stands for, also where its figures are left out."""
    pairs = zip(found, _found_records(found), strict=True)
    records = ({**record, "code": point_words(entry.point, entry.code.exact)[0]} for entry, record in pairs)
    return Export("codes", (*_FOUND_COLUMNS, "code"), records)


def of_sightings(sightings: Sequence[Sighting]) -> Export:
    records = (
        {**_torus(seen.scan), "status": seen.status, **(seen.code.to_json() if seen.code else {})} for seen in sightings
    )
    pattern = ["pattern"] * any(not seen.scan.spec.space.has_orbits for seen in sightings)
    return Export("tori", (*_TORUS_COLUMNS, "status", *_CODE_COLUMNS, *pattern), records)


def of_families(families: Iterable[Family], weights: StabilizerWeights) -> Export:
    """One record for each member of a family."""
    records = (
        {"family": number, "grows_in": list(family.grows_in), **record}
        for number, family in enumerate(families, start=1)
        for record in _found_records(member.weighed(weights) for member in family.members)
    )
    return Export("members", ("family", "grows_in", *_FOUND_COLUMNS), records)


def of_solved(results: Iterable[Any]) -> Export:
    """Of SolveResults and Failures. The answers to further questions have a column only if they were asked."""
    records = [_solved_record(own) if isinstance(own, SolveResult) else own.to_json() for own in results]
    return Export("codes", list(dict.fromkeys(k for own in records for k in own if k != "bounds")), records)


def _solved_record(result: SolveResult) -> Record:
    x, z, asked = result.x_distance, result.z_distance, result.at_least
    return {
        "source": result.source,
        "qubits": result.qubits,
        "logical_qubits": len(result.logical_qubits),
        "gauge_qubits": len(result.gauge_qubits),
        "distance": result.distance,
        "kd2_over_n": result.merit and round(result.merit, 6),
        **profile_json(result.bounds),
        "stabilizer_weight": max(result.stabilizer_weights, default=0),
        "stabilizer_weight_exact": result.stabilizer_weights_exact,
        **({"x_distance": x.distance, "z_distance": z.distance} if x and z else {}),
        **({"at_least": asked.distance, "holds": asked.holds} if asked else {}),
        **({"lightest_errors": result.lightest_errors} if "lightest_errors" in result._asked else {}),
    }


def _found_records(found: Iterable[Found]) -> Iterator[Record]:
    tori: dict[int, Mapping[str, Any]] = {}
    for entry in found:
        if entry.scan.id not in tori:
            tori[entry.scan.id] = _torus(entry.scan)
        rounded = (round(float(figure), 6) for figure in (entry.rate, entry.merit))
        figures = dict(zip(_FIGURE_COLUMNS, (entry.logical_qubits, entry.distance, *rounded), strict=True))
        # Figures that rest on bounds are left out, so that no column can pass a bound off as exact.
        yield {
            **tori[entry.scan.id],
            **entry.code.to_json(),
            "gauge_weight": entry.gauge_weight,
            "stabilizer_weight": entry.code.stabilizer_weight,
            "stabilizer_weight_exact": entry.code.stabilizer_weight_exact,
            **(figures if entry.code.exact else dict.fromkeys(figures)),
        }
