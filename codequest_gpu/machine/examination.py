"""The report of `doctor`, as JSON values."""

import platform
from collections.abc import Callable, Sequence
from functools import partial
from importlib.util import find_spec
from typing import Any

from codequest_gpu.backends.cuda import source
from codequest_gpu.backends.cuda.backend import CudaBackend
from codequest_gpu.backends.cuda.device import Device, count_devices, find_devices, software_versions
from codequest_gpu.backends.cuda.pool import DevicePool
from codequest_gpu.backends.protocol import Backend
from codequest_gpu.errors import CodeQuestError, SelfTestError, UnavailableError
from codequest_gpu.machine import choice
from codequest_gpu.machine.known_answers import check_known_answers
from codequest_gpu.machine.throughput import RATES
from codequest_gpu.machine.validation import validate
from codequest_gpu.notices import Notify

Report = dict[str, Any]

_SECONDS = 0.15
_EXTRAS = {"graph": "igraph", "cluster": "distributed", "plot": "matplotlib", "circuit": "stim"}
# Every program but those of `bz` on longer rows, of which there is no end.
PROGRAMS = (
    *(source.products_program(planes, words) for planes in (1, 2) for words in (1, 2)),
    *map(source.clusters_program, source.CLUSTER_WORDS),
    source.SPARSE_PROGRAM,
    source.TRELLIS_PROGRAM,
    source.WITNESS_PROGRAM,
    source.SIEVE_PROGRAM,
    *map(source.settle_program, source.SETTLE_WORDS),
    source.PATTERN_PROGRAM,
)


def examine(threads: int | None, wanted: Sequence[int] | None, notify: Notify) -> Report:
    """Try every backend and each wanted GPU, by default all. docs/cuda.md lists the keys."""
    threads = choice.thread_count(threads)
    hosts = [_backend(name, partial(choice.open_named, name, threads)) for name in ("cpu", "numpy")]
    host = choice.open_host(threads)
    try:
        cuda, devices = _gpus(wanted, host, next(own for own in hosts if own["name"] == host.name), notify)
    except UnavailableError as error:
        cuda, devices = _refusal("cuda", error), []
    return {
        "backends": [cuda, *hosts],
        "extras": {extra: find_spec(module) is not None for extra, module in _EXTRAS.items()},
        "software": {"system": platform.platform(), "python": platform.python_version(), **software_versions()},
        "devices": devices,
    }


def _refusal(name: str, error: CodeQuestError) -> Report:
    failed = isinstance(error, SelfTestError) or not isinstance(error, UnavailableError)
    return {"name": name, "usable": False, "failed": failed, "detail": str(error)}


def _backend(name: str, open_backend: Callable[[], Backend]) -> Report:
    try:
        with choice.working(open_backend()) as backend:
            report = {"name": name, "usable": True, "failed": False, "detail": backend.detail}
            report["known_answers"] = check_known_answers(backend)
            return report | {key: measure(backend, _SECONDS) for key, measure in RATES.items()}
    except CodeQuestError as error:
        return _refusal(name, error)


def _gpus(wanted: Sequence[int] | None, host: Backend, rates: Report, notify: Notify) -> tuple[Report, list[Report]]:
    """The report on the `cuda` backend, which has the GPUs that work, and one on each GPU."""
    test = partial(validate, choice.open_host(1), notify)

    def on(devices: list[Device]) -> Report:
        return _backend("cuda", partial(CudaBackend, devices, host, False, DevicePool(devices, test)))

    reports, working = [], []
    count = count_devices()
    for index in dict.fromkeys(wanted or range(count)):
        report: Report = {"index": index, "usable": False, "failed": False, "self_tests": [], "rates": {}}
        reports.append(report)
        try:
            (device,) = find_devices([index])
        except UnavailableError as error:
            report["detail"] = str(error)
            continue
        report |= _properties(device) | {"self_tests": [_self_test(test, device, program) for program in PROGRAMS]}
        failures = [own["detail"] for own in report["self_tests"] if not own["passed"]]
        alone = _refusal("cuda", SelfTestError(failures[0])) if failures else on([device])
        report |= {key: alone[key] for key in ("usable", "failed", "detail")}
        if alone["usable"]:
            report["rates"] = {key: {"gpu": alone[key], "host": rates.get(key, 0.0)} for key in RATES}
            working.append((device, alone))
    if not working:
        failed, detail = any(own["failed"] for own in reports), "; ".join(own["detail"] for own in reports)
        return {"name": "cuda", "usable": False, "failed": failed, "detail": detail}, reports
    return working[0][1] if len(working) == 1 else on([device for device, _ in working]), reports


def _properties(device: Device) -> Report:
    return {
        "name": device.name,
        "compute_capability": str(device.capability / 10),
        "multiprocessors": device.multiprocessors,
        "resident_threads": device.resident_threads,
        "memory_bytes": device.memory,
    }


def _self_test(test: Callable[[Device, source.Program], None], device: Device, program: source.Program) -> Report:
    try:
        test(device, program)
    except SelfTestError as error:
        return {"kernel": program.title, "passed": False, "detail": str(error)}
    return {"kernel": program.title, "passed": True, "detail": ""}
