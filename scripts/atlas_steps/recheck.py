"""Solve every example again from its measurements, with the syndrome engine alone."""

from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from multiprocessing import get_context

import codequest_gpu
from codequest_gpu.survey import atlas
from codequest_gpu.survey.result import ProfileCount


def confirm(tiling: str, radius: int, time_limit: float, count: ProfileCount) -> bool:
    """Whether it finished and agreed. Bounds that contradict the atlas end the run."""
    result = codequest_gpu.solve(
        tiling=tiling,
        radius=radius,
        labeling=count.example,
        engine="syndrome",
        time_limit=time_limit,
        backend="cpu",
        threads=1,
    )
    for mine, theirs in ((count.bounds, result.bounds), (result.bounds, count.bounds)):
        lowers = sorted(bound.lower_bound for bound in mine for _ in range(bound.qubits))
        uppers = sorted(bound.upper_bound for bound in theirs for _ in range(bound.qubits))
        if len(lowers) != len(uppers) or any(low > up for low, up in zip(lowers, uppers, strict=True)):
            raise SystemExit(f"{tiling}, radius {radius}, {count.example}: {result.bounds} contradicts {count.bounds}")
    return result.exact and result.bounds == count.bounds


def run(time_limit: float) -> None:
    entries = atlas.load()
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        for i, entry in enumerate(entries):
            if entry.unconfirmed is None:
                outcomes = pool.map(partial(confirm, entry.tiling, entry.radius, time_limit), entry.useful)
                left = [count.example for count, agreed in zip(entry.useful, outcomes, strict=True) if not agreed]
                entries[i] = replace(entry, unconfirmed=left)
                atlas.save(entries)
                print(
                    f"{entry.spec.title}: {len(entry.useful) - len(left)} of {len(entry.useful)} confirmed", flush=True
                )
