"""The scans of every torus up to a size, from which the frontier is drawn."""

import time
from contextlib import ExitStack
from pathlib import Path

from codequest_gpu.api.arguments import Geometry
from codequest_gpu.api.scan_question import ScanQuestion
from codequest_gpu.api.scanning import Machines, survey
from codequest_gpu.atlas.commands import flags
from codequest_gpu.cli.terminal import say, scan_display
from codequest_gpu.distance.options import SearchOptions
from codequest_gpu.lattice.tilings import TILINGS
from codequest_gpu.lattice.torus import Torus
from codequest_gpu.patterns.rules import Rules
from codequest_gpu.survey.spec import ScanSpec

MOST_ORBITS = 400_000


def questions() -> list[ScanQuestion]:
    """Two generators of a kind may be equal, so they include one."""
    mirrored = {"window": (3, 3), "mirror": True}
    planar = {"generators": 2, "local_stabilizers": True, **mirrored}
    patterns = [
        (Rules(3), "1-250", None),
        (Rules(3, 2, **planar), "1-126", None),
        (Rules(3, 3, **planar), "1-126", None),
        (Rules(3, 2, **mirrored), "1-126", 1),
        (Rules(3, 3, **mirrored), "1-126", 1),
        (Rules(4), "1-126", 1),
        (Rules(4, generators=2), "1-36", 1),
        (Rules(4, 2), "1-50", 1),
        (Rules(4, 2, **mirrored), "1-126", 1),
        (Rules(4, 3, **mirrored), "1-126", 1),
        (Rules(4, 2, **planar), "1-126", 1),
        (Rules(4, 3, **planar), "1-126", 1),
    ]
    small = (t for t in TILINGS if ScanSpec(Torus(t.lattice, t.unit_periods)).space.counts[1] < MOST_ORBITS)
    return [
        *(ScanQuestion(Geometry(tiling.name), "1-100") for tiling in small),
        *(ScanQuestion(Geometry(), qubits, rules, min_merit=merit) for rules, qubits, merit in patterns),
    ]


def arguments(question: ScanQuestion) -> str:
    """Those of `scan` that ask it."""
    options = {"tiling": question.geometry.tiling}
    if rules := question.rules:
        options = {name: value for name, value in vars(rules).items() if value is True or value != 1}
        options["window"] = rules.window and "x".join(map(str, rules.window))
    return flags(options | {"qubits": question.qubits, "min_merit": question.min_merit})


def run(db: Path, time_limit: float, machines: Machines) -> None:
    for question in questions():
        began, specs = time.monotonic(), question.specs(say)
        with ExitStack() as stack, scan_display() as progress:
            survey(stack, specs, db, SearchOptions(time_limit=time_limit), None, machines, progress, say)
        print(f"{specs[0].series}: {len(specs)} tori, {time.monotonic() - began:.0f} s", flush=True)
