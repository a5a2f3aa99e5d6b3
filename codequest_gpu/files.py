"""Writing files so that a full disk, a kill or a crash leaves the old one or the new one, and never a part."""

import os
import shutil
import uuid
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from io import BufferedRandom
from pathlib import Path
from typing import BinaryIO

from codequest_gpu.errors import InputError


def check_writable(path: Path) -> None:
    """Fail before any work is done."""
    if os.path.isdir(path):
        raise InputError(f"cannot write {path}: it is a directory")
    if not os.path.isdir(path.parent):
        raise InputError(f"cannot write {path}: there is no directory {path.parent}")
    try:
        exists = path.exists()
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    if not os.access(path if exists else path.parent, os.W_OK):
        raise InputError(f"cannot write {path}: permission denied")


def check_replaceable(path: Path) -> None:
    """For a file that is written again and again, and must be whole at every moment."""
    check_writable(path)
    target = Path(os.path.realpath(path))
    if os.path.exists(target) and not os.path.isfile(target):
        raise InputError(f"cannot write {path}: it is not a regular file")
    if not os.access(target.parent, os.W_OK):
        raise InputError(f"cannot write {path}: no file can be made in {target.parent}")


def _partial_prefix(target: Path) -> str:
    return f".{zlib.crc32(os.fsencode(target.name)):08x}-"


def remove_leftovers(path: Path) -> None:
    """Of writes that were killed."""
    target = Path(os.path.realpath(path))
    with suppress(OSError):
        for partial in target.parent.glob(f"{_partial_prefix(target)}*.partial"):
            partial.unlink()


def are_the_same(path: Path, other: str | Path | int) -> bool:
    """Whether a path and another, or a file descriptor, lead to one regular file."""
    try:
        return os.path.isfile(path) and os.path.samestat(os.stat(path), os.stat(other))
    except (OSError, ValueError):
        return False


def _partial_of(target: Path) -> Path:
    return target.with_name(f"{_partial_prefix(target)}{uuid.uuid4().hex[:12]}.partial")


def _finish(file: BinaryIO, target: Path) -> None:
    file.flush()
    os.fsync(file.fileno())
    if target.exists():
        shutil.copymode(target, file.name)


@contextmanager
def replacing(path: Path) -> Iterator[BufferedRandom]:
    """A new file to write and read, which takes the place of a regular one if the block ends without an exception."""
    target = Path(os.path.realpath(path))
    partial = _partial_of(target)
    try:
        with open(partial, "x+b") as file:
            yield file
            _finish(file, target)
        os.replace(partial, target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    finally:
        if os.path.lexists(partial):
            partial.unlink()


def write(contents: Mapping[Path, bytes]) -> None:
    """No file is replaced before all are on the disk. A link is followed, and permissions are kept."""
    staged: dict[Path, tuple[Path, Path]] = {}
    try:
        for path, data in contents.items():
            target = Path(os.path.realpath(path))
            if os.path.exists(path) and not (os.path.isfile(target) and os.access(target.parent, os.W_OK)):
                path.write_bytes(data)  # a pipe, a device, or a file beside which no other can be made
                continue
            partial = _partial_of(target)
            staged[path] = partial, target
            with open(partial, "xb") as file:
                file.write(data)
                _finish(file, target)
        for path in staged:
            os.replace(*staged[path])
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    finally:
        for partial, _ in staged.values():
            if os.path.lexists(partial):
                partial.unlink()
