"""The size of a certificate, and the time to write it and to check it."""

import math
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from benchmarks import codes
from benchmarks.timing import command, print_table, process, verdict
from codequest_gpu.certificates import checker


class Target(NamedTuple):
    """`writing` includes the search, `checking` is by the Python file, and `both` is their sum."""

    megabytes: float = math.inf
    writing: float = math.inf
    checking: float = math.inf
    both: float = math.inf


BICYCLES = {
    (144, 12, 12): Target(megabytes=0.1),
    (288, 12, 18): Target(megabytes=5, writing=5, checking=60),
    (360, 12, 24): Target(both=3600),
}
# By the name of the file.
CIRCUITS = {"bb-72-Z": Target(both=60), "bb-144-X": None, "superdense-7": None, "surface-11": None}


def _cases(folder: Path, circuits: Path | None) -> Iterator[tuple[str, tuple[object, ...], Target | None]]:
    def code(rows: list[str]) -> tuple[object, ...]:
        (folder / "code.txt").write_text("\n".join(rows))
        return "solve", folder / "code.txt", "--distance-only"

    for parameters, target in BICYCLES.items():
        yield "[[{},{},{}]]".format(*parameters), code(codes.bivariate_bicycle(*codes.BICYCLES[parameters])), target
    yield "surface code, d = 45", code(codes.surface(45, 45)), None
    yield "a dense [[40,2,9]] code", code(codes.dense(40, 2, 0)), None
    for file in sorted(circuits.iterdir()) if circuits else ():
        if (name := file.name.partition(".")[0]) in CIRCUITS:
            yield f"circuit {name}", ("circuit", "distance", file), CIRCUITS[name]


def run(circuits: Path | None) -> None:
    def row(name: str, search: tuple[object, ...], target: Target | None, file: Path) -> tuple[str, ...]:
        search = *search, "--backend", "cpu", "--threads", 1
        file.unlink(missing_ok=True)
        (plain, _), (writing, _) = command(*search), command(*search, "--certificate", file)
        (compiled, _), (checking, peak) = command("verify", file), process(sys.executable, checker.__file__, file)
        figures = file.stat().st_size / 1e6, writing, checking, writing + checking
        met = verdict(all(own <= most for own, most in zip(figures, target, strict=True))) if target else ""
        seconds = (f"{own:.1f}" for own in (plain, writing, compiled, checking))
        return name, f"{figures[0]:.3g}", *seconds, f"{peak:.0f}", met

    headings = "problem", "MB", "search alone", "with the certificate", "`verify`", "`checker.py`", "its peak MB"
    with tempfile.TemporaryDirectory() as folder:
        cases = _cases(Path(folder), circuits)
        print_table((*headings, "targets"), (row(*case, Path(folder, "proof.cert")) for case in cases))
