"""Twisted tori, other lattices, graphs, cells, optional edges and samples, each against brute force."""

from collections import Counter
from itertools import product

import networkx
import pytest
from support import brute

import codequest_gpu
from codequest_gpu import InputError
from codequest_gpu.api.arguments import Geometry
from codequest_gpu.lattice.letters import canonical

LIEB = {"name": "lieb", "sites": 3, "edges": [[0, 1, 0, 0], [1, 0, 1, 0], [0, 2, 0, 0], [2, 0, 0, 1]]}
CHAIN = {"sites": 1, "edges": [[0, 0, 1, 0], [0, 0, 3, 0]]}
CASES = {
    "twisted": {"tiling": "deltille", "periods": (3, 1, -1, 2)},
    "twisted square": {"tiling": "square", "periods": "3,1,-1,3"},
    "self edges": {"tiling": "deltille", "periods": (1, 0, 0, 5)},
    "one cell": {"tiling": "4.8.8", "periods": (1, 0, 0, 1)},
    "doubled edges": {"tiling": "honeycomb", "periods": (2, 0, 0, 1)},
    "heavy hex": {"tiling": "heavy-hex", "periods": (2, 0, 1, 1)},
    "lieb": {"lattice": LIEB, "radius": 2},
    "chain": {"lattice": CHAIN, "periods": (9, 0, 0, 1), "optional_edges": True},
    "cell": {"tiling": "square", "periods": (4, 0, 0, 3), "cell": "2x1"},
    "hexagonal cell": {"tiling": "honeycomb", "periods": (2, 0, 0, 2), "cell": (1, 2)},
    "optional edges": {"tiling": "deltille", "periods": (3, 0, 0, 3), "optional_edges": True},
    "optional honeycomb": {"tiling": "honeycomb", "periods": (2, 0, 0, 2), "optional_edges": True},
    "graph": {"graph": networkx.complete_graph(4)},
    "optional graph": {"graph": [(0, 1), (1, 2), (2, 3), (3, 0), (0, 2)], "optional_edges": True},
    "lonely vertex": {"graph": networkx.disjoint_union(networkx.cycle_graph(6), networkx.empty_graph(1))},
}


def every_profile(case):
    """Of each labeling in canonical letters, by brute force and without symmetry."""
    optional = case.get("optional_edges", False)
    torus = Geometry(**{key: value for key, value in case.items() if key != "optional_edges"}).torus(None)
    alphabet = "IXYZ" if optional else "XYZ"
    sites = [
        sorted({canonical("".join(p)) for p in product(alphabet, repeat=len(rays))}) for rays in torus.lattice.rays
    ]
    edges = torus.lattice.edges()
    return {
        "-".join(labeling): brute.profile([*torus.measurements(labeling).strings(), "I" * torus.qubits])
        for labeling in product(*sites)
        if all((labeling[e.a][e.ray_a] == "I") == (labeling[e.b][e.ray_b] == "I") for e in edges)
    }


@pytest.mark.parametrize("name", CASES)
def test_the_scan_equals_brute_force(name):
    profiles = every_profile(CASES[name])
    for backend, min_distance in (("cpu", 1), ("cpu", 2), ("numpy", 2)):
        useful = {text: profile for text, profile in profiles.items() if max(profile, default=0) >= min_distance}
        options = {**CASES[name], "min_distance": min_distance, "backend": backend}
        (plain,) = codequest_gpu.scan(**options, symmetry=False).scans
        assert {code.labeling: code.profile for code in plain.codes} == useful
        # The driver itself holds the number of orbits met against Burnside's lemma.
        (scan,) = codequest_gpu.scan(**options).scans
        assert scan.labelings == plain.orbits == len(profiles) > scan.orbits
        assert all(code.profile == profiles[code.labeling] for code in scan.codes)
        counted = Counter(str(code.profile) for code in scan.codes for _ in range(code.orbit_size))
        assert counted == Counter(str(dict(sorted(profile.items()))) for profile in useful.values())
    assert any(profiles.values())


def test_a_graph_has_the_orbits_of_its_automorphisms():
    # Two letters a vertex: the labelings of a cycle are the binary bracelets.
    assert codequest_gpu.scan(graph=networkx.cycle_graph(8)).scans[0].orbits == 30


def test_a_graph_with_too_many_symmetries_points_to_the_way_out():
    with pytest.raises(InputError, match="--no-symmetry"):
        codequest_gpu.scan(graph=networkx.star_graph(9))
    assert codequest_gpu.scan(graph=networkx.star_graph(9), symmetry=False).scans[0].complete


@pytest.mark.parametrize("optional_edges", [False, True])
def test_a_sample_is_a_marked_part_of_the_whole_scan(optional_edges):
    options = {"tiling": "kagome", "radius": 2, "optional_edges": optional_edges, "min_distance": 2}
    (whole,) = codequest_gpu.scan(**options).scans
    (sample,) = codequest_gpu.scan(**options, sample=300, seed=7).scans
    assert not sample.complete and sample.to_json()["sample"] == {"size": 300, "seed": 7}
    assert sample.codes and set(sample.codes) < set(whole.codes) and sample.orbits == whole.orbits
    assert codequest_gpu.scan(**options, sample=300, seed=7, backend="numpy").scans == (sample,)
    assert codequest_gpu.scan(**options, sample=300, seed=8).scans[0].codes != sample.codes


def test_a_space_that_cannot_be_numbered_can_be_sampled():
    options = {"graph": networkx.hexagonal_lattice_graph(6, 6), "min_distance": 2}
    with pytest.raises(InputError, match="--sample"):
        codequest_gpu.scan(**options)
    (scan,) = codequest_gpu.scan(**options, sample=200).scans
    assert scan.labelings > 2**64 and scan.codes
    for code in scan.codes[:5]:
        assert codequest_gpu.solve(graph=options["graph"], labeling=code.labeling).profile == code.profile


def test_a_long_scan_is_announced_with_its_size_and_time():
    said = []

    def stop(progress):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        codequest_gpu.scan("snub_hextille", notify=said.append, progress=stop)
    assert "4,750,104,241 labelings in 791,696,101 orbits: expect about" in said[-1]
