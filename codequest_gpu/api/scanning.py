"""`scan`: every labeling of a lattice, or every pattern. `merge`: stores into one."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from itertools import starmap
from pathlib import Path
from typing import NamedTuple

from codequest_gpu.api.arguments import NOTIFY, Geometry, integers
from codequest_gpu.api.group_question import GroupQuestion, is_on_groups
from codequest_gpu.api.machines import Machines
from codequest_gpu.api.scan_question import ScanQuestion, rules_of
from codequest_gpu.backends.protocol import Backend
from codequest_gpu.distance.options import SearchOptions
from codequest_gpu.errors import InputError
from codequest_gpu.machine.choice import open_host, working
from codequest_gpu.notices import Notify, duration, quiet
from codequest_gpu.options import Integers, LimitOptions, Radii, ScanOptions
from codequest_gpu.options.definition import Options, keywords, option
from codequest_gpu.parallel.executors import ThreadExecutor
from codequest_gpu.store.store import Store
from codequest_gpu.survey.driver import Agenda, Job, ScanProgress, plan_jobs, run_jobs
from codequest_gpu.survey.forecast import forecasts
from codequest_gpu.survey.ranges import Shard
from codequest_gpu.survey.result import ScanResult, scan_from
from codequest_gpu.survey.spec import ScanSpec, StoredScan

_QUIET_SECONDS = 5

Workers = Callable[[], list[Backend]]


class _First(Options):
    """It only gives these two their places."""

    tiling: str | None = None
    radius: Radii | None = None


class ScanArguments(ScanOptions, _First):
    """All that `scan` takes."""

    db: str | Path | None = option(None, "A store to resume from and add to. Without it no file is touched.")
    progress: Callable[[ScanProgress], None] | None = option(None, "Called with a `ScanProgress` as the work goes on.")
    notify: Notify | None = option(None, NOTIFY)


@keywords(ScanArguments, positional=2)
def scan(given: ScanArguments) -> ScanResult:
    """Find the useful codes among all 2-body labelings of a lattice, or among all CSS patterns up to a weight.

    Give a `tiling`, a `lattice` or a `graph` for its labelings, of which one in each symmetry orbit is tried, or a
    `weight` for patterns. A code is useful if it has a logical qubit of distance `min_distance` or more. The result has
    one `Scan` for each torus, with its `codes`.

    With `group` or `groups` the patterns are on finite groups, and with a `graph` on its connected sets. A space that
    is too large to finish then gets a local search, and each code is listed once, under the first group that has it.

    >>> import codequest_gpu as cq
    >>> (torus,) = cq.scan("square", radius=2).scans
    >>> [(code.labeling, dict(code.profile)) for code in torus.codes]
    [('XYXY', {4: 1})]
    """
    with ExitStack() as stack:
        outcome = run_scan(stack, given)
        scans = starmap(scan_from, outcome.store.distinct_codes(outcome.scans))
        return ScanResult(outcome.backend, tuple(scans))


def merge(sources: Iterable[str | Path], db: str | Path) -> None:
    """Add the stores at `sources`, which may overlap, to the one at `db`. The sources are only read.

    `db` is made if it is not there. The shards of a scan, once merged, are that scan.

    >>> import codequest_gpu as cq
    >>> for part in (1, 2):
    ...     _ = cq.scan("kagome", radius=2, shard=(part, 2), db=f"shard-{part}.db")
    >>> cq.merge(["shard-1.db", "shard-2.db"], "all.db")
    """
    sources = list(sources)
    for source in sources:  # so that a bad one is found before anything is written
        with Store(source, create=False):
            pass
    with Store(db) as store:
        for source in sources:
            with Store(source, create=False) as other:
                store.merge(other)


class Outcome(NamedTuple):
    """What did the work, and the scans as the store has them."""

    backend: str
    store: Store
    scans: list[StoredScan]


def run_scan(stack: ExitStack, given: ScanArguments) -> Outcome:
    """All of `scan`, but that the codes stay in the store, which is open as long as `stack` is."""
    progress, notify = given.progress or quiet, given.notify or quiet
    if is_on_groups(given):
        return _survey_groups(stack, given, progress, notify)
    if given.max_stabilizer_weight is not None:
        raise InputError("`max_stabilizer_weight=` is for groups and graphs; `results` takes it for the codes of tori")
    specs = ScanQuestion.of(given, geometry=Geometry.of(given), rules=rules_of(given)).specs(given.notify)
    options = SearchOptions.of(LimitOptions.of(given))  # the `seed` of a scan is not that of its searches
    return survey(stack, specs, given.db, options, given.shard, Machines.of(given), progress, notify)


def survey(
    stack: ExitStack,
    specs: Sequence[ScanSpec],
    db: str | Path | None,
    options: SearchOptions,
    shard: Integers | None,
    machines: Machines,
    progress: Callable[[ScanProgress], None],
    notify: Notify,
) -> Outcome:
    """Do what the store lacks of these scans. The store stays open as long as `stack` does."""
    part, scans = _shard(shard), list[StoredScan]()

    def planned(store: Store, workers: Workers) -> Agenda:
        scans.extend(_register(store, specs, notify))
        jobs = plan_jobs(store, scans, options, part)
        for sentence in forecasts(jobs, workers):
            notify(sentence)
        return Agenda(jobs, len(scans))

    name, store = _run(stack, db, machines, planned, progress, notify)
    return Outcome(name, store, list(map(store.refresh, scans)))


def _survey_groups(
    stack: ExitStack, given: ScanArguments, progress: Callable[[ScanProgress], None], notify: Notify
) -> Outcome:
    options, part = SearchOptions.of(LimitOptions.of(given)), _shard(given.shard)
    question = GroupQuestion(given, notify)
    options = replace(options, time_limit=question.code_seconds)

    def planned(store: Store, workers: Workers) -> Agenda:
        registered = stack.enter_context(closing(question.registered(store)))
        jobs: Iterable[Job] = (job for scans in registered for job in plan_jobs(store, scans, options, part))
        if question.count == 1:
            for sentence in forecasts(jobs := list(jobs), workers):
                notify(sentence)
        return Agenda(jobs, question.count, question.deadline, question.search_seconds)

    name, store = _run(stack, given.db, Machines.of(given), planned, progress, notify)
    return Outcome(name, store, question.scans(store))


def _shard(shard: Integers | None) -> Shard | None:
    return None if shard is None else Shard(*integers(shard, 2, "a shard is I/N, such as 3/8"))


def _run(
    stack: ExitStack,
    db: str | Path | None,
    machines: Machines,
    planned: Callable[[Store, Workers], Agenda],
    progress: Callable[[ScanProgress], None],
    notify: Notify,
) -> tuple[str, Store]:
    """What did the work, and the store."""
    if machines.uses_dask:
        dask, store = machines.open_dask(stack, notify), stack.enter_context(Store(db))
        # Each worker chooses its own backend. The forecast takes them all for cores like this machine's.
        agenda = planned(store, lambda: [open_host(1)] * dask.workers())
        return "+".join(sorted(run_jobs(agenda, store, dask, progress))) or "dask", store
    with working(machines.open_local(notify), notify) as local:
        store = stack.enter_context(Store(db))
        run_jobs(planned(store, local.workers), store, ThreadExecutor(local), progress)
    return local.name, store


def _register(store: Store, specs: Sequence[ScanSpec], notify: Notify) -> list[StoredScan]:
    """Where numbering the patterns takes long, it says so and stores the scans as it goes."""
    new = {spec.space.numbering: spec.space.listing_seconds for spec in store.unknown(specs) if not spec.sample}
    if (seconds := sum(new.values())) < _QUIET_SECONDS:
        return store.register(specs)
    notify(f"Listing the generators first: expect about {duration(seconds)}.")
    step = len(specs) // 200 + 1
    return [scan for start in range(0, len(specs), step) for scan in store.register(specs[start : start + step])]
