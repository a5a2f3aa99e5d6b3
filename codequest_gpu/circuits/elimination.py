"""Errors that span all, from an information set that is grown outwards. It takes time and memory near the model's own.

A fault with just one detector that is not yet *reached* reaches it, as an edge does in a breadth-first tree. Where no
such fault is left, a detector is reached for nothing and called *free*. Each reached detector is then a known sum of
faults, up to free detectors. Any other fault closes a cycle up to those, and only that much is eliminated densely.
"""

from collections import deque
from collections.abc import Iterator

from codequest_gpu.algebra import gf2
from codequest_gpu.circuits.model import Model
from codequest_gpu.stopping import poll


class Elimination:
    """Of a model in which every fault flips a detector. It starts at the detector `first`."""

    def __init__(self, model: Model, first: int = 0) -> None:
        self._model, self._first = model, first
        self._syndromes = model.syndromes.lists()
        self._reaching: list[tuple[int, int]] = []  # each detector that is not free, with its fault, in order
        self._closing: list[int] = []  # the faults whose cycles are independent on the free detectors

    def logical_errors(self) -> Iterator[tuple[int, list[int]]]:
        """Errors whose actions are a basis of all: each action, and the faults that `error` makes it from."""
        shift, actions, basis = self._model.observables, gf2.Span(), dict[int, tuple[int, int]]()
        for fault, rest in self._cycles():
            used = 0
            while rest >> shift and (pivot := basis.get(rest.bit_length())):
                rest, used = rest ^ pivot[0], used ^ pivot[1]
            if rest >> shift:
                basis[rest.bit_length()] = rest, used | 1 << len(self._closing)
                self._closing.append(fault)
            elif actions.add(rest):
                yield rest, [fault, *(self._closing[i] for i in gf2.bits(used))]

    def error(self, closing: list[int]) -> list[int]:
        faults, syndrome = list(closing), set[int]()
        for fault in closing:
            syndrome.symmetric_difference_update(self._syndromes[fault])
        for detector, fault in reversed(self._reaching):
            if detector in syndrome:
                syndrome.symmetric_difference_update(self._syndromes[fault])
                faults.append(fault)
        return faults

    def _cycles(self) -> Iterator[tuple[int, int]]:
        """Each fault that reaches nothing, with what its cycle flips: observables, and above them free detectors."""
        model, syndromes = self._model, self._syndromes
        checks, actions, unreached = model.syndromes.transposed, model.action_rows, model.syndromes.sizes.tolist()
        sums: list[int | None] = [None] * model.detectors
        ready, touched, free = deque[int](), deque[int](), 1 << model.observables

        def reach(detector: int, flipped: int) -> None:
            poll()
            sums[detector] = flipped
            for fault in checks[detector].tolist():
                if unreached[fault] == len(syndromes[fault]):
                    (ready if unreached[fault] <= 2 else touched).append(fault)
                elif unreached[fault] == 2:
                    ready.append(fault)
                unreached[fault] -= 1

        for root in (self._first, *range(model.detectors)):
            if sums[root] is None:
                reach(root, free)
                free <<= 1
            while ready or touched:
                if ready:
                    fault = ready.popleft()
                    flipped, last = actions[fault], -1
                    for detector in syndromes[fault]:
                        if (own := sums[detector]) is None:
                            last = detector
                        else:
                            flipped ^= own
                    if last >= 0:
                        self._reaching.append((last, fault))
                        reach(last, flipped)
                    elif flipped:
                        yield fault, flipped
                elif unreached[touched[0]]:
                    reach(next(own for own in syndromes[touched[0]] if sums[own] is None), free)
                    free <<= 1
                else:
                    touched.popleft()


def some_logical_error(model: Model, first: int = 0) -> list[int] | None:
    """The first that turns up around that detector; None if the model has none."""
    elimination = Elimination(model, first)
    return next((elimination.error(closing) for _, closing in elimination.logical_errors()), None)
