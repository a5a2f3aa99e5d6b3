"""Where a drawing puts a torus's qubits, its rays and its boundary; and where a circuit puts its ancillas."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from codequest_gpu.lattice.lattice import Lattice
from codequest_gpu.lattice.symmetry import edge_moments, equilibrium
from codequest_gpu.lattice.torus import Torus

Points = NDArray[np.float64]


@dataclass(frozen=True)
class Layout:
    """In units of a typical edge, if there are any."""

    qubits: Points
    rays: list[Points]  # per site: from the qubit to the middle of each of its edges
    boundary: Points | None  # a polygon whose opposite sides are glued


def lay_out(torus: Torus) -> Layout:
    lattice = torus.lattice
    basis, sites = _geometry(lattice)
    steps = [
        np.array([sites[far] + (dx, dy) @ basis - sites[site] for far, dx, dy in rays]).reshape(-1, 2)
        for site, rays in enumerate(lattice.rays)
    ]
    edges = np.linalg.norm(np.concatenate(steps), axis=1)
    unit = float(np.median(edges)) or 1.0 if len(edges) else 1.0
    rays = [step / (2 * unit) for step in steps]
    qubits = (np.array(torus.cells())[:, None] @ basis + sites).reshape(-1, 2) / unit
    if not lattice.periodic:
        return Layout(qubits, rays, None)

    # The boundary is the Voronoi cell of the periods, placed where it passes furthest from every qubit.
    width, twist, height = torus.shape
    periods = _shortest(np.array([(width, twist), (0, height)]) @ basis / unit)
    neighbours = np.array([(1, 0), (1, 1), (0, 1), (-1, 0), (-1, -1), (0, -1)]) @ periods
    lengths = np.linalg.norm(neighbours, axis=1)

    def wrapped(centre: Points) -> Points:
        places = qubits - centre
        places -= np.round(places @ np.linalg.inv(periods)) @ periods
        choices = places[:, None] - np.vstack([(0, 0), neighbours])
        return choices[np.arange(len(places)), np.linalg.norm(choices, axis=2).argmin(axis=1)]

    centres = (np.indices((8, 8)).reshape(2, -1).T / 8 + (1e-4, 3e-4)) @ basis / unit
    best = max(
        map(wrapped, centres), key=lambda places: round((lengths / 2 - places @ neighbours.T / lengths).min(), 2)
    )
    corners = [np.linalg.solve(neighbours[[i - 1, i]], lengths[[i - 1, i]] ** 2 / 2) for i in range(6)]
    return Layout(best, rays, np.array(corners))


def circuit_coordinates(torus: Torus, ancillas: Sequence[Sequence[int]]) -> list[tuple[float, ...]] | None:
    """Of the qubits, and then of ancillas that meet these, near their middle. None for a graph without positions."""
    lattice, (width, twist, height) = torus.lattice, torus.shape
    if not (lattice.periodic or lattice.positions):
        return None
    # A pattern's sites lie on the diagonal of a square cell.
    diagonal = np.arange(lattice.sites).repeat(2).reshape(-1, 2) / lattice.sites
    basis, sites = _geometry(lattice) if any(lattice.rays) else (np.eye(2), diagonal)
    qubits = (np.array(torus.cells())[:, None] @ basis + sites).reshape(-1, 2)
    periods = _shortest(np.array([(width, twist), (0, height)]) @ basis)
    places = [*qubits]
    for first, *others in ancillas:
        steps = qubits[[first, *others]] - qubits[first]
        steps -= lattice.periodic * np.round(steps @ np.linalg.inv(periods)) @ periods
        places.append(qubits[first] + steps.mean(axis=0))
    taken: dict[tuple[float, ...], None] = {}
    for place in places:
        while (rounded := tuple((np.round(place, 3) + 0.0).tolist())) in taken:
            place = np.add(place, (0.125, 0))
        taken[rounded] = None
    return list(taken)


def _shortest(periods: Points) -> Points:
    """Lagrange's reduction, to two shortest periods at an angle of 90 to 120 degrees."""
    a, b = periods
    while True:
        b = b - round(a @ b / (a @ a)) * a
        if b @ b >= a @ a - 1e-9:
            return np.array([a, -b if a @ b > 0 else b])
        a, b = b, a


def _geometry(lattice: Lattice) -> tuple[Points, Points]:
    """The basis and the sites' positions: those given, or else ones that make the edges alike."""
    if lattice.positions:
        return np.array(lattice.basis, dtype=float), np.array(lattice.positions, dtype=float)
    if not lattice.periodic:
        return np.eye(2), np.array(lattice.as_igraph().layout_kamada_kawai().coords)
    values, vectors = np.linalg.eigh(edge_moments(lattice))
    basis = vectors / np.sqrt(np.where(values > 1e-6, values, 1)) @ vectors.T
    sites = equilibrium(lattice) @ basis
    for site in range(lattice.sites):  # a site with one neighbour, for one, settles on top of it
        if site and np.linalg.norm(sites[:site] - sites[site], axis=1).min() < 1e-6:
            sites[site] += 0.3 * np.abs(basis).max() * np.array([np.cos(2.4 * site), np.sin(2.4 * site)])
    return basis, sites
