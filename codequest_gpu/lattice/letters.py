"""The letters on one site's rays, modulo one-qubit rotations, and the text of a whole labeling."""

import re
from functools import lru_cache

from codequest_gpu.errors import InputError
from codequest_gpu.lattice.lattice import Lattice


@lru_cache(maxsize=32)
def site_options(degree: int, optional: bool) -> dict[str, int]:
    """The canonical strings, in alphabetical order, each with its digit. I is a ray without a measurement."""
    strings = [""]
    for _ in range(degree):
        strings = [s + letter for s in strings for letter in "I" * optional + "XYZ"[: len(set(s) - {"I"}) + 1]]
    return {string: digit for digit, string in enumerate(strings)}


def canonical(letters: str) -> str:
    """Renamed so that the letters first appear in the order X, Y, Z."""
    used = "".join(dict.fromkeys(letters.replace("I", "")))
    return letters.translate(str.maketrans(used, "XYZ"[: len(used)]))


@lru_cache(maxsize=4096)
def turned_digits(targets: tuple[int, ...], optional: bool) -> tuple[int, ...]:
    """What each digit becomes when ray i moves to place targets[i]."""
    options = site_options(len(targets), optional)
    sources = sorted(range(len(targets)), key=targets.__getitem__)
    return tuple(options[canonical("".join(string[i] for i in sources))] for string in options)


def parse_labeling(text: str, lattice: Lattice) -> list[str]:
    """Each site's letters. They need not be canonical."""
    sites = [part.strip() for part in re.split("[-\u2010-\u2015\u2212]", text.strip().upper())]
    shape = "-".join("X" * len(rays) for rays in lattice.rays[:12]) + "-..." * (lattice.sites > 12)
    if len(sites) != lattice.sites:
        raise InputError(
            f"the labeling {text!r} has {len(sites)} site(s), but {lattice.name} needs {lattice.sites}, as in {shape}"
        )
    for number, (letters, rays) in enumerate(zip(sites, lattice.rays, strict=True), start=1):
        if bad := re.search("[^IXYZ]", letters):
            raise InputError(f"site {number} of the labeling, {letters!r}, has the letter {bad[0]!r}; use X, Y and Z")
        if len(letters) != len(rays):
            raise InputError(
                f"site {number} of the labeling, {letters!r}, has {len(letters)} letter(s) for {len(rays)} rays, "
                f"as in {shape}"
            )
    for a, ray_a, b, ray_b, _, _ in lattice.edges():
        if (sites[a][ray_a] == "I") != (sites[b][ray_b] == "I"):
            raise InputError(
                f"letter {ray_a + 1} of site {a + 1} and letter {ray_b + 1} of site {b + 1} lie on one edge, "
                "so I, which leaves the edge out, must stand on both or on neither"
            )
    return sites
