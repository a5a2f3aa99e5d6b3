import argparse
from pathlib import Path

import codequest_gpu
from benchmarks import (
    baseline,
    certificates,
    challenge,
    circuits,
    codes,
    cuda,
    distances,
    groups,
    kernel,
    long_proofs,
    noise,
    patterns,
    profiles,
    scans,
    screening,
    stabilizers,
    trellis,
)
from benchmarks.timing import hardware

parser = argparse.ArgumentParser(prog="scripts/benchmark", description="Measure the speed targets, as Markdown tables.")
parser.add_argument("files", nargs="*", type=Path, help="more codes for the parts `distances` and `baseline`")
parser.add_argument("--peer-timeout", type=float, default=20, metavar="SECONDS")
parser.add_argument("--challenge", type=Path, metavar="FOLDER", help="the folder `codes` of qldpc-challenge")
parser.add_argument("--baseline", type=Path, metavar="PYTHON", help="an interpreter that has another release installed")
parser.add_argument("--circuits", type=Path, metavar="FOLDER", help="a folder of Stim circuits or error models")
parts = {
    "proofs": lambda: challenge.run_proofs(arguments.challenge),
    "witnesses": lambda: challenge.run_witnesses(arguments.challenge),
    "challenge": lambda: challenge.run_all(arguments.challenge),
    "profiles": profiles.run,
    "threads": profiles.run_threads,
    "trellis": trellis.run,
    "sparse": profiles.run_sparse,
    "distances": lambda: distances.run(arguments.files, arguments.peer_timeout),
    "circuits": lambda: circuits.run(arguments.circuits, arguments.peer_timeout),
    "rounds": circuits.run_rounds,
    "certificates": lambda: certificates.run(arguments.circuits),
    "schedules": noise.run_schedules,
    "rates": noise.run_rates,
    "screening": screening.run,
    "stabilizers": stabilizers.run,
    "checkpoint": long_proofs.run_checkpoint,
    "long-proof": long_proofs.run_proof,
    "baseline": lambda: baseline.run(arguments.baseline, arguments.files),
    "kernel": kernel.run,
    "scans": scans.run,
    "patterns": patterns.run,
    "forecasts": patterns.run_forecasts,
    "groups": groups.run,
    "snub-hextille": scans.run_snub_hextille,
    "cuda": cuda.run,
}
NEEDS = dict.fromkeys(("proofs", "witnesses", "challenge"), "challenge") | {
    "baseline": "baseline",
    "circuits": "circuits",
}
parser.add_argument("--only", action="append", choices=parts, help="a part to run; all of them by default")
arguments = parser.parse_args()

print(hardware())
codequest_gpu.solve(codes.cyclic("XZZXI"), backend="cpu")  # imports
for name in arguments.only or parts:
    if name in NEEDS and not ((given := getattr(arguments, NEEDS[name])) and given.exists()):
        print(f"\nSkipped `{name}`: it needs --{NEEDS[name]}" + (f", and there is no {given}" if given else ""))
    else:
        parts[name]()
