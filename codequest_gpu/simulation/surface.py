"""The baseline: the rotated surface code, and the size at which it has a given rate."""

import math
from itertools import pairwise
from typing import Any

import numpy as np

from codequest_gpu.errors import import_stim
from codequest_gpu.simulation.result import Comparison, Point

DISTANCES = (3, 5, 7)
_FEW = 10  # failures; a rate from fewer is used only for want of others


def qubits_at(distance: float) -> float:
    """With the ancillas."""
    return 2 * distance**2 - 1


def surface_circuit(distance: int, basis: str, aligned: bool) -> Any:
    """Stim's own, without noise, for as many rounds as its distance. Ancillas in the X basis replace its H gates.

    If it is `aligned`, they are reset in a tick of their own.
    """
    stim = import_stim()
    given = stim.Circuit.generated(f"surface_code:rotated_memory_{basis.lower()}", distance=distance, rounds=distance)
    turned = {target.value for own in given if getattr(own, "name", "") == "H" for target in own.targets_copy()}
    lines, resets, rounds = [], [], 0
    for own in given.flattened():
        if own.name in ("R", "MR"):
            rounds += own.name == "MR"
            name = "M" if own.name == "MR" and (aligned or rounds == distance) else own.name
            for target in own.targets_copy():
                lines.append(f"{name}{'X' * (target.value in turned)} {target.value}")
                resets += [f"R{'X' * (target.value in turned)} {target.value}"] * (name == "M" and rounds < distance)
        elif own.name != "H":
            lines += [str(own), *([*resets, "TICK"] if resets and own.name == "TICK" else ())]
            resets = [] if own.name == "TICK" else resets
    return stim.Circuit("\n".join(lines))


def compare(ours: Point, rates: dict[int, Point], logical_qubits: int) -> Comparison:
    """The logarithm of its rate is taken as linear in the distance, between two that were simulated and beyond."""
    assert ours.noise is not None
    seen = {distance: own for distance, own in rates.items() if own.errors >= _FEW}
    seen = seen if len(seen) > 1 else {distance: own for distance, own in rates.items() if own.errors}
    distances, heights = list(seen), [-math.log(own.rate or 1) for own in seen.values()]
    if len(seen) < 2 or any(b.rate_high >= a.rate_low for a, b in pairwise(seen.values())) or not ours.shots:
        return Comparison(ours.noise, rates, None, None, None, False, False)

    def distance_at(rate: float) -> float:
        i = min(max(int(np.searchsorted(heights, -math.log(rate))), 1), len(heights) - 1)
        slope = (distances[i] - distances[i - 1]) / (heights[i] - heights[i - 1])
        return max(1.0, distances[i] - slope * (math.log(rate) + heights[i]))

    exact, odd = distance_at(ours.rate or ours.rate_high), 2 * math.ceil((distance_at(ours.rate_high) - 1) / 2) + 1
    needed, interpolated = (round(logical_qubits * qubits_at(own)) for own in (odd, exact))
    outside = not distances[0] <= exact <= distances[-1]
    return Comparison(ours.noise, rates, odd, needed, interpolated, outside, ours.rate is None)
