"""`compare`: whether two sets of measurements are one code."""

import math
import time
from dataclasses import MISSING

from codequest_gpu.api.arguments import NOTIFY, warn
from codequest_gpu.api.solving import measurements_of
from codequest_gpu.equivalence import comparing
from codequest_gpu.equivalence.result import Equivalence
from codequest_gpu.notices import Notify
from codequest_gpu.options import CompareOptions, SourceOptions
from codequest_gpu.options.definition import Options, keywords, option


class _Codes(Options):
    """What may be given by position."""

    first: object = option(MISSING, "Measurements, as `solve` takes its `operators`.")
    second: object = option(MISSING, "Likewise.")


class _Arguments(CompareOptions, _Codes):
    """All that `compare` takes."""

    notify: Notify | None = option(None, NOTIFY)


@keywords(_Arguments, positional=2)
def compare(given: _Arguments) -> Equivalence:
    """Say whether two gauge groups are the same up to a permutation of the qubits, and up to one-qubit Cliffords too.

    It does not matter which generators are given. A yes comes with the map, which has been checked.

    >>> import codequest_gpu as cq
    >>> cq.compare(["XXI", "IZZ"], ["IXX", "ZZI"]).permutation
    (2, 1, 0)
    >>> same = cq.compare(["XXXX", "ZZZZ"], ["XXZZ", "ZZXX"])
    >>> same.permutation_equivalent, same.clifford_equivalent
    (False, True)
    """
    codes = [measurements_of(own, SourceOptions.of(given), given.notify) for own in (given.first, given.second)]
    warn([note for code in codes for note in code.warnings], given.notify)
    deadline = math.inf if given.time_limit is None else time.monotonic() + given.time_limit
    return comparing.compare(codes[0].paulis, codes[1].paulis, deadline)
