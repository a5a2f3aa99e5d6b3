"""Matlab's .mat files, up to version 7, through SciPy."""

import io
import warnings
from typing import Any

import numpy as np

from codequest_gpu.errors import InputError
from codequest_gpu.formats.document import quoted


def recognizes(data: bytes) -> bool:
    return data.startswith(b"MATLAB") and data[124:128] in (b"\0\1IM", b"\1\0MI", b"\0\2IM", b"\2\0MI")


def load(name: str, data: bytes) -> dict[str, Any]:
    """The variables, with a struct as a dict and a cell array as a list."""
    from scipy.io import loadmat

    if data[124:128] in (b"\0\2IM", b"\2\0MI"):
        raise InputError(f"{name} is of version 7.3, which is HDF5; save it with the option -v7")
    try:
        with warnings.catch_warnings(action="ignore"):
            variables = loadmat(io.BytesIO(data))
        return {key: _plain(value) for key, value in variables.items() if not key.startswith("__")}
    except Exception as error:  # SciPy raises whatever its decoder runs into
        raise InputError(f"{name} is not a readable .mat file: {quoted(str(error))}") from None


def _plain(value: Any) -> Any:
    if not isinstance(value, np.ndarray):
        return value
    if value.dtype.names:
        structs = [{key: _plain(struct[key]) for key in value.dtype.names} for struct in value.ravel()]
        return structs[0] if len(structs) == 1 else structs
    if value.dtype.kind in "OU":
        items = [_plain(item) for item in value.ravel().tolist()]
        return items[0] if len(items) == 1 else items
    return value.item() if value.size == 1 else value
