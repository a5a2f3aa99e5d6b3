"""Whole numbers of any size from their residues, so that no count can overflow."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from codequest_gpu.stopping import poll

PRIME_BITS = 30


def primes_beyond(bound: int) -> list[int]:
    """The greatest below 2**31, until their product is more than the bound. Each has more than PRIME_BITS."""
    primes, product, candidate = [], 1, 2**31 - 1
    divisors = np.arange(3, math.isqrt(candidate) + 1, 2)
    while product <= bound:
        if pow(2, candidate - 1, candidate) == 1 and (candidate % divisors).all():
            primes.append(candidate)
            product *= candidate
        candidate -= 2
    return primes


def from_residues(residues: Sequence[Sequence[int]], primes: Sequence[int]) -> list[int]:
    """The least numbers that have these residues, of which there is a row for each prime."""
    product = math.prod(primes)
    units = [product // prime * pow(product // prime, -1, prime) for prime in primes]
    return [sum(map(int.__mul__, own, units)) % product for own in zip(*residues, strict=True)]


def interpolated(values: Sequence[int], prime: int) -> list[int]:
    """The coefficients, lowest first, of the polynomial with these values at 0, 1, 2 and so on. It is Newton's form."""
    differences: NDArray[np.int64] = np.array(values, dtype=np.int64)
    for order in range(1, len(values)):
        differences[order:] = (differences[order:] - differences[order - 1 : -1]) * pow(order, -1, prime) % prime
    poll()
    coefficients = np.zeros(len(values), dtype=np.int64)
    for point in reversed(range(len(values))):
        coefficients = (np.append(differences[point], coefficients[:-1]) - point * coefficients) % prime
    return coefficients.tolist()
