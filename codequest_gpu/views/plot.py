"""The paper's result figure: logical qubits against the size of the torus, a d-sided marker for distance d."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from codequest_gpu.survey.result import ProfileCount
from codequest_gpu.survey.spec import ScanSpec
from codequest_gpu.views.canvas import PALETTE, new_figure
from codequest_gpu.views.text import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Column(NamedTuple):
    """One torus."""

    spec: ScanSpec
    complete: bool
    summary: Sequence[ProfileCount]

    @property
    def points(self) -> set[tuple[int, int]]:
        """(distance, qubits) for each exact code that has just so many qubits of a useful distance."""
        exact = (count.bounds for count in self.summary if count.exact)
        return {(d, qubits) for bounds in exact for d, _, qubits in bounds if d >= self.spec.min_distance}


def series(columns: Iterable[Column]) -> dict[str, list[Column]]:
    """By lattice and kind of search, each by ascending size."""
    panels: dict[str, list[Column]] = {}
    for column in sorted(columns, key=lambda c: (c.spec.torus.base.name, c.spec.torus.qubits)):
        panels.setdefault(", ".join([column.spec.torus.base.name, *column.spec.variations]), []).append(column)
    return panels


def plot(columns: Iterable[Column]) -> "Figure":
    panels = series(columns)
    across = 1 if len(panels) == 1 else 2
    down = -(-len(panels) // across)
    crowd = max(max(Counter(k for _, k in c.points).values(), default=0) for own in panels.values() for c in own)
    width = max(6.4, 1.8 + max(0.5, 0.17 * crowd) * max(map(len, panels.values())))
    figure = new_figure(width * across, 4.4 * down)
    for place, (title, own) in enumerate(panels.items(), start=1):
        _panel(figure.add_subplot(down, across, place), title, own)
    return figure


def _panel(axes: "Axes", title: str, columns: Sequence[Column]) -> None:
    from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

    points = [(x, d, qubits) for x, column in enumerate(columns) for d, qubits in sorted(column.points)]
    distances = sorted({d for _, d, _ in points})
    # Where several distances share a place they stand side by side; past eight sides a number tells them apart.
    for d in distances:
        own = [(x + _nudge(columns[x], d, qubits), qubits) for x, distance, qubits in points if distance == d]
        style: dict[str, Any] = {"marker": (d, 0, 45 * (d == 4)) if d > 2 else "od"[d - 1], "label": f"d = {d}"}
        colour = PALETTE[(d - 3) % len(PALETTE)]
        axes.plot(
            *zip(*own, strict=True), linestyle="", markersize=13 if d > 8 else 10, color=colour, mfc="none", **style
        )
        for x, y in own if d > 8 else ():
            axes.text(x, y, str(d), fontsize=6, ha="center", va="center_baseline", color=colour)

    def tick(column: Column) -> str:
        torus = column.spec.torus
        place = str(torus.radius) if torus.radius else column.spec.place.removeprefix("periods ")
        marks = "*" * (not column.complete) + "†" * any(not count.exact for count in column.summary)
        return f"{place}{marks}\n{torus.qubits}"

    ticks = [tick(column) for column in columns]
    notes = {"*": "incomplete, or a sample", "†": "codes known only by bounds are left out"}
    footnotes = [f"{mark} {note}" for mark, note in notes.items() if any(mark in text for text in ticks)]
    axes.set_xticks(range(len(columns)), ticks)
    axes.set_xlim(-0.6, len(columns) - 0.4)
    axes.set_xlabel("\n".join(["radius, and physical qubits", *footnotes]))
    axes.set_ylabel("logical qubits of that distance")
    axes.set_title(printable(title), parse_math=False)
    most = max((qubits for _, _, qubits in points), default=1)
    if most > 45:
        axes.set_yscale("log")
        axes.set_ylim(0.7, 1.4 * most)
        axes.yaxis.set(
            major_locator=LogLocator(subs=(1, 2, 5)), major_formatter="{x:g}", minor_formatter=NullFormatter()
        )
    else:
        axes.set_ylim(-0.03 * most, 1.05 * most + 0.5)
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)
    if distances:
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, ncols=-(-len(distances) // 14))
    else:
        axes.text(0.5, 0.5, "no useful code", transform=axes.transAxes, ha="center", color="grey")


def _nudge(column: Column, distance: int, qubits: int) -> float:
    sharing = sorted(d for d, count in column.points if count == qubits)
    return (sharing.index(distance) - (len(sharing) - 1) / 2) * min(0.2, 0.85 / len(sharing))
