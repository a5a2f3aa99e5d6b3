"""The paper's points, and the census of its 52 tori."""

from collections import Counter
from pathlib import Path
from types import SimpleNamespace


def _lines(name):
    return [line for line in Path(__file__).with_name(name).read_text().splitlines() if not line.startswith("#")]


def _pairs(words):
    return tuple(tuple(map(int, word.split(":"))) for word in words)


POINTS = {
    (tiling, int(radius)): set(_pairs(points)) for tiling, radius, *points in map(str.split, _lines("published.txt"))
}

CENSUS = {}
for line in _lines("census.txt"):
    first, *numbers = line.split()
    if line.startswith(" "):
        next(reversed(CENSUS.values())).useful[_pairs(first.split(","))] = tuple(map(int, numbers))
    else:
        radius, qubits, labelings, orbits = map(int, numbers)
        CENSUS[first, radius] = SimpleNamespace(qubits=qubits, labelings=labelings, orbits=orbits, useful={})


def assert_census(tiling, radius, orbits, codes):
    """`codes` maps each useful labeling to its orbit size and profile."""
    labelings, counts = Counter(), Counter()
    for orbit_size, profile in codes.values():
        labelings[tuple(profile.items())] += orbit_size
        counts[tuple(profile.items())] += 1
    assert orbits == CENSUS[tiling, radius].orbits
    assert {profile: (labelings[profile], counts[profile]) for profile in counts} == CENSUS[tiling, radius].useful
