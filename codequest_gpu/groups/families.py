"""The groups of an order: every abelian one, and the others from GAP or as products with metacyclic factors."""

from collections.abc import Iterator, Sequence
from functools import cache
from math import gcd

from codequest_gpu.groups import gap
from codequest_gpu.groups.elements import Elements, Factor
from codequest_gpu.groups.group import Group, small_group
from codequest_gpu.groups.isomorphisms import Structure


def groups_of(orders: Sequence[int], most: int) -> list[Group]:
    """By ascending order, and the abelian ones first."""
    found = [Group.of_factors(own or ((1,),)) for order in orders for own in abelian(order)]
    if gap.is_installed():
        found += [small_group(*own) for own in gap.non_abelian(orders, most)]
    else:
        found += [Group.of_factors(own) for order in orders for own in non_abelian(order)]
    return sorted(found, key=lambda group: group.order)


def abelian(order: int, multiple: int = 0) -> Iterator[tuple[Factor, ...]]:
    """Each once, as cyclic factors whose orders divide the ones before, and the `multiple`."""
    if order == 1:
        yield ()
    for first in range(order, 1, -1):
        if order % first == 0 == multiple % first:
            yield from (((first,), *rest) for rest in abelian(order // first, first))


@cache
def non_abelian(order: int) -> list[tuple[Factor, ...]]:
    """The products of metacyclic and cyclic groups, one of those that are seen to be isomorphic."""
    products = (
        (factor, *rest)
        for part in range(order, 5, -1)
        if order % part == 0
        for factor in _metacyclic(part)
        for rest in (*abelian(order // part), *non_abelian(order // part))
    )
    kept, known = [], dict[bytes, list[Structure]]()
    for factors in products:
        structure = Structure(Elements.of_product(factors).table)
        alike = known.setdefault(structure.fingerprint, [])
        if all(other.isomorphism(structure) is None for other in alike):
            alike.append(structure)
            kept.append(factors)
    return kept


def _metacyclic(order: int) -> Iterator[Factor]:
    """With y replaced by another generator of its group, r becomes a power of itself; so the least one will do."""
    for m in (m for m in range(order // 2, 2, -1) if order % m == 0):
        k = order // m
        for r in range(2, m):
            if pow(r, k, m) == 1 and all(pow(r, power, m) >= r for power in range(2, k) if gcd(power, k) == 1):
                yield m, k, r
