"""The failures that are reported to a user as a message, never as a traceback."""

import importlib
import re
from typing import Any

OUT_OF_MEMORY = "out of memory; try a lower `memory_limit=` or fewer `threads=`"


# The options that a message may name. Other text in backticks, such as a user's own, is left as it is.
NAMED_OPTIONS = frozenset(
    """at_least backend basis cell certificate checkpoint codes compare correlated count db decoder demote_below device
    distance_only engine enumerator families first_index format frontier generators graph group groups hx hz index
    labeling lattice layout limit local_stabilizers max_errors max_qubits max_shots max_stabilizer_weight memory_limit
    min_distance min_logical min_merit min_qubits mirror noise noise_model optimize optional_edges order output pattern
    periods plot qubits radius rank rounds sample schedule scheduler seed shard shared_ancillas show sites stabilizers
    symmetry threads tiling time_limit weight window xz""".split()  # noqa: SIM905
)
_OTHER_FLAGS = {
    **{f"`format='{name}'`": f"-f {name}" for name in ("dense", "pauli", "words")},
    "`solve_many(each=True)`": "--each",
    "`write_code(format=)`": "--output-format",
    "`write_code`": "--output",
    "`path=`": "--output",
    "`to_json()`": "--json",
}


def with_flags(message: str) -> str:
    """Messages name an option as Python does, as `at_least=` or `layout='zx'`. This spells those as flags."""

    def flag(match: re.Match[str]) -> str:
        if match[1] not in NAMED_OPTIONS:
            return match[0]
        name, value = match[1].replace("_", "-"), re.sub(r"^'([\w,-]+)'$", r"\1", match[2])
        return f"--no-{name}" if value == "False" else f"--{name}" if value in ("", "True") else f"--{name} {value}"

    for words, other in _OTHER_FLAGS.items():
        message = message.replace(words, other)
    return re.sub(r"`([a-z_]+)=([^`]*)`", flag, message)


class CodeQuestError(Exception):
    """The base of this package's errors. Its message names the cause, and options as Python spells them.

    Attributes:
        exit_status: What the command line exits with: 2 for `InputError` and `UnavailableError`, and 1 otherwise.
        result: What the function had found when it failed, if that still holds; otherwise None.
    """

    exit_status = 1
    result: object = None

    def __init__(self, *args: object) -> None:
        super().__init__(*args)
        if (flagged := with_flags(str(self))) != str(self):
            self.add_note(f"On the command line: {flagged}")


class InputError(CodeQuestError, ValueError):
    """A file, an argument or an option cannot be used. It is a `ValueError` too."""

    exit_status = 2


class OutOfReachError(InputError):
    """A count or an enumerator would take more memory than it may. `result` holds all the rest."""


class UnavailableError(CodeQuestError):
    """A backend or an optional package that the request needs does not work on this machine."""

    exit_status = 2


def import_extra(module: str, extra: str, need: str, otherwise: str = "") -> Any:
    """An optional package's module. Raises UnavailableError, with the `need` and the extra to install."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise UnavailableError(f"{need}: install the `{extra}` extra{otherwise}") from error


def import_stim() -> Any:
    """The module. Raises UnavailableError if it is not installed."""
    return import_extra("stim", "circuit", "circuits need Stim")


class SelfTestError(UnavailableError):
    """A GPU is there, but did not give the known answers."""


class ClusterError(CodeQuestError):
    """The Dask scheduler was lost, or its workers keep failing.

    Attributes:
        result: From `solve`, `solve_many` and `circuit_distance`, a result with the bounds proven until then.
    """


class InputWarning(UserWarning):
    """Input was read, but perhaps not as meant: a line was skipped, or a qubit is idle."""


class CheckFailedError(CodeQuestError):
    """A kernel's answer failed the host's own check, so no result is given."""
