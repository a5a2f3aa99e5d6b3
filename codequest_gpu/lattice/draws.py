"""The random words behind a sample, which no library's generator can change."""

import numpy as np
from numpy.typing import NDArray


def draws(seed: int, start: int, stop: int) -> NDArray[np.uint64]:
    """One word for each of the draws start to stop - 1 of the seed's sequence."""
    return mix(np.arange(start, stop, dtype=np.uint64) + np.uint64(mix(np.array([seed], dtype=np.uint64))[0]))


def mix(words: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """The SplitMix64 output for the state that is so many steps from zero."""
    words = (words + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    words = (words ^ words >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    words = (words ^ words >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return words ^ words >> np.uint64(31)
