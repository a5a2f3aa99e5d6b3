"""The search on groups of order 96: candidates a second on one thread, with all that a worker does."""

from fractions import Fraction
from statistics import median

from benchmarks.timing import print_table, timed, verdict
from codequest_gpu.backends.cpu import CpuBackend
from codequest_gpu.distance.options import SearchOptions
from codequest_gpu.groups.families import abelian, non_abelian
from codequest_gpu.groups.group import Group
from codequest_gpu.groups.lift import Lift
from codequest_gpu.patterns.ideals import GroupBox
from codequest_gpu.patterns.supports import Supports
from codequest_gpu.survey.chunks import Task, Worker
from codequest_gpu.survey.spaces.groups import GroupRules
from codequest_gpu.survey.spec import Sample, ScanSpec

ORDER, TARGET, CANDIDATES = 96, 1_000_000, 1 << 15


def run() -> None:
    groups = [Group.of_factors(own) for own in (*abelian(ORDER), *non_abelian(ORDER))][::4]
    rows = []
    for weight, merit in ((3, 4), (4, 8)):
        specs = [ScanSpec(Lift.bare(1, own), 6, rules=GroupRules(weight), min_merit=Fraction(merit)) for own in groups]
        listing, judging, judged = zip(*map(_finish, specs), strict=True)
        decided = [len(Supports(GroupBox.of(own, 1), weight).terms) ** 2 / 2 for own in groups]
        rates = [count / (first + second) for count, first, second in zip(decided, listing, judging, strict=True)]
        rows.append(
            _row(f"weight {weight}, finishing: pairs of supports that are decided, the listing included", rates)
        )
        if weight == 4:
            rates = [count / seconds for count, seconds in zip(judged, judging, strict=True)]
            rows.append(_row("weight 4, finishing: pairs of ideals that the kernel judges", rates))
    for generators in (1, 2):
        rules, sample = GroupRules(4, 1, generators), Sample(CANDIDATES)
        specs = [ScanSpec(Lift.bare(1, own), 6, sample=sample, rules=rules, min_merit=Fraction(8)) for own in groups]
        rates = [CANDIDATES / _finish(spec)[1] for spec in specs]
        rows.append(_row(f"weight 4, searching with {generators} of a kind: candidates", rates))
    print_table((f"a second, on {len(groups)} groups", "median (least to most)", f"{TARGET:,}"), rows)


def _row(what: str, rates: list[float]) -> tuple[str, str, str]:
    least, middle, most = (f"{float(f'{own(rates):.2g}'):,.0f}" for own in (min, median, max))
    return what, f"{middle} ({least} to {most})", verdict(median(rates) >= TARGET)


def _finish(spec: ScanSpec) -> tuple[float, float, int]:
    """The seconds for listing and for judging, and the patterns that were judged."""
    worker, start, judged, judging = Worker(CpuBackend(1)), 0, 0, 0.0
    listing, _ = timed(lambda: worker.prepare((spec,), SearchOptions()))
    while start < spec.size:
        seconds, chunk = timed(lambda start=start: worker.run(Task((spec,), SearchOptions(), 100, start, spec.size)))
        start, judged, judging = chunk.stop, judged + chunk.orbits, judging + seconds
    return listing, judging, judged
