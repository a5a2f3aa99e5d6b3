"""From counts of failed shots to rates per logical qubit and round."""

import math
from collections.abc import Sequence

from codequest_gpu.simulation.result import Point

_TAIL = 0.025


def rate_of(failures: float, logical_qubits: int, rounds: int) -> float:
    """At which each qubit, on its own, must flip in each round for this share of the shots to fail. At most 1/2."""
    each = -math.expm1(math.log1p(-failures) / logical_qubits) if failures < 1 else 1.0
    return -math.expm1(math.log1p(-2 * each) / rounds) / 2 if each < 0.5 else 0.5


def interval(errors: int, shots: int) -> tuple[float, float]:
    """Clopper and Pearson's, for the share that fails."""
    from scipy.special import betaincinv

    low = betaincinv(errors, shots - errors + 1, _TAIL) if errors else 0.0
    return float(low), float(betaincinv(errors + 1, shots - errors, 1 - _TAIL)) if errors < shots else 1.0


def point_of(
    noise: float | None, basis: str | None, shots: int, errors: int, decoder: str, logical_qubits: int, rounds: int
) -> Point:
    """With the rate and the interval that these counts give."""
    shares = errors / max(1, shots), *interval(errors, shots)
    rate, low, high = (rate_of(share, logical_qubits, rounds) for share in shares)
    return Point(noise, basis, shots, errors, rate or None, abs(low), high, decoder)


def total_of(points: Sequence[Point]) -> Point:
    """Of the bases at one strength. The distances to the ends of their intervals add up as errors do, by squares."""
    if len(points) == 1:
        return points[0]
    rate = sum(own.rate or 0 for own in points)
    low = max(0.0, rate - math.hypot(*((own.rate or 0) - own.rate_low for own in points)))
    high = rate + math.hypot(*(own.rate_high - (own.rate or 0) for own in points))
    shots, errors = sum(own.shots for own in points), sum(own.errors for own in points)
    decoder = "+".join(dict.fromkeys(own.decoder for own in points))
    return Point(points[0].noise, "XZ", shots, errors, rate or None, low, high, decoder)
