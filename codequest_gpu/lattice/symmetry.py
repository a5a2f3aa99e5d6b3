"""The symmetries of a torus or a graph, as permutations of the sites and rays of one cell."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import product

import numpy as np
from numpy.typing import NDArray

from codequest_gpu.algebra.permutations import subgroup
from codequest_gpu.errors import InputError
from codequest_gpu.lattice.lattice import Lattice, Ray
from codequest_gpu.lattice.torus import Torus

# For each site: the site that it goes to, and where each of its rays goes.
RayMap = tuple[tuple[int, tuple[int, ...]], ...]
Matrix = tuple[int, int, int, int]  # (a, b, c, d) takes (x, y) to (ax + by, cx + dy)

MAX_SYMMETRIES = 50_000
_IDENTITY: Matrix = (1, 0, 0, 1)


def identity(lattice: Lattice) -> RayMap:
    return tuple((site, tuple(range(len(rays)))) for site, rays in enumerate(lattice.rays))


def symmetries(torus: Torus) -> list[RayMap]:
    """Every automorphism of the lattice that keeps the torus, modulo translations; the identity first.

    For the tilings these are exactly the isometries, glides included.
    """
    width, twist, height = torus.shape

    def keeps_torus(m: Matrix) -> bool:
        periods = ((width, twist), (0, height))
        return all(torus.qubit(0, m[0] * x + m[1] * y, m[2] * x + m[3] * y) == 0 for x, y in periods)

    found = (ray_map for matrix, ray_map in _automorphisms(torus.lattice) if keeps_torus(matrix))
    return list(dict.fromkeys([identity(torus.lattice), *found]))


def point_group(lattice: Lattice) -> list[Matrix]:
    """What the automorphisms do to the cells."""
    return list(dict.fromkeys(matrix for matrix, _ in _automorphisms(lattice)))


def equilibrium(lattice: Lattice) -> NDArray[np.float64]:
    """Site positions, in cells, with each site at the mean of its neighbours. Every automorphism is affine on them."""
    laplacian = np.diag([float(len(rays)) for rays in lattice.rays])
    pull = np.zeros((lattice.sites, 2))
    for site, rays in enumerate(lattice.rays):
        for far, dx, dy in rays:
            laplacian[site, far] -= 1
            pull[site] += dx, dy
    return np.asarray(np.linalg.lstsq(laplacian, pull, rcond=1e-10)[0], dtype=np.float64)


def edge_moments(lattice: Lattice) -> NDArray[np.float64]:
    """The sum of d d^T over the edges at equilibrium. Every automorphism keeps it."""
    places = equilibrium(lattice)
    steps = np.array([places[edge.b] + (edge.dx, edge.dy) - places[edge.a] for edge in lattice.edges()])
    return steps.T @ steps


@lru_cache(maxsize=16)
def _automorphisms(lattice: Lattice) -> list[tuple[Matrix, RayMap]]:
    if lattice.periodic:
        placements = ((m, images) for m in _candidate_matrices(lattice) for images in _placements(lattice, m))
    else:
        placements = ((_IDENTITY, [Ray(site, 0, 0) for site in images]) for images in _graph_automorphisms(lattice))
    found = []
    for matrix, images in placements:
        ray_map = []
        for rays, image in zip(lattice.rays, images, strict=True):
            turned = (_turn(matrix, ray, images[ray.site], image) for ray in rays)
            ray_map.append((image.site, tuple(map(lattice.rays[image.site].index, turned))))
        found.append((matrix, tuple(ray_map)))
        _check_count(lattice, len(found))
    return found


def _check_count(lattice: Lattice, count: int) -> None:
    if count > MAX_SYMMETRIES:
        raise InputError(f"{lattice.name} has more than {MAX_SYMMETRIES:,} symmetries; scan it with `symmetry=False`")


def _turn(m: Matrix, ray: Ray, far: Ray, near: Ray) -> Ray:
    """The image of a ray, given the images of the sites (in cell 0) at its far and near ends."""
    dx, dy = m[0] * ray.dx + m[1] * ray.dy, m[2] * ray.dx + m[3] * ray.dy
    return Ray(far.site, dx + far.dx - near.dx, dy + far.dy - near.dy)


def _candidate_matrices(lattice: Lattice) -> list[Matrix]:
    """The integer matrices that keep the edges' moments."""
    moments = edge_moments(lattice)
    if np.linalg.det(moments) < 1e-6:  # chains, or separate pieces
        return [(a, 0, 0, d) for a in (1, -1) for d in (1, -1)]
    reach = int(np.sqrt(moments.diagonal().max() * np.linalg.inv(moments).diagonal().max()) + 1e-6)
    rows = np.indices((2 * reach + 1,) * 2).reshape(2, -1).T - reach
    norms = (rows @ moments * rows).sum(axis=1)
    firsts, seconds = (rows[np.isclose(norms, norm)].tolist() for norm in moments.diagonal())
    return [
        (a, b, c, d)
        for (a, b), (c, d) in product(firsts, seconds)
        if abs(a * d - b * c) == 1 and abs((a, b) @ moments @ (c, d) - moments[0, 1]) < 1e-6 * moments.trace()
    ]


def _placements(lattice: Lattice, m: Matrix) -> Iterator[list[Ray]]:
    """By backtracking, every way to send the sites of cell 0 to (site, cell) that maps edges to edges."""
    rays = lattice.rays
    order: list[tuple[int, int, Ray | None]] = []  # each site, after the site and ray that reach it
    seen: set[int] = set()
    for root in range(lattice.sites):
        waiting: list[tuple[int, int, Ray | None]] = [] if root in seen else [(root, root, None)]
        seen.add(root)
        for site, _, _ in waiting:
            for ray in rays[site]:
                if ray.site not in seen:
                    seen.add(ray.site)
                    waiting.append((ray.site, site, ray))
        order += waiting
    images: dict[int, Ray] = {}

    def extend() -> Iterator[list[Ray]]:
        if len(images) == lattice.sites:
            yield [images[site] for site in range(lattice.sites)]
            return
        site, parent, via = order[len(images)]
        if via is None:
            choices = [Ray(target, 0, 0) for target in range(lattice.sites)]
        else:
            _, dx, dy = _turn(m, via, Ray(0, 0, 0), images[parent])
            choices = [Ray(far, x - dx, y - dy) for far, x, y in rays[images[parent].site]]
        taken = {image.site for image in images.values()}
        for image in choices:
            if image.site in taken or len(rays[image.site]) != len(rays[site]):
                continue
            images[site] = image
            placed = (ray for ray in rays[site] if ray.site in images)
            if all(_turn(m, ray, images[ray.site], image) in rays[image.site] for ray in placed):
                yield from extend()
            del images[site]

    return extend()


def _graph_automorphisms(lattice: Lattice) -> list[list[int]]:
    graph = lattice.as_igraph()
    _check_count(lattice, graph.count_automorphisms())
    return subgroup(list(map(np.array, graph.automorphism_group())), lattice.sites, MAX_SYMMETRIES).tolist()
