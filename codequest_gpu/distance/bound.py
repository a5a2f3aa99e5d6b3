"""The one place where a lower bound rises. Engines and steps yield a `Proof`, and have no other say in it."""

from enum import Enum
from typing import NamedTuple, Protocol

from codequest_gpu.errors import CheckFailedError


class Reason(Enum):
    """Why no wanted error is left up to some weight. docs/method.md has the argument for each."""

    EQUAL_SYNDROMES = "the errors of weights 1 and 2 are the zero and the equal syndromes"
    CHECKPOINT = "an earlier run proved it"
    MIRROR = "it is proven for a problem that a symmetry maps onto this one"
    TOO_FEW_COLUMNS = "no set of distinct columns is so large"
    EVEN_WEIGHTS = "all errors have even weight"
    PACKING = "every query has many representatives that hardly overlap"
    CYCLES = "the errors are the cycles of a graph, and the shortest are kept"
    BZ = "the products in disjoint information sets were enumerated"
    ORBITS = "the products in one information set were enumerated, and symmetries reach the rest"
    SYNDROME = "all halves were matched"
    CLUSTER = "all connected clusters were grown"
    TRELLIS = "the trellis gave the least weight of the errors that meet each query"
    NO_SYNDROME = "the errors of weight 1 are the columns without a syndrome"
    IMAGE = "it is proven for a linear image of the checks"
    NO_LIFT = "none of the lightest errors of an image comes from an error of that weight"


# These hold whatever is wanted today. All others say nothing of errors at the ceiling or above it.
_ABSOLUTE = frozenset({Reason.EQUAL_SYNDROMES, Reason.CHECKPOINT})
# These take the lighter weights as done, and add one.
_ONE_WEIGHT = frozenset(
    {Reason.EVEN_WEIGHTS, Reason.PACKING, Reason.ORBITS, Reason.SYNDROME, Reason.CLUSTER, Reason.NO_LIFT}
)


class Proof(NamedTuple):
    """The claim that every wanted error of at most this weight has been offered to the findings."""

    weight: int
    reason: Reason


class HasCeiling(Protocol):
    @property
    def ceiling(self) -> int:
        """No error this heavy is wanted."""


class LowerBound:
    """Every error of a problem that is lighter than `value` acts as a sum of kept errors that are no heavier."""

    def __init__(self, findings: HasCeiling) -> None:
        self._findings, self._proofs = findings, tuple[Proof, ...]()

    @property
    def proofs(self) -> tuple[Proof, ...]:
        """Those that raised it, in order, each with the weight for which it counted."""
        return self._proofs

    @property
    def value(self) -> int:
        return self._proofs[-1].weight + 1 if self._proofs else 1

    def rise(self, weight: int, reason: Reason) -> None:
        """Take the errors up to this weight as searched. The bound never falls."""
        if reason in _ONE_WEIGHT and weight > self.value:
            raise CheckFailedError(f"the search went on to weight {weight} before weight {self.value} was done")
        if reason not in _ABSOLUTE:
            weight = min(weight, self._findings.ceiling - 1)
        if weight >= self.value:
            self._proofs += (Proof(weight, reason),)
