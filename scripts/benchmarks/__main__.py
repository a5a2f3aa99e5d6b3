import argparse
from pathlib import Path

from benchmarks import cuda, distances, kernel, scans
from benchmarks.timing import hardware

parser = argparse.ArgumentParser(prog="scripts/benchmark", description="Measure the speed targets, as Markdown tables.")
parser.add_argument("files", nargs="*", type=Path, help="more codes for the part `distances`")
parser.add_argument("--peer-timeout", type=float, default=20, metavar="SECONDS")
parts = {
    "distances": lambda: distances.run(arguments.files, arguments.peer_timeout),
    "kernel": kernel.run,
    "scans": scans.run,
    "snub-hextille": scans.run_snub_hextille,
    "cuda": cuda.run,
}
parser.add_argument("--only", action="append", choices=parts, help="a part to run; all of them by default")
arguments = parser.parse_args()

print(hardware())
for name in arguments.only or parts:
    parts[name]()
