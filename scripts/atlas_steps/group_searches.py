"""The scans of all groups of some orders, from which the rest of the frontier is drawn."""

from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

import codequest_gpu
from codequest_gpu.api.arguments import qubit_counts
from codequest_gpu.atlas.commands import flags
from codequest_gpu.cli.terminal import say, scan_display
from codequest_gpu.survey.spaces.groups import GroupRules
from codequest_gpu.survey.spec import ScanSpec


class Question(NamedTuple):
    """Arguments of `scan`."""

    weight: int
    sites: int
    generators: int
    qubits: str
    min_distance: int
    min_merit: float
    max_stabilizer_weight: int | None
    time_limit: int

    @property
    def keywords(self) -> dict[str, Any]:
        return {"groups": True, **self._asdict()}

    @property
    def arguments(self) -> str:
        return flags({name: value for name, value in self.keywords.items() if value is True or value != 1})

    def asks(self, spec: ScanSpec) -> bool:
        """Whether the scan is one of its own."""
        rules = GroupRules(self.weight, self.sites, self.generators, self.max_stabilizer_weight)
        wanted = rules, self.min_distance, Fraction(str(self.min_merit))
        return (spec.rules, spec.min_distance, spec.min_merit) == wanted and spec.torus.qubits in qubit_counts(
            self.qubits
        )


QUESTIONS = [
    Question(3, 1, 1, "2-127", 6, 3, None, 300),
    Question(3, 2, 2, "36-88", 5, 3, None, 300),
    Question(3, 2, 2, "60-150", 6, 3.6, 18, 550),
    Question(3, 2, 2, "90-150", 6, 3.6, None, 550),
    Question(3, 3, 2, "36-87", 5, 3, None, 300),
    Question(3, 3, 2, "90-150", 6, 5, None, 750),
    Question(3, 3, 2, "45-150", 5, 2.5, 16, 600),
    Question(3, 3, 2, "60-150", 6, 3.6, 24, 800),
    Question(3, 3, 3, "90-150", 6, 3.6, None, 950),
    Question(3, 3, 3, "90-150", 8, 3.5, None, 500),
    Question(3, 3, 3, "36-150", 4, 2.5, 12, 400),
    Question(3, 3, 3, "60-150", 6, 2.5, 18, 500),
    Question(4, 2, 2, "24-72", 4, 4, None, 300),
    Question(4, 2, 2, "60-150", 6, 8, None, 600),
    Question(4, 2, 2, "48-150", 6, 4.5, 12, 500),
    Question(4, 2, 2, "60-150", 6, 5, 16, 400),
    Question(4, 2, 2, "60-150", 6, 7, 24, 400),
    Question(4, 3, 2, "60-150", 6, 7, None, 200),
    Question(4, 3, 2, "60-150", 6, 4, 12, 700),
    Question(4, 4, 2, "60-150", 6, 8, None, 600),
    Question(4, 4, 3, "60-150", 6, 8, None, 240),
    Question(4, 4, 3, "60-150", 6, 5, 16, 700),
    Question(4, 4, 3, "60-150", 6, 7, 24, 700),
    Question(4, 4, 4, "60-150", 6, 8, None, 850),
    Question(4, 4, 4, "90-150", 9, 6, None, 500),
]


def run(db: Path) -> None:
    """Each time, the local searches go on for their time limits."""
    for question in QUESTIONS:
        with scan_display() as progress:
            result = codequest_gpu.scan(**question.keywords, db=db, threads=1, progress=progress, notify=say)
        print(f"{question.arguments}: {sum(len(scan.codes) for scan in result.scans):,} codes", flush=True)
