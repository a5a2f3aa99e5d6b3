"""`codequest-gpu scan`: every labeling of a lattice, or every pattern."""

import logging
import sys
from contextlib import ExitStack

import typer

from codequest_gpu.cli import options
from codequest_gpu.cli.terminal import say, scan_display
from codequest_gpu.options import ScanOptions


def scan(given: ScanOptions, db: options.Db = options.DEFAULT_DB, as_json: options.Json = False) -> None:
    """Try every 2-body labeling of a lattice, or with --weight every CSS pattern of generators up to that weight.

    Patterns are on tori, on a --group, on all --groups of a size, or on a --graph.
    The same command resumes a stopped scan.
    """
    from codequest_gpu.api.scanning import ScanArguments, run_scan
    from codequest_gpu.store.weighing import BRIEF_SECONDS, StabilizerWeights
    from codequest_gpu.views import summary
    from codequest_gpu.views.export import write_scans

    logging.disable(logging.ERROR)  # Dask logs tracebacks for failures that reach the user as messages anyway
    with ExitStack() as stack:
        try:
            with scan_display() as progress:
                outcome = run_scan(stack, ScanArguments.of(given, db=db, progress=progress, notify=say))
        except KeyboardInterrupt:
            say(f"Interrupted. Finished work is in {db}; the same command resumes.")
            raise typer.Exit(130) from None
        store = outcome.store
        if as_json:
            write_scans(sys.stdout, outcome.backend, store, outcome.scans)
        elif len(outcome.scans) > (summary.MANY_TORI if given.qubits is None else 1):
            summary.print_summary(store.summaries(outcome.scans), StabilizerWeights(store, BRIEF_SECONDS))
        else:
            summary.print_tori(store.summaries(outcome.scans))
        sys.stdout.flush()
        if any(own.spec.space.has_classes and not own.finished for own in outcome.scans) and not given.shard:
            say(f"Not every space was finished. The same command goes on from what is in {db}.")
        if any(store.has_bounds(own) for own in outcome.scans):
            say("Some distances are only bounds. The same command with a longer --time-limit tries those codes again.")
            raise typer.Exit(3)
