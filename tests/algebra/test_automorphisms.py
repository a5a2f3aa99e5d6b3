import random

import igraph
import numpy as np
import pytest

from codequest_gpu.algebra.automorphisms import Graph
from codequest_gpu.algebra.permutations import orbits, random_power, subgroup


def generators_of(graph, kinds):
    edges = np.array(graph.get_edgelist(), dtype=np.intp).reshape(-1, 2)
    return [found for found in Graph(np.array(kinds), edges).automorphisms() if found is not None]


def circulant(seed):
    rng = random.Random(seed)
    size = rng.randint(9, 20)
    steps = [1, *rng.sample(range(2, (size + 1) // 2), 1)]
    return igraph.Graph([(i, (i + step) % size) for i in range(size) for step in steps])


GRAPHS = {
    **{name: igraph.Graph.Famous(name) for name in ("Petersen", "Frucht", "Heawood", "Coxeter", "Folkman", "Tutte")},
    **{f"circulant {seed}": circulant(seed) for seed in range(6)},
    "two triangles and a hexagon": igraph.disjoint_union([igraph.Graph.Ring(size) for size in (3, 3, 6)]),
    "no edges": igraph.Graph(4),
}


@pytest.mark.parametrize("name", GRAPHS)
@pytest.mark.parametrize("coloured", [False, True])
def test_the_whole_group_is_found(name, coloured):
    graph = GRAPHS[name]
    kinds = [coloured * (vertex % 3 == 0) for vertex in range(graph.vcount())]
    found, edges = generators_of(graph, kinds), set(map(frozenset, graph.get_edgelist()))
    elements = subgroup(found, graph.vcount(), 10**5)
    assert len({row.tobytes() for row in elements}) == len(elements) == graph.count_automorphisms(color=kinds)
    assert all({frozenset(each[list(edge)].tolist()) for edge in edges} == edges for each in found)
    assert (orbits(found, np.arange(graph.vcount())) == elements.min(axis=0)).all()


def test_clashing_hashes_invent_no_automorphism(monkeypatch):
    monkeypatch.setattr(Graph, "_round", lambda self, colours: colours + (colours >> np.uint64(1)))
    assert generators_of(igraph.Graph([(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (2, 4)]), [0] * 6) == []


def test_a_group_that_is_too_large_gives_a_subgroup():
    turn, swap = np.roll(np.arange(8), 1), np.array([1, 0, 2, 3, 4, 5, 6, 7])
    assert len(subgroup([turn, swap, np.arange(8)[::-1]], 8, 100)) == 16


def test_random_powers_have_every_order_that_is_allowed():
    random = np.random.default_rng(0)
    permutation = np.array([1, 2, 3, 0, 5, 6, 4, 7])
    assert {len(subgroup([random_power(permutation, 5, random)], 8, 99)) for _ in range(20)} == {2, 3, 4}
    assert (random_power(permutation, 1, random) == np.arange(8)).all()
