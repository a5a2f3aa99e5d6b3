"""`solve` against the peers."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import codequest_gpu
from benchmarks import codes, peers
from benchmarks.timing import print_table, timed, verdict
from codequest_gpu import formats
from codequest_gpu.codes.result import profile_words
from codequest_gpu.machine.choice import thread_count


def problems(files: Sequence[Path]) -> dict[str, list[str]]:
    return {
        **{
            f"bicycle {n}": codes.bivariate_bicycle(*codes.BICYCLES[n, k, d])
            for n, k, d in codes.BICYCLES
            if n in (144, 288)
        },
        "surface 15x15": codes.surface(15, 15),
        "Bacon-Shor 6x6": codes.bacon_shor(6, 6),
        "compass 32x32": codes.bacon_shor(32, 32, periodic=True),
        "dense 30, seed 1": codes.dense(30, 4, 1),
        "dense 40, seed 1, 4 gauge": codes.dense(40, 4, 1, gauge=4),
        **{file.stem: formats.read_operators(file).paulis.strings() for file in files},
    }


def run(files: Sequence[Path], timeout: float) -> None:
    others = peers.installed()
    with tempfile.TemporaryDirectory() as folder:
        rows = (_row(name, own, others, Path(folder), timeout) for name, own in problems(files).items())
        print_table(("code", "profile", "ours", *others, "best peer / ours", "target"), rows)


def _row(name: str, rows: list[str], others: dict[str, peers.Peer], folder: Path, timeout: float) -> Iterator[str]:
    file = folder / "code.txt"
    file.write_text("\n".join(rows))
    ours, result = timed(lambda: codequest_gpu.solve(file, backend="cpu", time_limit=120, light_stabilizers=False))
    yield from (name, profile_words(result.bounds), f"{ours:.4f}")
    timeout = max(timeout, 10.5 * ours)  # long enough to show a factor of ten
    best, tried = None, False
    for peer_name, peer in others.items():
        # Only the best peer matters, so the others are stopped once they are well behind it.
        limit = timeout if best is None else min(timeout, 2 * best + 1)
        try:
            answer = peer(peers.Problem(rows, result, folder, thread_count(None)), limit)
        except subprocess.TimeoutExpired:
            tried = True
            yield f"> {limit:.2g}"
            continue
        if answer and answer[1] != result.distance:
            sys.exit(f"{name}: {peer_name} gives distance {answer[1]}, and we give {result.distance}")
        if answer:
            best = min(best or answer[0], answer[0])
        yield f"{answer[0]:.4f}" if answer else ""
    if best is not None:
        yield from (f"{best / ours:.1f}", verdict(best / ours >= (10 if best >= 1 else 1)))
    elif tried:
        yield from (f"> {int(timeout / ours)}", verdict(True))
    else:
        yield from ("", "")
