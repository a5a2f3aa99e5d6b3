"""Laying arrays out as the kernels read them."""

import numpy as np

from codequest_gpu.algebra.gf2 import Words


def aligned(rows: Words) -> Words:
    """A contiguous copy that starts on a cache line, so that no vector load straddles two."""
    buffer = np.empty(rows.size + 8, dtype=np.uint64)
    first = -buffer.ctypes.data % 64 // 8
    copy = buffer[first : first + rows.size].reshape(rows.shape)
    copy[...] = rows
    return copy
