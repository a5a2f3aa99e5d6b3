"""Logical error rates, as a table and as a plot beside the surface code's."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from codequest_gpu.simulation.result import Comparison, Point, Simulation
from codequest_gpu.simulation.surface import qubits_at
from codequest_gpu.table import Table, plural
from codequest_gpu.views.canvas import PALETTE, new_figure
from codequest_gpu.views.memory import NOISELESS_ENDS

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_HEADINGS = ">noise", "basis", "decoder", ">shots", ">failures", ">rate", "95% interval"
_RATE = "failures per logical qubit and round"


def write_simulation(result: Simulation) -> None:
    """To standard output."""
    logical, each = plural(result.logical_qubits, "logical qubit"), _each(result.qubits, result)
    print(f"{logical} on {plural(result.qubits, 'qubit')} with the ancillas, {each} for each")
    noise = f"{result.noise_model} noise" if result.noise_model else "the circuit's own noise"
    print(f"{plural(result.rounds, 'round')}, {noise}. A rate is of {_RATE}.")
    print(f"{NOISELESS_ENDS} That flatters few rounds.\n" * result.noiseless_ends)
    points = sorted([*result.points, *result.totals], key=lambda point: point.noise or 0)
    Table.sparse(_HEADINGS, list(map(_row, points))).write()
    if result.surface_code:
        print("\nThe rotated surface code under the same noise:")
        rows = [(d, round(qubits_at(d)), *_row(own)) for each in result.surface_code for d, own in each.rates.items()]
        Table.sparse((">distance", ">qubits", *_HEADINGS), rows).write()
        print("", *(_verdict(own, result) for own in result.surface_code), sep="\n")


def rate_words(point: Point) -> str:
    return f"{point.rate:.1e}" if point.rate else f"<={point.rate_high:.1e}"


def _row(point: Point) -> tuple[object, ...]:
    noise, counts = None if point.noise is None else f"{point.noise:g}", (f"{point.shots:,}", f"{point.errors:,}")
    interval = f"{point.rate_low:.1e} to {point.rate_high:.1e}" if point.rate else "no failure"
    return noise, point.basis and "+".join(point.basis), point.decoder, *counts, rate_words(point), interval


def _each(qubits: int, result: Simulation) -> str:
    return f"{round(qubits / result.logical_qubits, 1):,g}"


def _verdict(own: Comparison, result: Simulation) -> str:
    if own.qubits is None or own.interpolated_qubits is None:
        return f"At {own.noise:g} its rates are not seen to fall with the distance, so no size can be given."
    more, how = " or more" * own.at_least, "extrapolated" if own.extrapolated else "interpolated"
    return (
        f"At {own.noise:g} it needs distance {own.distance}{more} for the same rate: {own.qubits:,} qubits against "
        f"{result.qubits:,}, or {own.interpolated_qubits:,} at the {how} distance."
    )


def draw_rates(result: Simulation) -> "Figure":
    """Against the strength if there are several, and otherwise against the qubits."""
    figure = new_figure(6.4, 4.8)
    axes, ours = figure.add_subplot(), [own for own in result.totals or result.points if own.noise]
    label = f"{result.logical_qubits} on {result.qubits} qubits, {_each(result.qubits, result)} each"
    if len(ours) == 1:
        _curve(axes, [result.qubits / result.logical_qubits], ours, label, 1)
        rates = result.surface_code[0].rates
        _curve(
            axes, list(map(qubits_at, rates)), list(rates.values()), f"surface code, d = {str(list(rates))[1:-1]}", 0
        )
        axes.set(xlabel="qubits per logical qubit, with ancillas", xlim=(0, None))
    elif ours:
        strengths = [own.noise for own in result.surface_code]
        _curve(axes, strengths, ours, label, 1)
        for colour, d in zip((0, 2, 3), result.surface_code[0].rates, strict=True):
            points = [own.rates[d] for own in result.surface_code]
            _curve(axes, strengths, points, f"surface code, d = {d}, {qubits_at(d):g} each", colour)
        axes.set(xlabel="noise strength", xscale="log")
    strength = f" of {ours[0].noise:g}" if len(ours) == 1 else ""
    axes.set(
        title=f"{result.noise_model} noise{strength}; 95% intervals, ▽ if no shot failed", ylabel=_RATE, yscale="log"
    )
    axes.grid(alpha=0.3)
    if ours:
        axes.legend()
    return figure


def _curve(axes: "Axes", places: Sequence[float], points: Sequence[Point], label: str, colour: int) -> None:
    pairs = sorted(zip(places, points, strict=True), key=lambda pair: pair[0])
    seen = [(x, own.rate, own.rate - own.rate_low, own.rate_high - own.rate) for x, own in pairs if own.rate]
    xs, ys, below, above = np.reshape(seen, (-1, 4)).T
    axes.errorbar(xs, ys, (below, above), marker="o", capsize=3, color=PALETTE[colour], label=label)
    for x, own in pairs:
        if not own.rate:
            axes.plot(x, own.rate_high, "v", mfc="none", color=PALETTE[colour])
