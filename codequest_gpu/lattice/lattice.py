"""A periodic lattice, or a finite graph, as sites and their rays."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from codequest_gpu.errors import InputError

Point = tuple[float, float]
PeriodRows = tuple[tuple[int, int], tuple[int, int]]

MAX_DEGREE = 10
MAX_CELL_SITES = 256


class Ray(NamedTuple):
    """One end of an edge: it leads to this site, in the cell at this offset."""

    site: int
    dx: int
    dy: int


class Edge(NamedTuple):
    """Ray `ray_a` of site `a` meets ray `ray_b` of site `b` in the cell at offset (dx, dy)."""

    a: int
    ray_a: int
    b: int
    ray_b: int
    dx: int
    dy: int


class Term(NamedTuple):
    """A Pauli on one site of the cell (x, y)."""

    letter: str
    site: int
    x: int
    y: int


Generator = tuple[Term, ...]


def unicode_name(name: str) -> str:
    """With escapes for lone surrogates, which a file name or JSON can hold and a store cannot."""
    return name.encode(errors="backslashreplace").decode()


@dataclass(frozen=True)
class Lattice:
    """A finite graph is a lattice that is not `periodic`: one cell, and no offsets."""

    name: str
    rays: tuple[tuple[Ray, ...], ...]  # per site, in the order of a labeling's letters
    periodic: bool = True
    basis: tuple[Point, Point] = ((1.0, 0.0), (0.0, 1.0))
    positions: tuple[Point, ...] | None = None
    unit_periods: PeriodRows = ((1, 0), (0, 1))
    site_names: tuple[str, ...] | None = None

    @classmethod
    def from_edges(
        cls,
        name: str,
        sites: int,
        edges: Iterable[tuple[int, int, int, int]],
        *,
        periodic: bool = True,
        basis: tuple[Point, Point] = ((1.0, 0.0), (0.0, 1.0)),
        positions: Sequence[Point] | None = None,
        unit_periods: PeriodRows = ((1, 0), (0, 1)),
        site_names: Sequence[str] | None = None,
    ) -> "Lattice":
        """From edges (a, b, dx, dy); one that is listed twice, in either direction, counts once.

        Rays go counterclockwise from +x where there are positions, and otherwise by (site, dx, dy).
        """
        names = site_names or [str(site) for site in range(sites)]
        rays: list[set[Ray]] = [set() for _ in range(sites)]
        for a, b, dx, dy in edges:
            if (a, 0, 0) == (b, dx, dy):
                raise InputError(f"{name}: site {names[a]} has an edge to itself, which is no 2-body measurement")
            rays[a].add(Ray(b, dx, dy))
            rays[b].add(Ray(a, -dx, -dy))
        if not any(rays):
            raise InputError(f"{name} has no edges")
        for site, own in enumerate(rays):
            if len(own) > MAX_DEGREE:
                raise InputError(f"{name}: site {names[site]} has {len(own)} edges; the limit is {MAX_DEGREE}")
        if periodic and sites > MAX_CELL_SITES:
            raise InputError(f"{name} has {sites} sites in a cell; the limit is {MAX_CELL_SITES}")
        lattice = cls(
            unicode_name(name),
            tuple(tuple(sorted(own)) for own in rays),
            periodic,
            basis,
            tuple(positions) if positions else None,
            unit_periods,
            tuple(site_names) if site_names else None,
        )
        return lattice._with_rays_counterclockwise() if positions else lattice

    def _with_rays_counterclockwise(self) -> "Lattice":
        def angle(site: int, ray: Ray) -> float:
            (x, y), (far_x, far_y) = self.position(site, 0, 0), self.position(*ray)
            return (math.atan2(far_y - y, far_x - x) + 1e-4) % math.tau

        rays = (sorted((angle(site, ray), ray) for ray in own) for site, own in enumerate(self.rays))
        return replace(self, rays=tuple(tuple(ray for _, ray in own) for own in rays))

    @property
    def sites(self) -> int:
        return len(self.rays)

    def position(self, site: int, x: float, y: float) -> Point:
        """Where a site of cell (x, y) lies. The lattice must have positions."""
        assert self.positions is not None
        (ax, ay), (bx, by) = self.basis
        return self.positions[site][0] + x * ax + y * bx, self.positions[site][1] + x * ay + y * by

    def edges(self) -> list[Edge]:
        """Each edge once, with a <= b, by ascending b."""
        return [
            Edge(a, ray_a, b, ray_b, -dx, -dy)
            for b, own in enumerate(self.rays)
            for ray_b, (a, dx, dy) in enumerate(own)
            if (a, ray_a := self.rays[a].index(Ray(b, -dx, -dy))) < (b, ray_b)
        ]

    def generators(self, labeling: Sequence[str]) -> tuple[Generator, ...]:
        """One for each edge that has letters."""
        return tuple(
            (Term(labeling[a][ray_a], a, 0, 0), Term(labeling[b][ray_b], b, dx, dy))
            for a, ray_a, b, ray_b, dx, dy in self.edges()
            if labeling[a][ray_a] != "I"
        )

    def supercell(self, across: int, up: int) -> "Lattice":
        """The same lattice with across x up cells as one. Site s of cell (i, j) becomes (i * up + j) * sites + s."""
        if (sites := across * up * self.sites) > MAX_CELL_SITES:
            raise InputError(f"a {across}x{up} cell of {self.name} has {sites} sites; the limit is {MAX_CELL_SITES}")
        places = [(site, i, j) for i in range(across) for j in range(up) for site in range(self.sites)]

        def ray(far: int, x: int, y: int) -> Ray:
            return Ray((x % across * up + y % up) * self.sites + far, x // across, y // up)

        rays = tuple(tuple(ray(far, i + dx, j + dy) for far, dx, dy in self.rays[site]) for site, i, j in places)
        (ax, ay), (bx, by) = self.basis
        positions = self.positions and tuple(self.position(*place) for place in places)
        return Lattice(self.name, rays, basis=((across * ax, across * ay), (up * bx, up * by)), positions=positions)

    def as_igraph(self) -> Any:
        """A finite graph in igraph's type."""
        import igraph

        return igraph.Graph(self.sites, [(edge.a, edge.b) for edge in self.edges()])
