"""The steps that exhaust one weight of one problem.

The planner goes through STEPS, again and again, until the weight is done. A step first decides whether it is due,
which for one that takes time means that the search is long enough to repay it. It may then offer errors, make the
engines cheaper, or yield a `Proof`. A long step yields None between its batches. To add one, write a function and give
it its place in the list at the end.
"""

from collections.abc import Callable, Iterator

from codequest_gpu.distance.bound import Proof, Reason
from codequest_gpu.distance.engines.base import elimination_seconds
from codequest_gpu.distance.level import Level
from codequest_gpu.stopping import seconds_left

CLOSER_LOOK_SECONDS = 0.05  # the least cost of a weight that repays a search for lighter checks
# The packing bound is a gamble, taken when a weight would cost this many times as much.
PACKING_MARGIN = 2
# The share of a weight's time that may go to witnesses first; more while the bounds are far apart.
WITNESS_SHARE, _FAR_SHARE = 0.12, 0.6
_TRELLIS_GAP, _TRELLIS_WEIGHTS = 13, 8


def resume_engine(level: Level) -> Iterator[Proof | None]:
    """An engine that a checkpoint found at work goes on, before any other step can change what it works on."""
    return level.search.resume(level.weight, level.budget.count_engine_time)


def stop_past_all_columns(level: Level) -> Iterator[Proof]:
    if level.weight > len(level.search.problem.distinct):
        yield Proof(level.search.problem.sites, Reason.TOO_FEW_COLUMNS)


def skip_odd_weight(level: Level) -> Iterator[Proof]:
    if level.skips_as_odd(level.weight):
        yield Proof(level.weight, Reason.EVEN_WEIGHTS)


def use_packings(level: Level) -> Iterator[Proof]:
    if level.search.packing and level.search.packing.rules_out(level.weight):
        yield Proof(level.weight, Reason.PACKING)


def find_symmetries(level: Level) -> None:
    if level.structure:
        level.structure.find_symmetries(level.stake)


def look_closer(level: Level) -> None:
    search, problem = level.search, level.search.problem
    if search.looked_closer or level.cost < CLOSER_LOOK_SECONDS:
        return
    if level.cost >= CLOSER_LOOK_SECONDS * elimination_seconds(len(problem.check_span), len(problem.distinct)) / 1e-3:
        search.look_closer(min(level.stake / 20, 1.0))


def find_neutrals(level: Level) -> None:
    if level.structure:
        level.structure.find_neutrals(level.stake)


def narrow_trellis(level: Level) -> None:
    """Where a search for witnesses has left the bounds far apart, more weights are at stake than usual."""
    is_far = level.search.findings.ceiling >= level.weight + _TRELLIS_GAP and level.budget.has_looked_for_witnesses
    level.search.narrow_trellis(level.weight, level.stake_of(_TRELLIS_WEIGHTS) if is_far else level.stake)


def use_mirror(level: Level) -> Iterator[Proof]:
    """The image of this problem may have got further before the symmetry was known."""
    for other in level.searches:
        if other.problem.image_of is level.search.problem:
            yield Proof(other.bound.value - 1, Reason.MIRROR)


def find_witnesses(level: Level) -> Iterator[None]:
    """For a share of the time that the engines have had, this weight included."""

    def allowance() -> float:
        share = _FAR_SHARE if level.far_from_ceiling else WITNESS_SHARE
        return level.budget.allowance(share, min(level.cost, level.room))

    return _look_for_witnesses(level, allowance)


def settle_for_upper_bounds(level: Level) -> Iterator[None]:
    """A weight that cannot be finished within the time limit is worth nothing, and a lighter witness something."""
    left = seconds_left()
    if level.cost > (2 if level.far_from_ceiling else 10) * level.room:
        yield from _look_for_witnesses(level, lambda: seconds_left() - left / 8)
    elif level.far_from_ceiling and level.cost > level.room / 4:
        yield from _look_for_witnesses(level, lambda: seconds_left() - left * 3 / 4)


def _look_for_witnesses(level: Level, allowance: Callable[[], float]) -> Iterator[None]:
    """In every problem, since another's turn at this weight may never come."""
    if level.search.options.reductions.random_witnesses:
        yield from level.budget.spend(level.unmirrored, allowance)


def find_packings(level: Level) -> Iterator[Proof | None]:
    packing = level.search.packing
    if packing and level.cost > PACKING_MARGIN * packing.seconds:
        yield from packing.search(level.weight)
        yield from use_packings(level)


def run_cheapest_engine(level: Level) -> Iterator[Proof | None]:
    return level.search.run(level.weight, level.budget.count_engine_time)


STEPS: list[Callable[[Level], Iterator[Proof | None] | None]] = [
    resume_engine,
    stop_past_all_columns,
    skip_odd_weight,
    use_packings,
    narrow_trellis,  # which may spare the steps that help the other engines
    find_symmetries,
    look_closer,
    find_neutrals,
    use_mirror,
    find_witnesses,
    narrow_trellis,  # with their lighter checks and their witnesses
    find_packings,
    settle_for_upper_bounds,
    run_cheapest_engine,
]
