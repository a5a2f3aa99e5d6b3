"""Trees of cuts at random, in place of the narrow ones."""

import random

from codequest_gpu.distance.trellis import cosets, narrowing, plan, trees


def random_tree(sites, rng, line=False):
    parts = [[site] for site in rng.sample(range(sites), sites)]
    while not line and len(parts) > 1:
        parts.append(trees.line([parts.pop(rng.randrange(len(parts))) for _ in range(2)]))
    return trees.line(parts)


def use_random_trees(monkeypatch, seed):
    """Orders for odd seeds. For every other pair of seeds, small tables are halved and split up as large ones are."""
    rng = random.Random(seed)
    monkeypatch.setattr(trees, "greedy", lambda touched, most: random_tree(len(touched), rng, seed % 2))
    monkeypatch.setattr(narrowing.Narrowing, "go_on", lambda *arguments: None)
    if seed & 2:
        monkeypatch.setattr(cosets, "KEPT_ENTRIES", 0)
        monkeypatch.setattr(cosets, "_SCANNED_BITS", 1)
        monkeypatch.setattr(plan, "_FEW_TERM_BITS", 2)
        monkeypatch.setattr(plan, "_TILE_BITS", 6)
