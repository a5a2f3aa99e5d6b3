"""What the sieves for labelings and for patterns have in common on a device, and which of them a space needs."""

from collections.abc import Callable
from math import prod
from typing import Protocol

from codequest_gpu.backends.cuda import patterns, stages
from codequest_gpu.backends.cuda.device import Device
from codequest_gpu.backends.cuda.sieve import CudaSieve
from codequest_gpu.backends.cuda.source import SIEVE_PROGRAM, Program
from codequest_gpu.backends.jobs.patterns import PatternSpace
from codequest_gpu.backends.protocol import Backend, Sieve, Space

# A space this small stays on the host.
_HOST_CANDIDATES = 50_000
# The first systems of a width, which would not repay compiling its kernel.
FEW_SYSTEMS = 200


class DeviceSieve(Sieve, Protocol):
    undecided_share: float  # of the last batch


def is_small(space: Space, host: Backend) -> bool:
    candidates = (
        space.numbers * len(space.targets) if isinstance(space, PatternSpace) else prod(map(len, space.letters))
    )
    return host.name == "cpu" and candidates < _HOST_CANDIDATES


def first_program(space: Space) -> Program | None:
    """None if the space does not fit a device."""
    if isinstance(space, PatternSpace):
        return patterns.program_for(space) if patterns.fits_device(space) else None
    return SIEVE_PROGRAM if stages.fits_device(space) else None


def open_sieve(
    device: Device, space: Space, host: Sieve | None, ready: Callable[[Program], bool], few: int, fills: bool
) -> DeviceSieve:
    """The arguments are those of `CudaSieve`."""
    if isinstance(space, PatternSpace):
        return patterns.CudaPatternSieve(device, space, host)
    return CudaSieve(device, space, host, ready, few, fills)
