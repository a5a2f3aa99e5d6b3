"""The switches of the cluster search."""

from enum import IntFlag, auto


class Rule(IntFlag):
    """The pruning rules, each proved in kernels/cluster/. Switching one off changes the time alone."""

    NARROWEST = auto()
    CHARGE = auto()
    PACKING = auto()
    REPAIRS = auto()  # this and the next extend PACKING
    CHILDREN = auto()
    EXCHANGE = auto()  # extends OVERLAP
    OVERLAP = auto()
    NOGOODS = auto()


ALL_RULES = ~Rule(0)
