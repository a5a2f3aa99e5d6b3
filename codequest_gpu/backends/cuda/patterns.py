"""The sieve for patterns on one device: its stages, the size of its batches, and the host's share."""

import time
from typing import Any

import numpy as np
from numpy.typing import NDArray

from codequest_gpu.backends.cuda.device import Device, DeviceArray
from codequest_gpu.backends.cuda.launches import LAUNCH_SECONDS, WARP_INSTRUCTIONS, LaunchSize
from codequest_gpu.backends.cuda.source import PATTERN_PROGRAM, WARP
from codequest_gpu.backends.jobs.patterns import MAX_SITES, PAIR, PatternSpace
from codequest_gpu.backends.jobs.space import UNDECIDED, Records, Sifted
from codequest_gpu.backends.jobs.translations import Ints

# As in kernels/patterns/cuda.cu.
_WORDS, _DISMISSED, _FOR_THE_HOST = 2, 0, 65535
_MAX_QUBITS, _MAX_SYMMETRIES = 256, 100_000  # the latter of one mirror, all of which a warp may have to try
_FIRST_PAIRS, _PAIRS_PER_THREAD, _MOST_NUMBERS = 2048, 8, 1 << 24
MAX_SURVIVORS = 100_000

Pairs = NDArray[np.uint32]  # each a row's place times the number of targets, plus a target's


def fits_device(space: PatternSpace) -> bool:
    short = all(len(own.images) <= _MAX_SYMMETRIES for own in space.generators.symmetries)
    return short and space.qubits <= _MAX_QUBITS


