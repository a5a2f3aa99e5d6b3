"""Launching the joins of a trellis on one device. The tables between two joins of a job never leave it."""

import numpy as np

from codequest_gpu.backends.cuda.device import Device, DeviceArray
from codequest_gpu.backends.cuda.source import BLOCK, TRELLIS_PROGRAM
from codequest_gpu.backends.jobs.joins import Join, JoinJob, Tables, all_places
from codequest_gpu.stopping import poll

_RUN = 4  # entries for each thread, as in kernels/trellis/cuda.cu
_MOST_BITS = 31
LAUNCH_TERM_BITS = 12  # which keeps a warp's share of a launch short
_MEMORY_SHARE = 0.8


def fits_kernel(job: JoinJob) -> bool:
    return all(max(join.left_bits, join.right_bits, join.bits) <= _MOST_BITS for join in job.rows)


def has_room(device: Device, job: JoinJob, tables: Tables) -> bool:
    """For the tables that it would hold at one time."""
    held, total, peak = dict[int, int](), 0, 0
    for join in job.rows:
        read = sum(1 << bits for start, bits in _parts(join) if start not in held)
        held[join.out] = 1 << join.bits
        total += held[join.out]
        peak = max(peak, total + read)
        total -= 0 if join.keeps_parts else held.pop(join.left, 0) + held.pop(join.right, 0)
    with device.active():
        return peak * tables.itemsize <= _MEMORY_SHARE * device.free_bytes()


def _parts(join: Join) -> tuple[tuple[int, int], ...]:
    return (join.left, join.left_bits), (join.right, join.right_bits)


def join_tables(device: Device, job: JoinJob, tables: Tables, modulus: int) -> None:
    """Nothing is written to `tables` until all has gone well, so that the host can take the job over."""
    kernel, made = "join_tallies" if modulus else "join_weights", dict[int, DeviceArray]()
    with device.active():
        for join in job.rows:
            parts = [made[at] if at in made else device.upload(tables[at:][: 1 << bits]) for at, bits in _parts(join)]
            made[join.out], maps = device.empty(1 << join.bits, tables.dtype), job.maps_of(join)
            term_bits = min(join.term_bits, LAUNCH_TERM_BITS)
            fixed = [*parts, made[join.out], device.upload(np.append(maps, 0).astype(np.uint32))]
            origins = all_places(maps[join.bits + term_bits :]).T ^ (join.left_origin, join.right_origin)
            for turn, origin in enumerate(origins.astype(np.uint32)):
                poll()
                arguments = [*fixed, *origin, *map(np.int32, (join.bits, term_bits, turn > 0)), np.uint32(modulus)]
                device.launch(TRELLIS_PROGRAM, kernel, max(BLOCK, (1 << join.bits) // _RUN), arguments)
            del parts, fixed, arguments
            for start, _ in () if join.keeps_parts else _parts(join):
                made.pop(start, None)
        done = {start: device.download(table) for start, table in made.items()}
    for start, table in done.items():
        tables[start:][: len(table)] = table
