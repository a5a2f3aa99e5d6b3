"""Matlab's .mat files, up to version 7. SciPy's decoder can crash on a damaged file, so it runs in a child process."""

import os
import pickle
import subprocess
import sys
from pathlib import Path
from typing import Any

from codequest_gpu.errors import InputError
from codequest_gpu.formats.document import quoted

_VERSION_5, _VERSION_7_3 = (b"\0\1IM", b"\1\0MI"), (b"\0\2IM", b"\2\0MI")


def recognizes(data: bytes) -> bool:
    return data.startswith(b"MATLAB") and data[124:128] in (*_VERSION_5, *_VERSION_7_3)


def load(name: str, data: bytes) -> dict[str, Any]:
    """The variables, with a struct as a dict and a cell array as a list."""
    if not recognizes(data):
        raise InputError(f"{name} is not a .mat file of version 5 to 7")
    if data[124:128] in _VERSION_7_3:
        raise InputError(f"{name} is of version 7.3, which is HDF5; save it with the option -v7")
    child = subprocess.run(
        [sys.executable, "-P", "-W", "ignore", str(Path(__file__).with_name("matlab_decoder.py"))],
        input=data,
        capture_output=True,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
    )
    if child.returncode:
        cause = child.stderr.decode(errors="replace").strip().rpartition("\n")[2] or "the decoder crashed"
        raise InputError(f"{name} is not a readable .mat file: {quoted(cause.partition('Error: ')[2] or cause)}")
    return pickle.loads(child.stdout)
