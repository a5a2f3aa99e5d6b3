"""How much memory this process may take, whatever limit it was given."""

import math
import os
from contextlib import suppress
from functools import cache
from pathlib import Path

_SHARE = 0.8
_CONTAINER_LIMITS = "/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"


@cache
def usable_bytes() -> float:
    """Most of the machine's memory, or of its container's; infinite if neither is known."""
    limits = [math.inf]
    with suppress(AttributeError, OSError, ValueError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for file in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(file).read_text()))
    return _SHARE * min(limits)
