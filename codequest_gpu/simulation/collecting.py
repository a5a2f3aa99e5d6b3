"""Running sinter. Its workers import the main module again, so it runs in a child, and a script needs no guard."""

import multiprocessing
import os
import shutil
import signal
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from codequest_gpu.children import Child, ChildError
from codequest_gpu.errors import CodeQuestError
from codequest_gpu.simulation.counts import Counts
from codequest_gpu.simulation.decoders import custom_decoders, import_sinter
from codequest_gpu.simulation.result import SimulationProgress

_REPORT_SECONDS, _WATCH_SECONDS = 1, 0.5
_PATIENCE_SECONDS = 20  # and one more for each worker, for all to be started


class Limits(NamedTuple):
    """A task ends at either."""

    shots: int
    errors: int


def collect(
    tasks: Sequence[Any], limits: Limits, workers: int, counts: Counts, report: Callable[[SimulationProgress], None]
) -> None:
    """However it ends, what was counted is written and no worker is left."""
    ids = [task.strong_id() for task in tasks]

    def share(strong_id: str) -> float:
        return min(1, max(count / most for count, most in zip(counts.of(strong_id), limits, strict=True)))

    def progress() -> SimulationProgress:
        shots, errors = map(sum, zip(*map(counts.of, ids), strict=True))
        return SimulationProgress(sum(map(share, ids)) / len(ids), shots, errors)

    if not (waiting := {own: task for own, task in zip(ids, tasks, strict=True) if share(own) < 1}):
        return
    report(progress())
    with Child(__name__) as child:
        try:
            child.send((list(waiting.values()), limits, workers, [counts.stats[i] for i in ids if i in counts.stats]))
            while min(map(share, waiting)) < 1:
                for stats in child.receive():
                    counts.add(stats)
                report(progress())
        except ChildError as error:
            cause = str(error).strip().rpartition("\n")[2]
            raise CodeQuestError(f"the simulation ended early, perhaps for lack of memory: {cause}") from None
        finally:
            child.send(None)
            counts.write()
            with suppress(ChildError):
                while True:  # until it has ended its workers
                    child.receive()


def serve(requests: Iterator[Any]) -> Iterator[Any]:
    """In the child, which leads a process group of its own."""
    tasks, limits, workers, known = next(requests)
    tempfile.tempdir = folder = tempfile.mkdtemp()
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_watch, args=(requests, workers, folder), daemon=True).start()
    try:
        for progress in import_sinter().iter_collect(
            num_workers=workers,
            tasks=tasks,
            additional_existing_data={own.strong_id: own for own in known},
            max_shots=limits.shots,
            max_errors=limits.errors,
            max_batch_seconds=_REPORT_SECONDS,
            custom_decoders=custom_decoders({task.decoder for task in tasks}),
            allowed_cpu_affinity_ids=(),
        ):
            yield progress.new_stats
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _watch(requests: Iterator[Any], workers: int, folder: str) -> None:
    """End the group at the next request, or once the caller has died, or a worker, for which sinter would wait."""
    listener = threading.Thread(target=next, args=(requests, None), daemon=True)
    listener.start()
    short_since = time.monotonic()
    while listener.is_alive() and time.monotonic() < short_since + _PATIENCE_SECONDS + workers:
        listener.join(_WATCH_SECONDS)
        if len(multiprocessing.active_children()) == workers:
            short_since = time.monotonic()
    for worker in multiprocessing.active_children():
        worker.kill()
        worker.join()
    shutil.rmtree(folder, ignore_errors=True)
    os.killpg(0, signal.SIGTERM)
