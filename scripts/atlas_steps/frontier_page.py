"""Write docs/frontier.md and its plot from the data. The wording around the figures is in frontier_page.md."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path
from string import Template
from typing import TypeVar

from atlas_steps import group_searches
from atlas_steps.frontier_plot import WEIGHTS, plot
from atlas_steps.memories import rate_words
from atlas_steps.page import DOCS, save, table
from codequest_gpu.atlas import frontier as atlas_frontier
from codequest_gpu.atlas.commands import certifying, flags
from codequest_gpu.atlas.frontier import Frontier, GroupMember, Member, Parameters, Simulated
from codequest_gpu.survey.result import weight_words

# What is compared: a gauge weight, the most qubits, and the heaviest stabilizer.
CLASSES = [
    *((3, 150, heaviest) for heaviest in (12, 18, 24, math.inf)),
    (3, 250, math.inf),
    *((4, 150, heaviest) for heaviest in (12, 16, 24, math.inf)),
]

Code = TypeVar("Code", bound=Parameters)


def run() -> None:
    data = atlas_frontier.load()
    save(plot(data), "frontier.png")
    (DOCS / "frontier.md").write_text(text(data), encoding="utf-8")


def text(data: Frontier) -> str:
    codes = data.unbeaten
    engines = Counter(code.confirmed_by for code in codes)
    doubtful = ", ".join(str(code.point) for code in codes if not code.confirmed_by)
    families = groupby(data.published, key=lambda code: (code.gauge_weight, code.name))
    return Template(Path(__file__).with_name("frontier_page.md").read_text(encoding="utf-8")).substitute(
        memories=memory_table(data.memories),
        comparison=table(("gauge weight", "qubits", "stabilizers", "best compared", "best here"), comparison(data)),
        published=table(
            ("gauge weight", "family", "codes"),
            (
                (*key, ", ".join(f"{c.point}" + f" ({_weight(c)})" * bool(c.heaviest) for c in own))
                for key, own in families
            ),
        ),
        commands="\n".join(map(certifying, shown(data))),
        searches=_torus_searches(data),
        group_searches=_group_searches(data),
        candidates=f"{sum(own.candidates for own in data.group_searches) / 1e6:.0f}",
        codes=f"{len(codes):,}",
        by_syndrome=f"{engines['syndrome']:,}",
        by_bz=f"{engines['bz']:,}",
        unconfirmed=f"Neither finished in the time allowed on {doubtful}, so no table above has them." * bool(doubtful),
        frontiers="\n\n".join(_frontier(weight, codes) for weight in WEIGHTS),
    )


def _weight(code: Parameters) -> str:
    return weight_words(code.heaviest).replace("<=", "≤")


def _costs(code: Simulated) -> tuple[float, float, float]:
    return code.gauge_weight, code.circuit_qubits / code.logical_qubits, code.rate or code.rate_high


def is_unbeaten(code: Simulated, rivals: Sequence[Simulated]) -> bool:
    """In gauge weight, qubits for each logical one and rate."""
    return not any(
        own is not code and all(a <= b for a, b in zip(_costs(own), _costs(code), strict=True)) for own in rivals
    )


def memory_table(memories: Sequence[Simulated]) -> str:
    def row(code: Simulated) -> tuple[object, ...]:
        mark, bounds = "**" * is_unbeaten(code, memories), (code.circuit_lower_bound, code.circuit_upper_bound)
        weights = code.gauge_weight, _weight(code), f"{code.point.merit:.2f}", f"{round(_costs(code)[1], 1):g}"
        distance = " to ".join(map(str, dict.fromkeys(bounds)))
        return f"{mark}{code.point}{mark}", code.name or "our search", *weights, distance, code.errors, rate_words(code)

    headings = "code", "from", "gauge weight", "stabilizer weight", "kd²/n", "qubits each", "circuit distance"
    return table((*headings, "failures", "rate"), map(row, sorted(memories, key=lambda code: _costs(code)[2])))


def _best(codes: Sequence[Code], weight: int, qubits: int, heaviest: float) -> Code:
    fitting = (
        code
        for code in codes
        if code.gauge_weight <= weight and code.qubits <= qubits and code.point.stabilizer_weight <= heaviest
    )
    return max(fitting, key=lambda code: (code.point.merit, -code.qubits))


def leading(data: Frontier) -> list[Member | GroupMember]:
    """The best confirmed code of each class."""
    confirmed = [code for code in data.unbeaten if code.confirmed_by]
    return [_best(confirmed, *own) for own in CLASSES]


def comparison(data: Frontier) -> Iterator[tuple[object, ...]]:
    for (weight, qubits, heaviest), ours in zip(CLASSES, leading(data), strict=True):
        theirs = _best(data.published, weight, qubits, heaviest)
        mark = "**" * (ours.point.merit > theirs.point.merit)
        rival = f"{theirs.point.merit:.2f}, {theirs.name} {theirs.point}"
        kind = f"weight ≤ {heaviest}" if heaviest < math.inf else "any"
        yield weight, f"≤ {qubits}", kind, rival, f"{mark}{ours.point.merit:.2f}{mark}, {ours.point}"


def shown(data: Frontier) -> list[Member | GroupMember | Simulated]:
    """The codes of both tables that are patterns, each once."""
    ours = {flags(code.source): code for code in (*data.codes, *data.group_codes)}
    tabled: list[Member | GroupMember | Simulated] = [*leading(data), *data.memories]
    codes = {key: ours.get(key, code) for code in tabled if (key := flags(code.source))}
    return sorted(codes.values(), key=lambda code: (code.gauge_weight, code.point))


def _torus_searches(data: Frontier) -> str:
    rows = (
        (
            f"`{own.arguments}`",
            f"{own.tori:,}",
            f"{own.codes:,}",
            own.as_bounds,
            "complete" if own.complete else "in part",
        )
        for own in data.searches
    )
    return table(("`codequest-gpu scan`", "tori", "codes kept", "as bounds", "search"), rows)


def _group_searches(data: Frontier) -> str:
    rows = (
        (
            *(own or "" for own in question),
            *(f"{own:,}" for own in (s.groups, s.finished, s.candidates, s.codes, s.as_bounds)),
        )
        for question, s in zip(group_searches.QUESTIONS, data.group_searches, strict=True)
    )
    options = (f"`{flags({name: True})}`" for name in group_searches.Question._fields)
    return table((*options, "groups", "finished", "candidates", "codes kept", "as bounds"), rows)


def _frontier(weight: int, codes: Sequence[Parameters]) -> str:
    own = sorted((code for code in codes if code.gauge_weight == weight), key=lambda c: (c.distance, c.point))
    rows = (
        (distance, ", ".join(f"{c.qubits}/{c.logical_qubits}/{_weight(c)}" for c in group))
        for distance, group in groupby(own, key=lambda code: code.distance)
    )
    return f"### Gauge weight {weight}\n\n{table(('d', 'n / k / stabilizer weight'), rows)}"
