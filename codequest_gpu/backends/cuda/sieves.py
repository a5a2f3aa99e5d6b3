"""Which sieve a space needs on a device, and when the host takes its place."""

import time
from collections.abc import Callable
from math import prod

from codequest_gpu.backends.cuda import patterns, stages
from codequest_gpu.backends.cuda.device import Device
from codequest_gpu.backends.cuda.labelings import CudaLabelingSieve
from codequest_gpu.backends.cuda.source import PATTERN_PROGRAM, SIEVE_PROGRAM, Program
from codequest_gpu.backends.jobs.patterns import PatternSpace
from codequest_gpu.backends.jobs.space import Sifted
from codequest_gpu.backends.jobs.translations import Ints
from codequest_gpu.backends.protocol import Backend, Sieve, Space

# A space this small stays on the host.
_HOST_CANDIDATES = 50_000
# The first systems of a width, which would not repay compiling its kernel.
FEW_SYSTEMS = 200
_MOST_UNDECIDED = 0.5
# After a bad batch the host has so many times as long, and twice that after each further one. The device does get
# another try, because the parts of a space differ.
_PENALTY, _LEAST_SECONDS = 20, 1.0

DeviceSieve = CudaLabelingSieve | patterns.CudaPatternSieve


def is_small(space: Space, host: Backend) -> bool:
    if isinstance(space, PatternSpace) and space.spells_terms:
        return False
    count = space.numbers * len(space.targets) if isinstance(space, PatternSpace) else prod(map(len, space.letters))
    return host.name == "cpu" and count < _HOST_CANDIDATES


def first_program(space: Space) -> Program | None:
    """None if the space does not fit a device."""
    if isinstance(space, PatternSpace):
        return PATTERN_PROGRAM if patterns.fits_device(space) else None
    return SIEVE_PROGRAM if stages.fits_device(space) else None


def open_sieve(
    device: Device, space: Space, host: Sieve | None, ready: Callable[[Program], bool], few: int, fills: bool
) -> DeviceSieve:
    """The arguments are those of `CudaLabelingSieve`."""
    if isinstance(space, PatternSpace):
        return patterns.CudaPatternSieve(device, space, host)
    return CudaLabelingSieve(device, space, host, ready, few, fills)


class FallbackSieve:
    """A device's sieve that hands its torus to the host for as long as the device is seen to do it no good."""

    def __init__(
        self, device: DeviceSieve | None, host: Sieve, accept: Callable[[], bool], hands_over: bool = True
    ) -> None:
        """`accept` is told of each batch that the device has done, and says whether the device is still trusted.

        Without `hands_over`, a trusted device keeps the torus whatever it leaves undecided.
        """
        self._device, self._host, self._accept = device, host, accept
        self._most_undecided = _MOST_UNDECIDED if hands_over else 1
        self._host_seconds, self._losses = 0.0, 0

    @property
    def full_batch(self) -> int | None:
        return self._device.full_batch if self._device and not self._losses else 0

    def sift_range(self, start: int, stop: int, seconds: float) -> Sifted:
        return self._sift(lambda sieve: sieve.sift_range(start, stop, seconds))

    def sift_rows(self, rows: Ints, start: int, seconds: float) -> Sifted:
        return self._sift(lambda sieve: sieve.sift_rows(rows, start, seconds))

    def _sift(self, call: Callable[[Sieve], Sifted]) -> Sifted:
        began = time.perf_counter()
        if self._device is None or self._host_seconds > 0:
            sifted = call(self._host)
            self._host_took(sifted, time.perf_counter() - began)
            return sifted
        sifted = call(self._device)
        seconds = time.perf_counter() - began
        if not self._accept():
            self._device = None
            return self._sift(call)
        if self._too_slow(sifted, seconds) or self._device.undecided_share > self._most_undecided:
            self._host_seconds = max(_LEAST_SECONDS, _PENALTY * seconds) * 2**self._losses
            self._losses += 1
        else:
            self._losses = 0
        return sifted

    def _host_took(self, sifted: Sifted, seconds: float) -> None:
        self._host_seconds -= seconds

    def _too_slow(self, sifted: Sifted, seconds: float) -> bool:
        return False
