"""One self-contained HTML page for a store."""

import base64
from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path
from string import Template
from typing import TYPE_CHECKING

from codequest_gpu.codes.result import profile_words
from codequest_gpu.lattice.torus import Torus
from codequest_gpu.notices import rounded
from codequest_gpu.store.store import Summary
from codequest_gpu.store.weighing import StabilizerWeights
from codequest_gpu.survey.result import ProfileCount, place_cells, weight_words
from codequest_gpu.survey.spec import ScanSpec, StoredScan
from codequest_gpu.table import Table, printable
from codequest_gpu.views import canvas, drawing, figures, pattern_drawing, plot, tables
from codequest_gpu.views.text import status

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MAX_ROWS = 5000
_DRAWN_QUBITS = 250  # larger tori make heavy pictures, and are drawn only for want of smaller ones


def report(name: str, summaries: Sequence[Summary], weights: StabilizerWeights) -> str:
    """The page for the store of this name. It needs no other file."""
    panels = plot.panels_of(summaries)
    ranked = _ranked(summary for own in panels.values() for summary in own)
    sections = []
    for title, own in panels.items():
        pictures = [_picture(plot.plot(own), f"Codes found on {title}")]
        for spec, count in best_codes(own):
            pictures.append(_picture(draw_code(spec, count), f"The {spec.space.noun} {count.example} on {spec.title}"))
        sections.append(f"<h3>{_text(title)}</h3>\n<div class=pictures>{''.join(pictures)}</div>")
    kinds = sorted({type(scan.spec.space) for scan, _ in summaries}, key=lambda kind: kind.kind)
    useful = _either(f"{'useful' if kind.has_orbits else 'kept'} {kind.unit}" for kind in kinds)
    return Template(Path(__file__).with_name("report.html").read_text(encoding="utf-8")).substitute(
        name=_text(name),
        scans=_scan_table(summaries, useful).to_html(),
        sections="\n".join(sections),
        cut=f" These are the best {_MAX_ROWS:,} of {len(ranked):,}." if len(ranked) > _MAX_ROWS else "",
        found=_either(f"{'' if kind.has_orbits else 'kept '}{kind.noun}s" for kind in kinds),
        drawn=" ".join(dict.fromkeys(kind.legend for kind in kinds)),
        codes=_code_table(ranked[:_MAX_ROWS], weights).to_html(),
    )


def _either(words: Iterable[str]) -> str:
    return " or ".join(dict.fromkeys(words))


def _ranked(summaries: Iterable[Summary]) -> list[tuple[float, StoredScan, ProfileCount]]:
    entries = (
        (float(count.merit(scan.spec.torus.qubits, scan.spec.min_distance)), scan, count)
        for scan, counts in summaries
        for count in counts
    )
    return sorted(entries, key=lambda entry: (-entry[0], entry[1].spec.torus.qubits))


def best_codes(summaries: Sequence[Summary]) -> list[tuple[ScanSpec, ProfileCount]]:
    """Among exact codes small enough to draw: the best in kd²/n, and the best in distance if that is another."""
    exact = [(scan.spec, count) for _, scan, count in _ranked(summaries) if count.exact]
    exact = [entry for entry in exact if isinstance(entry[0].torus, Torus)]
    limit = min(figures.MAX_QUBITS, max(_DRAWN_QUBITS, min((s.torus.qubits for s, _ in exact), default=0)))
    small = [entry for entry in exact if entry[0].torus.qubits <= limit]
    return list(dict.fromkeys([small[0], max(small, key=lambda entry: entry[1].best_distance)])) if small else []


def draw_code(spec: ScanSpec, count: ProfileCount) -> "Figure":
    code = f"{spec.torus.qubits} qubits, {profile_words(count.bounds)}"
    if letters := spec.space.edge_letters(count.example):
        return drawing.draw(spec.space.torus, letters, f"{spec.title}: {code}\n{count.example}")
    return pattern_drawing.draw(spec.space.torus, spec.space.pattern(count.example), f"{spec.space.place}: {code}")


def _picture(figure: "Figure", description: str) -> str:
    data = base64.b64encode(canvas.render(figure, "svg")).decode()
    return f'<img alt="{_text(description)}" src="data:image/svg+xml;base64,{data}">'


def _scan_table(summaries: Sequence[Summary], useful: str) -> Table:
    if len(summaries) > tables.MANY_LISTED:
        return tables.series_table(summaries)
    headings, rows = ("tiling", "torus", ">qubits", ">orbits", f">{useful}", "status"), []
    for scan, counts in summaries:
        orbits = rounded(scan.orbits) if scan.spec.space.has_orbits else None
        figures = f"{scan.spec.torus.qubits:,}", orbits, f"{tables.totals(counts)[0]:,}"
        rows.append((*place_cells(scan.spec), *figures, status(scan)))
    return Table.sparse(headings, rows)


def _code_table(ranked: Iterable[tuple[float, StoredScan, ProfileCount]], weights: StabilizerWeights) -> Table:
    rows = []
    for merit, scan, count in ranked:
        qubits, at_least = scan.spec.torus.qubits, ">= " * (not count.exact)
        rate = count.qubits_from(scan.spec.min_distance) / qubits
        profile = profile_words(count.bounds) + " (bounds, not exact)" * (not count.exact)
        figures = (at_least + own for own in (str(count.best_distance), f"{rate:.4f}", f"{merit:.3f}"))
        weight = weight_words(count.heaviest or weights.weigh(scan, count.example))
        found = f"{count.labelings or count.orbits:,}"
        rows.append((*place_cells(scan.spec), f"{qubits:,}", profile, *figures, weight, found, count.example))
    numbers = ">best distance", ">rate", ">kd2/n", ">stabilizer weight", ">found"
    return Table(("tiling", "torus", ">qubits", "profile", *numbers, "example"), rows)


def _text(text: str) -> str:
    return escape(printable(text))
