"""Permutation groups, given by generators. A permutation is the array of its images."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Permutation = NDArray[np.intp]


def orbits(generators: Sequence[Permutation], leaders: NDArray[np.intp]) -> NDArray[np.intp]:
    """Join the classes that the generators link. `leaders` gives each point the least one of its class."""
    leaders, points = leaders.copy(), np.arange(len(leaders))
    for generator in generators:
        leaders = joined(leaders, points, generator)
    return leaders


def joined(leaders: NDArray[np.intp], firsts: NDArray[np.intp], seconds: NDArray[np.intp]) -> NDArray[np.intp]:
    """As `orbits`, where each of `firsts` is linked to the one of `seconds` in its place."""
    leaders = leaders.copy()
    while ((ours := leaders[firsts]) != (theirs := leaders[seconds])).any():
        np.minimum.at(leaders, np.maximum(ours, theirs), np.minimum(ours, theirs))
        while (leaders != (shorter := leaders[leaders])).any():
            leaders = shorter
    return leaders


def subgroup(generators: Sequence[Permutation], points: int, most: int) -> NDArray[np.intp]:
    """The elements of a group, one a row and the identity first, by Dimino's method.

    A generator that would take it past `most` elements is left out.
    """
    elements = np.arange(points)[None]
    used: list[Permutation] = []
    known = {elements.tobytes()}
    for generator in generators:
        cosets, members = [elements], set(known)
        for coset in cosets:
            for step in (*used, generator):
                if len(members) <= most and (first := coset[0][step]).tobytes() not in members:
                    cosets.append(elements[:, first])
                    members.update(row.tobytes() for row in cosets[-1])
        if len(known) < len(members) <= most:
            elements, known = np.concatenate(cosets), members
            used.append(generator)
    return elements


def random_power(permutation: Permutation, most: int, random: np.random.Generator) -> Permutation:
    """A power whose order is drawn from those between 2 and `most`; the identity if there is none."""
    power = np.arange(len(permutation))
    order = math.lcm(*set(np.bincount(orbits([permutation], power)).tolist()) - {0})
    divisors = [divisor for divisor in range(2, most + 1) if order % divisor == 0]
    for digit in f"{order // int(random.choice(divisors or [1])):b}":
        power = power[power][permutation] if digit == "1" else power[power]
    return power
