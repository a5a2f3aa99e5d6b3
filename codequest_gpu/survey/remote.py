"""What runs on a Dask worker. The names and arguments here stay the same in every release."""

import importlib
import pickle
import threading
from typing import Any

from codequest_gpu.errors import UnavailableError
from codequest_gpu.machine.choice import open_backend
from codequest_gpu.survey.chunks import Chunk, Worker

_threads = threading.local()


def package_version() -> str:
    return str(importlib.import_module("codequest_gpu").__version__)


def refusal(worker: str, theirs: str, ours: str) -> UnavailableError:
    return UnavailableError(
        f"the Dask worker {worker} has codequest-gpu {theirs}, but this scan runs {ours}; "
        "install the same version everywhere"
    )


def run_task(version: str, backend: str, payload: bytes) -> Chunk:
    """The task stays a payload until the versions are known to match, as a worker may join at any time."""
    from distributed import get_worker

    own: Any = get_worker()
    name = own.address if own.name == own.address else f"{own.name} ({own.address})"
    if package_version() != version:
        raise refusal(name, package_version(), version)
    if getattr(_threads, "backend", None) != backend:
        try:
            _threads.worker = Worker(open_backend(backend, threads=1).workers()[0])
        except UnavailableError as error:
            raise UnavailableError(f"on the Dask worker {name}, {error}") from None
        _threads.backend = backend
    worker: Worker = _threads.worker
    return worker.run(pickle.loads(payload))
