"""The number of a block's lightest logical errors, by a trellis or from a list of them.

In a CSS code they are not only those of one type. Let x be a lightest X error. No other undetectable X error lies
within its support, as that or its product with x would be a lighter logical one. But x times any undetectable Z error
within the support is as light as x. So two lists of supports give the count. Where X and Z have the same checks, that Z
error is none or the copy of x, and each support has three errors.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import product

from codequest_gpu.algebra import gf2
from codequest_gpu.backends.protocol import Backend
from codequest_gpu.codes.sector import Sector
from codequest_gpu.distance.listing import Listing
from codequest_gpu.distance.options import SearchOptions
from codequest_gpu.distance.problem import Problem
from codequest_gpu.distance.sweeps.sweep import Runner
from codequest_gpu.distance.trellis.cosets import finished
from codequest_gpu.distance.trellis.counting import TrellisCount
from codequest_gpu.errors import OutOfReachError
from codequest_gpu.notices import size_words
from codequest_gpu.stopping import poll

# The time of the cluster search cannot be told in advance. So it is tried for this share of that of the others, unless
# they take less than this.
_TRIAL_SHARE, _LEAST_TRIAL_SECONDS = 0.5, 0.05
_HOPELESS_SECONDS = 1e9


def count_lightest(
    sectors: Sequence[Sector], distance: int, backend: Backend, options: SearchOptions, runner: Runner
) -> int:
    """The logical errors of the sectors' block that weigh `distance`. None may be lighter."""
    block = sectors[0].block
    if distance < 3:
        return _count_directly(Sector(block).problem, distance)
    alike = len(sectors) == 2 and _are_alike(*sectors)
    if alike or len(sectors) == 1:
        whole, sectors = sectors[0], sectors[:1]
    else:
        whole = Sector(block)
    listings = [Listing(sector.problem, distance, backend, options, runner) for sector in sectors]
    products = sum(listing.products_seconds for listing in listings)
    stake = _HOPELESS_SECONDS if options.engine == "trellis" else min(products, _HOPELESS_SECONDS)
    trellis = TrellisCount(whole.problem, distance, backend, options.memory_limit, stake)
    costs = {"bz": products, "trellis": trellis.seconds}
    order = ["cluster", *sorted(costs, key=costs.__getitem__)]
    if products > _HOPELESS_SECONDS:
        order.remove("bz")
        del costs["bz"]
    trial = _TRIAL_SHARE * min(costs.values())
    if options.engine in order:
        order, trial = sorted(order, key=options.engine.__ne__), math.inf
    for engine in order:
        with suppress(MemoryError):
            if engine == "trellis":
                return finished(trellis.run()) * 3**alike
            if engine == "bz":
                done = _within(math.inf, (own.by_products() for own in listings))
            else:
                done = trial > _LEAST_TRIAL_SECONDS and _within(trial, (own.by_clusters() for own in listings))
            if done:
                return _count_listed(listings) * 3**alike
    raise OutOfReachError(
        f"the lightest errors cannot be counted within the `memory_limit=` of {size_words(options.memory_limit)}: they "
        "are too many to list, and the code is too wide for a trellis"
    )


def _within(seconds: float, searches: Iterable[Iterator[float]]) -> bool:
    """Whether they all end within this nominal time."""
    for search in searches:
        for batch in search:
            poll()
            if (seconds := seconds - batch) < 0:
                return False
    return True


def _count_directly(problem: Problem, distance: int) -> int:
    """Columns without a syndrome, or pairs with the same. Two on one qubit would be an error of weight 1."""
    columns = problem.columns
    if distance == 1:
        return sum(
            not syndrome and action > 0 for syndrome, action in zip(columns.syndromes, columns.actions, strict=True)
        )
    pairs = (
        sum(math.comb(count, 2) for count in Counter(keys).values())
        for keys in (columns.syndromes, zip(columns.syndromes, columns.actions, strict=True))
    )
    return next(pairs) - next(pairs)


def _are_alike(first: Sector, second: Sector) -> bool:
    """Whether the two kinds of gauge operator have the same supports. Then so have the two kinds of stabilizer."""
    x, z = (gf2.Span(own.columns_of(own.block.measurements)).reduced() for own in (first, second))
    return x == z


def _classes(problem: Problem) -> list[list[int]]:
    """For each distinct column, the sites of the columns that it stands for."""
    classes: list[list[int]] = [[] for _ in problem.firsts]
    for site, place in zip(problem.columns.sites, problem.places.tolist(), strict=True):
        if place >= 0:
            classes[place].append(site)
    return classes


def _count_listed(listings: list[Listing]) -> int:
    classes = [_classes(listing.problem) for listing in listings]
    counts = [
        sum(math.prod(len(own[column]) for column in gf2.bits(error)) for error in gf2.polled(list(listing.errors)))
        for listing, own in zip(listings, classes, strict=True)
    ]
    if len(listings) == 1:
        return counts[0]
    if sum(counts) > 2 * listings[0].most_errors:
        raise MemoryError
    supports, total = [set[int](), set[int]()], 0
    for listing, other, own, seen in zip(listings, listings[::-1], classes, supports, strict=True):
        syndromes = other.problem.columns.syndromes
        for error in listing.errors:
            for sites in product(*(own[column] for column in gf2.bits(error))):
                poll()
                seen.add(gf2.row_of(sites))
                total += 1 << len(sites) - len(gf2.Span(syndromes[site] for site in sites))
    return total - len(supports[0] & supports[1])  # there the product of the two was counted twice
