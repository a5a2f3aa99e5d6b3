"""Translation-invariant subsystem codes whose parameters are known from elsewhere."""

from pathlib import Path
from typing import NamedTuple


class Known(NamedTuple):
    source: str
    n: int
    k: int
    d: int
    periods: str
    pattern: str

    def __str__(self):
        return f"{self.source}-{self.n}-{self.k}-{self.d}"


def _known(line):
    source, parameters, periods, pattern = line.split(" ", 3)
    return Known(source, *map(int, parameters.split(",")), periods, pattern)


KNOWN = [_known(line) for line in Path(__file__).with_suffix(".txt").read_text().splitlines() if line[0] != "#"]
