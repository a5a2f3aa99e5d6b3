"""Spaces that are numbered, so that their work is rows of (start, stop)."""

from abc import abstractmethod
from itertools import pairwise

import numpy as np

from codequest_gpu.distance.sweeps.base import Space, Work


class RangeSpace(Space):
    @property
    @abstractmethod
    def _size(self) -> int: ...

    def whole(self) -> Work:
        return np.array([[0, self._size]], dtype=np.int64)

    @staticmethod
    def divided(work: Work, parts: int) -> list[Work]:
        rows = work.tolist()
        each = -(-parts // len(rows))
        cuts = [[start + (stop - start) * i // each for i in range(each + 1)] for start, stop in rows]
        pieces = np.array([pair for own in cuts for pair in pairwise(own) if pair[0] < pair[1]], dtype=np.int64)
        return np.array_split(pieces, min(parts, len(pieces)))

    @staticmethod
    def _after(work: Work, reached: int) -> Work:
        """The ranges, with the first one done up to there."""
        rest = work.copy()
        rest[0, 0] = reached
        return rest if reached < rest[0, 1] else rest[1:]
