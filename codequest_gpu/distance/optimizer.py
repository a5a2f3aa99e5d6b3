"""The paper's optimizer: choose logical qubits so that light errors act on as few of them as possible."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass
class Choice:
    """A logical qubit. Its operators are selections from the original x_0, z_0, x_1, z_1, ..."""

    x: int
    z: int
    error: int  # the place in the list of the first error that acts on the qubit; it anticommutes with x


def optimize(logical_qubits: int, actions: Sequence[int]) -> list[Choice]:
    """An optimal choice, in ascending distance, given errors' actions in ascending weight.

    Bit i of an action is the error's commutator with original operator i. The actions must leave no
    anticommuting pair untouched, as a full basis does.
    """
    unchosen = [(1 << 2 * i, 2 << 2 * i) for i in range(logical_qubits)]
    chosen: list[Choice] = []
    absorbing: list[Choice] = []  # chosen qubits whose z has not yet been used to contain an error
    for place, action in enumerate(actions):
        if not unchosen:
            break
        struck = [qubit for qubit in absorbing if _acts(action, qubit.z)]
        if struck:
            # Case 1: the weakest such qubit takes the error, at no cost to any distance.
            first = struck[0]
            absorbing = [qubit for qubit in absorbing if qubit is not first]
            for qubit in struck[1:]:
                qubit.z ^= first.z
                first.x ^= qubit.x
            first.x ^= _contain(unchosen, action, first.z)
            continue
        # Case 2: the error sets the distance of one more qubit.
        for i, (x, z) in enumerate(unchosen):
            if _acts(action, x) or _acts(action, z):
                del unchosen[i]
                if not _acts(action, x):
                    x, z = z, x
                z ^= _contain(unchosen, action, x)
                chosen.append(Choice(x, z ^ x if _acts(action, z) else z, place))
                absorbing.append(chosen[-1])
                break
    return chosen


def _acts(action: int, operator: int) -> int:
    return (action & operator).bit_count() & 1


def _contain(pairs: list[tuple[int, int]], action: int, fixer: int) -> int:
    """Multiply `fixer` into every operator that the error acts on.

    Returns what the fixer's partner must be multiplied by to commute with them all again.
    """
    repair = 0
    for i, (x, z) in enumerate(pairs):
        if action & (x | z):
            on_x, on_z = _acts(action, x), _acts(action, z)
            pairs[i] = x ^ fixer * on_x, z ^ fixer * on_z
            repair ^= z * on_x ^ x * on_z
    return repair
