"""`results`, `plot` and `draw`: tables and figures of what `solve` and `scan` found."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from codequest_gpu.api.arguments import Geometry, radii_of
from codequest_gpu.api.machines import Machines
from codequest_gpu.api.screening import Failure
from codequest_gpu.api.searching import Callbacks, Question, Search, opened
from codequest_gpu.codes.result import SOLVED_HEADINGS, SolveResult, solved_cells
from codequest_gpu.distance.options import SearchOptions
from codequest_gpu.errors import InputError
from codequest_gpu.lattice.torus import Torus
from codequest_gpu.notices import quiet
from codequest_gpu.options import PlacementOptions
from codequest_gpu.options.definition import Options, keywords, option
from codequest_gpu.options.viewing import DrawingOptions, ListingOptions
from codequest_gpu.store.queries import summaries
from codequest_gpu.store.store import Store
from codequest_gpu.survey.result import Code, Scan, ScanResult, origin
from codequest_gpu.table import Table
from codequest_gpu.views import canvas, export, figures
from codequest_gpu.views import plot as plots
from codequest_gpu.views.listing import Listing, Query, selected

if TYPE_CHECKING:
    from matplotlib.figure import Figure

File = str | os.PathLike[str]
Scanned = File | ScanResult | Scan | Code | Iterable[ScanResult | Scan | Code]

STOPPED = "The time limit was reached: some distances are only bounds."


class _Listed(Options):
    """What may be given by position."""

    db: Scanned | SolveResult | Iterable[SolveResult | Failure] = option(
        "codequest.db",
        "A store's path; or what `scan` returned, or some of its scans or codes; or what `solve` or `solve_many` "
        "returned, to which no other option applies.",
    )


class _ResultsArguments(ListingOptions, _Listed):
    pass


@keywords(_ResultsArguments, positional=1)
def results(given: _ResultsArguments) -> Listing:
    """A table of scans, of their codes, or of solved codes, to look at or to export as LaTeX, CSV or JSON.

    Scans are listed one to a row, unless an option asks for their codes. The `Listing` exports all its rows.

    >>> import codequest_gpu as cq
    >>> best = cq.results(cq.scan("kagome", [2, 3]), rank="distance", limit=1)
    >>> [(row["qubits"], row["distance"]) for row in best.records]
    [(108, 6)]
    >>> latex = cq.results(cq.solve_many([["XXXX", "ZZZZ"], ["XX", "ZI"]])).to_latex()
    """
    items = _items(given.db)
    if items and all(isinstance(item, SolveResult | Failure) for item in items):
        if ListingOptions.of(given) != ListingOptions():
            raise InputError("the options of `results` are for scans; filter or sort solved codes before the call")
        blank = [None] * (len(SOLVED_HEADINGS) - 1)
        rows = [(o.source, *blank, o.error) if isinstance(o, Failure) else (*solved_cells(o), None) for o in items]
        return Listing(Table.sparse((*SOLVED_HEADINGS, "error"), rows), export.of_solved(items))
    query, notes = query_of(given), list[str]()
    if not query.is_limited and any(isinstance(item, Code) for item in items):
        if query.labeling is not None:  # it would be called useless wherever it was only left out
            raise InputError("following a `labeling=` or `pattern=` takes whole scans, not some of their codes")
        query = replace(query, codes=True)
    with _store(items) as store, selected(store, query, notes.append) as (found, tabulate, make_export):
        exported = make_export(found := list(found))
        return Listing(tabulate(found)._replace(notes=notes), exported._replace(records=list(exported.records)))


def query_of(given: ListingOptions, **others: Any) -> Query:
    """With the radii as numbers, and the `others` in place of what is given."""
    if given.labeling is not None and given.pattern is not None:
        raise InputError("give either `labeling=` or `pattern=`, not both")
    radii = None if given.radius is None else radii_of(given.radius)
    return Query.of(given, radius=radii, labeling=given.pattern or given.labeling, **others)


def plot(db: Scanned = "codequest.db", *, tiling: str | None = None, output: File | None = None) -> "Figure":
    """Plot the codes of a store, or of what `scan` returned, with a marker of d sides for distance d.

    It shows logical qubits against the radius; for patterns and for many tori, the best kd²/n against the qubits.
    A notebook shows the matplotlib figure, and `output` names a .png, .svg or .pdf file for it.

    >>> import codequest_gpu as cq
    >>> figure = cq.plot(cq.scan("kagome", [2, 3]), output="kagome.pdf")
    """
    save = canvas.saver(output)
    with _store(_items(db)) as store:
        return save(plots.plot(summaries(store, tiling)))


class _Drawn(Options):
    """What may be given by position."""

    code: SolveResult | Code | None = option(None, "One of a scan's codes, or one solved from a labeling or a pattern.")


class _DrawArguments(Callbacks, DrawingOptions, _Drawn):
    output: File | None = option(None, "A .png, .svg or .pdf file to write.")


@keywords(_DrawArguments, positional=1)
def draw(given: _DrawArguments) -> "Figure":
    """Draw a labeling or a pattern on its torus, perhaps with an operator on top. A notebook shows the figure.

    Give a `code`, or a `labeling` or `pattern` as `solve` takes it. Unless the code is solved already, `show` takes a
    search. If `time_limit` stops that, the caption has bounds and `notify` is told.

    >>> import codequest_gpu as cq
    >>> code = cq.solve(tiling="honeycomb", radius=3, labeling="XXY-XYZ")
    >>> figure = cq.draw(code, show="error", index=10, output="code.svg")
    """
    code, labeling, show, notify = given.code, given.labeling, given.show, given.notify
    if code is not None and PlacementOptions.any_in(given):
        raise InputError("give either a code to draw, or a `labeling=` or `pattern=` with its torus, not both")
    if given.group is not None or (isinstance(code, Code) and code.group):
        raise InputError("a pattern on a group has no torus to be drawn on")
    if isinstance(code, Code) and (scan := origin(code)):
        torus, placed, labeling = cast(Torus, scan.spec.torus), scan.spec.space.pattern(code.text), code.labeling
    elif isinstance(code, SolveResult) and code._placed:
        placed, torus, labeling = code._placed
    elif code is not None:
        raise InputError(
            f"this {type(code).__name__} has no torus to draw; give one of a scan's codes, "
            "or a code that was solved from a `labeling=` or `pattern=`"
        )
    elif labeling is None and given.pattern is None:
        if any(own is not None for own in (given.tiling, given.lattice, given.graph)):
            Geometry.of(given).torus(notify)  # a wrong name is the first thing to report
        raise InputError("say what to draw with `labeling=` or `pattern=`; `scan` and `atlas` print some")
    else:
        placed, torus = Geometry.of(given).placed(labeling, given.pattern, notify)
    figures.check(torus, placed, labeling, show)
    save, picture = canvas.saver(given.output), partial(figures.draw, torus, placed, labeling)
    if not show:
        return save(picture())
    if not isinstance(code, SolveResult):
        optimize, options = show != "stabilizer", SearchOptions(time_limit=given.time_limit)
        question = Question(options, optimize=optimize, light_stabilizers=not optimize)
        with opened(Machines(), quiet) as resources:
            search = Search(torus.translates(placed.generators), question, resources, torus.translations())
            code = search.run(Callbacks.of(given))
        if notify and optimize and not code.exact:
            notify(STOPPED)
    return save(picture(*figures.overlay(code, show, given.index)))


def _items(given: object) -> list[Any]:
    items = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    return [own for item in items for own in (item.scans if isinstance(item, ScanResult) else [item])]


@contextmanager
def _store(items: list[Any]) -> Iterator[Store]:
    """The one at a path, or one in memory with these scans and codes."""
    if len(items) == 1 and isinstance(items[0], str | os.PathLike):
        with Store(Path(items[0]), create=False) as store:
            yield store
        return
    scans: dict[Any, list[Code]] = {}
    for item in items:
        if not (scan := origin(item)):
            raise InputError(f"expected a store's path or what `scan` returned, not this {type(item).__name__}")
        scans.setdefault(scan, []).extend(item.codes if isinstance(item, Scan) else [item])
    with Store() as store:
        for scan, codes in scans.items():
            store.add(scan, [[(own.text, own.orbit_size or 0, own.bounds, own.heaviest, None) for own in codes]])
        yield store