class CudaPatternSieve:
    """A `Sieve` of patterns. The device only dismisses; a `CpuSieve` as the `host` judges the pairs that are left."""

    def __init__(self, device: Device, space: PatternSpace, host: Any) -> None:
        self._device, self._space, self._host = device, space, host
        self._packed = space.pack(_WORDS, WARP_INSTRUCTIONS)
        self._earlier = np.array([target.earlier for target in space.targets])
        self._batch = LaunchSize(_FIRST_PAIRS, _PAIRS_PER_THREAD * device.resident_threads, _FIRST_PAIRS)
        self._density = 1.0  # patterns that meet the targets, per number
        self.undecided_share = 0.0  # of the last batch's pairs

    @property
    def full_batch(self) -> int:
        return min(_MOST_NUMBERS, int(self._room / self._density))

    @property
    def _room(self) -> int:
        """For patterns that meet the targets."""
        return -(-self._batch.size // len(self._earlier))

    def sift_range(self, start: int, stop: int, seconds: float) -> Sifted:
        return self._sift(start, stop - start, None, seconds)

    def sift_rows(self, rows: Ints, start: int, seconds: float) -> Sifted:
        return self._sift(start, len(rows), rows, seconds)

    def _sift(self, start: int, count: int, given: Ints | None, seconds: float) -> Sifted:
        began, count, device = time.perf_counter(), min(count, self.full_batch), self._device
        with device.active():
            if given is None:
                offsets, rows = self._list(start, count)
            else:
                offsets, rows = np.arange(count, dtype=np.uint32), device.upload(given[:count].ravel())
            items, sites, turns = self._select(rows, offsets)
            if len(items) > 2 * self._room:
                count, items, turns = int(offsets[items[self._room]]), items[: self._room], turns[: self._room]
            taken = (turns & self._earlier[:, None]) == 0
            places, targets = np.nonzero(taken.T)
            left = self._screen(rows, sites, (items[places] * len(self._earlier) + targets).astype(np.uint32))
        self._density = max(len(items) / count, self._density / 4, 1 / _MOST_NUMBERS)
        self._batch.update(taken.size, time.perf_counter() - began)
        self.undecided_share = len(left) / max(1, len(targets))

        survivors = np.zeros(len(left), dtype=PAIR)
        survivors["number"], survivors["torus"] = offsets[left // len(self._earlier)], left % len(self._earlier)
        survivors["verdict"] = UNDECIDED
        survivors = survivors[np.lexsort((survivors["torus"], survivors["number"]))]
        end, survivors = self._finish(survivors, start, count, given, began + seconds)
        done = np.searchsorted(offsets[items], end)
        if end < count:  # what the device did past the cut is lost
            self._batch.size = 2 * int(done) * len(self._earlier)
        survivors["number"] += np.uint64(start)
        return Sifted(start + end, int(taken[:, :done].sum()), survivors)

    def _launch(self, kernel: str, threads: int, *arguments: Any) -> None:
        self._device.launch(PATTERN_PROGRAM, kernel, threads, [self._device.constant(self._packed.table), *arguments])

    def _list(self, start: int, count: int) -> tuple[NDArray[np.uint32], DeviceArray]:
        """The offsets and the rows of those of so many patterns whose digits may follow each other."""
        device, room = self._device, count // 16 + 1
        while True:
            offsets, rows = device.empty(room, np.uint32), device.empty(room * self._space.row_length, np.int32)
            listed, sizes = device.zeros(1, np.uint32), (np.uint32(count), np.uint32(room))
            self._launch("list_patterns", count, np.uint64(start), *sizes, offsets, rows, listed)
            if (found := int(device.download(listed)[0])) <= room:
                return device.download(offsets[:found]), rows
            room = found

    def _select(self, rows: DeviceArray, offsets: NDArray[np.uint32]) -> tuple[NDArray[np.intp], Ints, Ints]:
        """The rows to judge, by ascending offset; the sites to screen each of all rows on first; and the turns."""
        device, sites = self._device, np.zeros(0, dtype=np.int32)
        if len(offsets):
            found = device.empty(len(offsets), np.int32)
            self._launch("select_patterns", len(offsets), rows, np.uint32(len(offsets)), found)
            sites = device.download(found)
        items = np.flatnonzero(sites)
        turns = np.ones(len(items), dtype=np.int32)
        if len(items) and self._space.generators.symmetries:
            listed, found = device.upload(items.astype(np.uint32)), device.empty(len(items), np.int32)
            self._launch("compare_images", WARP * len(items), rows, listed, np.uint32(len(items)), found)
            turns = device.download(found)
        order = np.flatnonzero(turns)[np.argsort(offsets[items[turns > 0]])]
        return items[order], sites, turns[order]

    def _screen(self, rows: DeviceArray, sites: Ints, pairs: Pairs) -> Pairs:
        """Those that are not dismissed on their first sites, nor then on all."""
        left = self._stages(rows, sites, pairs)
        every = (1 << min(self._space.sites, MAX_SITES)) - 1
        is_cut = sites[left // len(self._earlier)] != every
        return np.concatenate([left[~is_cut], self._stages(rows, np.full_like(sites, every), left[is_cut])])

    def _stages(self, rows: DeviceArray, sites: Ints, pairs: Pairs) -> Pairs:
        """As many pairs at a time as there is scratch for. Each stage takes them sorted by how much work they are."""
        device, packed, left = self._device, self._packed, [pairs[:0]]
        if not len(pairs):
            return pairs
        pairs = pairs[np.argsort(np.bitwise_count(sites)[pairs // len(self._earlier)], kind="stable")]
        sizes = np.int32(packed.first_ints), np.int32(packed.first_words)
        room, scratch = device.scratch(len(pairs), WARP, (packed.first_ints, np.int32), (packed.first_words, np.uint64))
        on_device, dimensions = device.upload(sites), device.empty(2 * room, np.int32)
        for share in np.split(pairs, range(room, len(pairs), room)):
            given, origins = (rows, on_device, device.upload(share)), np.arange(len(share), dtype=np.uint32)
            for stage in range(3):
                outcomes, count = device.empty(len(origins), np.uint16), len(origins)
                kernel, more = (
                    ("screen_pairs", (device.upload(origins), np.int32(stage - 1))) if stage else ("reduce_pairs", ())
                )
                self._launch(kernel, count, *given, np.uint32(count), *sizes, *scratch, dimensions, outcomes, *more)
                work = device.download(outcomes)
                left.append(share[origins[work == _FOR_THE_HOST]])
                goes_on = (work != _DISMISSED) & (work != _FOR_THE_HOST)
                if not len(origins := origins[goes_on][np.argsort(work[goes_on], kind="stable")]):
                    break
        return np.concatenate(left)

    def _finish(self, pairs: Records, start: int, end: int, rows: Ints | None, deadline: float) -> tuple[int, Records]:
        """The offset that is reached, short of the `end` if the host ran out of time, and the survivors before it."""
        if len(pairs) > MAX_SURVIVORS:
            end = int(max(pairs["number"][0] + 1, pairs["number"][MAX_SURVIVORS]))
            pairs = pairs[pairs["number"] < end]
        if not self._host or not len(pairs):
            return end, pairs
        digits = self._space.digits(pairs["number"] + np.uint64(start)) if rows is None else rows[pairs["number"]]
        done, _, survivors = self._host.sift_pairs(digits, pairs, max(deadline - time.perf_counter(), LAUNCH_SECONDS))
        return int(pairs["number"][done]) if done < len(pairs) else end, survivors
