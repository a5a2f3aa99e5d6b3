"""CSS measurements on the connected sets of a graph, by local search."""

from dataclasses import dataclass

from codequest_gpu.backends.jobs.patterns import MAX_WEIGHT
from codequest_gpu.equivalence.classes import class_name
from codequest_gpu.patterns.graph_moves import GraphMoves, connected_sets
from codequest_gpu.patterns.rules import check_counts
from codequest_gpu.patterns.words import Kinds
from codequest_gpu.survey.spaces.groups import GroupSpace


@dataclass(frozen=True)
class GraphRules:
    """Any number of X and Z measurements, each on a connected set of up to `weight` vertices."""

    weight: int
    max_stabilizer_weight: int | None = None

    def __post_init__(self) -> None:
        check_counts(self, {"weight": (2, MAX_WEIGHT)})


class GraphSpace(GroupSpace):
    """A graph is one cell on the trivial group. A code need not use all of it."""

    kind, rules_type, places = "graph", GraphRules, "graphs"
    legend = "On a graph, a pattern lists its measurements."
    listing_seconds = float("inf")

    def check_size(self) -> None:
        super().check_size()
        connected_sets(self.lift.base, self.rules.weight)

    def moves(self) -> GraphMoves:
        return GraphMoves(self.lift.base, self.rules.weight, self.spec.min_distance)

    def text(self, kinds: Kinds) -> str:
        """A qubit that nothing acts on is measured in Z."""
        idle = set(range(self.lift.qubits)).difference(*kinds[0], *kinds[1])
        return super().text((sorted(kinds[0]), sorted(kinds[1] + [(qubit,) for qubit in idle])))

    def class_of(self, text: str) -> str:
        return class_name(self.measurements(text))

    @property
    def place(self) -> str:
        return "graph"
