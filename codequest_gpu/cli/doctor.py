"""`codequest-gpu doctor`: which backends work here, and how fast."""

import json
from typing import Any

import typer

import codequest_gpu
from codequest_gpu.cli import options
from codequest_gpu.errors import CodeQuestError, InputError, SelfTestError, UnavailableError

_SECONDS = 0.3


def doctor(threads: options.Threads = None, device: options.Device = None, as_json: options.Json = False) -> None:
    """List the backends, check the usable ones against known answers, and measure their speed."""
    from importlib.util import find_spec

    from codequest_gpu.api.arguments import devices_of
    from codequest_gpu.machine.choice import BACKENDS

    reports = [_examine(name, threads, devices_of(device) if name == "cuda" else None) for name in BACKENDS]
    uses = {"igraph": "graph", "distributed": "cluster", "matplotlib": "plot"}
    extras = {extra: find_spec(module) is not None for module, extra in uses.items()}
    if as_json:
        print(json.dumps({"version": codequest_gpu.__version__, "backends": reports, "extras": extras}, indent=1))
    else:
        print(f"codequest-gpu {codequest_gpu.__version__}")
        for report in reports:
            print(f"{report['name']:<6} {'usable' if report['usable'] else 'not usable'}: {report['detail']}")
            if report["usable"]:
                print(f"       {report['known_answers']} known answers right")
                print(f"       {report['candidates_per_second']:.3g} pseudo-products/s on 64 qubits")
                print(f"       {report['orbits_per_second']:.3g} orbits/s per scan thread (ruby lattice, radius 2)")
        print(
            "extras " + ", ".join(f"{name}: {'installed' if has else 'not installed'}" for name, has in extras.items())
        )
    raise typer.Exit(any(report["failed"] for report in reports))


def _examine(name: str, threads: int | None, devices: list[int] | None) -> dict[str, Any]:
    from codequest_gpu.machine import choice, throughput
    from codequest_gpu.machine.known_answers import check_known_answers

    report = {"name": name, "usable": False, "failed": False}
    try:
        backend = choice.open_named(name, choice.thread_count(threads), devices)
        return report | {
            "usable": True,
            "detail": backend.detail,
            "known_answers": check_known_answers(backend),
            "candidates_per_second": throughput.candidates_per_second(backend, _SECONDS),
            "orbits_per_second": throughput.orbits_per_second(backend, _SECONDS),
        }
    except InputError:
        raise
    except CodeQuestError as error:
        failed = isinstance(error, SelfTestError) or not isinstance(error, UnavailableError)
        return report | {"detail": str(error), "failed": failed}
