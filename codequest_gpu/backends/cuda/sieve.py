"""Launching the sieve on one device."""

import time

import numpy as np
from numpy.typing import NDArray

from codequest_gpu.backends.cuda.device import LAUNCH_SECONDS, Device, DeviceArray, Pace
from codequest_gpu.backends.cuda.source import BLOCK, SIEVE_PROGRAM, SIEVE_WORDS
from codequest_gpu.backends.jobs.space import SURVIVOR, UNDECIDED, SieveSpace, Sifted
from codequest_gpu.backends.protocol import Sieve

# One slow labeling holds up its whole launch, so a long search is left to the host.
NODE_BUDGET = 20_000
FIRST_CAPACITY = 4096
_MAX_RANGE = 1 << 24
_RECORD_WORDS = SURVIVOR.itemsize // 8


class CudaSieve:
    def __init__(self, device: Device, space: SieveSpace, host: Sieve | None) -> None:
        """`host` gets a second try at the labelings that the device leaves undecided."""
        self._device, self._space, self._host = device, space, host
        self._capacity = FIRST_CAPACITY
        packed = space.pack(SIEVE_WORDS, NODE_BUDGET)
        with device.active():
            self._table = device.upload(packed.table)
            self._threads, (self._ints, self._words) = device.halving(
                device.threads_that_fit(4 * packed.ints + 8 * packed.words, device.resident_threads),
                BLOCK,
                lambda size: (
                    device.empty(size * packed.ints, np.int32),
                    device.empty(size * packed.words, np.uint64),
                ),
            )
        self._range, self._items = Pace(4 * self._threads, _MAX_RANGE), Pace(self._threads, _MAX_RANGE)

    def sift_range(self, start: int, stop: int, seconds: float) -> Sifted:
        device, began = self._device, time.perf_counter()
        with device.active():
            count, (numbers, sizes) = device.halving(
                min(stop - start, max(self._range.size, self._threads)),
                1,
                lambda size: (device.empty(size, np.uint64), device.empty(size, np.int32)),
            )
            found = device.upload(np.zeros(1, dtype=np.uint32))
            arguments = [self._table, np.uint64(start), np.uint32(count), self._ints, numbers, sizes, found]
            device.launch(SIEVE_PROGRAM, "select_labelings", min(count, self._threads), arguments)
            orbits = int(device.download(found)[0])
            survivors = self._judge(numbers, sizes, None, orbits)
            rows = self._space.digits(survivors["number"])
            reached, survivors = self._retry_undecided(survivors, rows, start + count, began + seconds)
            if reached < start + count:
                orbits = int((device.download(numbers[:orbits]) < reached).sum())
        self._range.update(reached - start, time.perf_counter() - began)
        return Sifted(reached, orbits, survivors)

    def sift_rows(self, rows: NDArray[np.int32], start: int, seconds: float) -> Sifted:
        device, deadline = self._device, time.perf_counter() + seconds
        rows = rows[: max(self._items.size, self._threads)]
        with device.active():
            numbers = device.upload(np.arange(start, start + len(rows), dtype=np.uint64))
            sizes = device.upload(np.zeros(len(rows), dtype=np.int32))
            survivors = self._judge(numbers, sizes, device.upload(rows), len(rows))
        own_rows = rows[survivors["number"] - np.uint64(start)]
        reached, survivors = self._retry_undecided(survivors, own_rows, start + len(rows), deadline)
        return Sifted(reached, reached - start, survivors)

    def _judge(self, numbers: DeviceArray, sizes: DeviceArray, rows: DeviceArray, count: int) -> NDArray[np.void]:
        device = self._device
        fixed = [self._table, numbers, sizes, sizes if rows is None else rows, np.int32(rows is not None)]
        parts = [np.zeros(0, dtype=SURVIVOR)]
        first = 0
        while first < count:
            # Fewer items than threads would take just as long.
            end = min(count, first + max(self._items.size, self._threads))
            records = device.empty(self._capacity * _RECORD_WORDS, np.uint64)
            found = device.upload(np.zeros(1, dtype=np.uint32))
            arguments = [*fixed, np.uint32(first), np.uint32(end), self._ints, self._words]
            arguments += [records, np.uint32(self._capacity), found]
            seconds = device.launch(SIEVE_PROGRAM, "sift_labelings", min(end - first, self._threads), arguments)
            self._items.update(end - first, seconds)
            total = int(device.download(found)[0])
            if total > self._capacity:
                self._capacity = 2 * total  # and the same items go again
                continue
            if total:
                parts.append(device.download(records[: total * _RECORD_WORDS]).view(SURVIVOR))
            first = end
        survivors = np.concatenate(parts)
        return survivors[np.argsort(survivors["number"])]

    def _retry_undecided(
        self, survivors: NDArray[np.void], rows: NDArray[np.int32], stop: int, deadline: float
    ) -> tuple[int, NDArray[np.void]]:
        """How far the batch is done, which is short of `stop` if the host ran out of time, and its survivors."""
        undecided = np.flatnonzero(survivors["verdict"] == UNDECIDED)
        if self._host is None or not len(undecided):
            return stop, survivors
        seconds = max(deadline - time.perf_counter(), LAUNCH_SECONDS)
        done, _, retried = self._host.sift_rows(rows[undecided], 0, seconds)
        keep = survivors["verdict"] != UNDECIDED
        places = undecided[retried["number"]]
        keep[places] = True
        for field in ("verdict", "stronger"):
            survivors[field][places] = retried[field]
        if done < len(undecided):
            stop = int(survivors["number"][undecided[done]])
            keep[undecided[done] :] = False
        return stop, survivors[keep]
