"""The orders of the gates as a Boolean formula, which every witness rules some more of out. Glucose solves it."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, permutations, product

import numpy as np

from codequest_gpu.algebra.sparse import Indices
from codequest_gpu.errors import import_extra
from codequest_gpu.memories.hooks import Hook, Witness
from codequest_gpu.memories.measured import MeasuredCode
from codequest_gpu.memories.schedule import Orders
from codequest_gpu.stopping import poll

TRUE = 1  # a literal
_CONFLICTS = 1000  # between two looks at the clock


class Nogoods:
    """The witnesses so far, each with the `cap` of its sector; and their images under some `elements`."""

    def __init__(self, elements: Indices) -> None:
        self._elements = elements
        self.witnesses: list[tuple[Witness, int]] = []
        self.hooks: list[Hook] = []
        self._numbers: dict[Hook, int] = {}
        self._images: dict[Hook, Indices] = {}

    def below(self, target: int, first: int) -> Iterator[Indices]:
        """Sets of hooks that leave a logical error lighter than the target, from the witnesses after the `first` ones.

        Each comes as its images, one a row. A witness stays too light while the savings of the hooks that are taken
        away do not make up what it lacks.
        """
        for (weight, hooks), cap in self.witnesses[first:]:
            found: dict[tuple[Hook, ...], None] = {}
            for start in range(len(hooks) if weight < min(target, cap) else 0):
                spare, kept = min(target, cap) - 1 - weight, []
                for hook in hooks[start:] + hooks[:start]:
                    if hook.saving <= spare:
                        spare -= hook.saving
                    else:
                        kept.append(hook)
                found[tuple(sorted(kept))] = None
            poll()
            yield from (np.column_stack(list(map(self._images_of, own))) for own in found if own)

    def _images_of(self, hook: Hook) -> Indices:
        if hook not in self._images:
            parts = (self._elements[:, list(part)].tolist() for part in hook)
            images = [Hook.of(*own) for own in zip(*parts, strict=True)]
            for image in images:
                if self._numbers.setdefault(image, len(self.hooks)) == len(self.hooks):
                    self.hooks.append(image)
            self._images[hook] = np.array([self._numbers[image] for image in images])
        return self._images[hook]


class OrderFormula:
    """Its solutions are the orders that keep a group, which has these `leaders` of the orbits of the gates."""

    def __init__(self, code: MeasuredCode, leaders: Indices, nogoods: Nogoods) -> None:
        self._solver = import_extra("pysat.solvers", "circuit", "the search for a schedule needs PySAT").Glucose4()
        self._code, self.leaders, self._leaders, self._nogoods = code, leaders, leaders.tolist(), nogoods
        self._variables, self._values = TRUE, [0]
        self._add([TRUE])
        self._pairs: dict[tuple[int, int], int] = {}
        self._hooks: dict[Hook, int] = {}
        self._numbered = np.zeros(0, dtype=np.intp)  # the literal of each of the nogoods' hooks
        self._targets: dict[int, tuple[int, int, set[frozenset[int]]]] = {}
        self._pose()

    def _pose(self) -> None:
        for gates in {frozenset(self._leaders[gate] for gate in own) for own in self._code.gates_of}:
            for a, b in combinations(sorted(gates), 2):
                self._pairs[a, b] = self._new()
                self._pairs[b, a] = -self._pairs[a, b]
            for a, b, c in permutations(sorted(gates), 3):
                if a < min(b, c):
                    self._add([self._pairs[b, a], self._pairs[c, b], self._pairs[a, c]])
            poll()

    def _new(self) -> int:
        self._variables += 1
        return self._variables

    def _add(self, clause: Iterable[int]) -> None:
        self._solver.add_clause(clause)

    def _all_of(self, literals: Sequence[int]) -> int:
        self._add([both := self._new(), *(-literal for literal in literals)])
        for literal in literals:
            self._add([-both, literal])
        return both

    def _before(self, gate: int, other: int) -> int:
        """For two gates of one measurement."""
        return self._pairs[self._leaders[gate], self._leaders[other]]

    def has(self, hook: Hook) -> int:
        """The literal that says whether the orders have it."""
        own = Hook.of(*([self._leaders[gate] for gate in part] for part in hook))
        if own not in self._hooks:
            one, middle, other = hook
            pairs = [*product(one, middle), *product(middle, other)] or product(one, other)
            forwards = [self._before(*pair) for pair in pairs]
            self._hooks[own] = -self._all_of([-self._all_of(forwards), -self._all_of([-each for each in forwards])])
        return self._hooks[own]

    def reaches(self, target: int) -> int:
        """A literal that rules out every witness so far that is lighter than the target."""
        literal, done, clauses = self._targets.get(target) or (self._new(), 0, set())
        for images in self._nogoods.below(target, done):
            if fresh := self._nogoods.hooks[len(self._numbered) :]:
                self._numbered = np.append(self._numbered, list(map(self.has, fresh)))
            for clause in set(map(frozenset, (-self._numbered[images]).tolist())) - clauses:
                clauses.add(clause)
                self._add([-literal, *clause])
        self._targets[target] = literal, len(self._nogoods.witnesses), clauses
        return literal

    def prefer(self, orders: Orders) -> None:
        """Where the solver is free to choose."""
        self._solver.set_phases([self._before(*pair) for order in orders for pair in combinations(order, 2)])

    def solve(self, assumed: Sequence[int], conflicts: int, wished: Sequence[int] = ()) -> bool | None:
        """None if so many conflicts do not tell. Of what is `wished`, it gives up only what stands in the way."""
        # Each literal goes in once: Glucose has room for no more assumptions than variables.
        needed = dict.fromkeys(assumed)
        kept = [literal for literal in dict.fromkeys(wished) if literal not in needed and -literal not in needed]
        while conflicts > 0:
            poll()
            self._solver.conf_budget(_CONFLICTS)
            answer = self._solver.solve_limited([*needed, *kept], expect_interrupt=True)  # leaves Ctrl-C to Python
            if answer:
                self._values = [0, *self._solver.get_model()]
                return True
            if answer is None:
                conflicts -= _CONFLICTS
                continue
            core = set(self._solver.get_core() or ())
            if not (blamed := [literal for literal in kept if literal in core]):
                return False
            kept.remove(blamed[-1])
        return None

    def _holds(self, literal: int) -> bool:
        return (abs(literal) < len(self._values) and self._values[abs(literal)] > 0) == (literal > 0)

    def orders(self) -> Orders:
        """Of the last solution."""
        return [
            sorted(gates, key=lambda gate: sum(self._holds(self._before(own, gate)) for own in gates if own != gate))
            for gates in self._code.gates_of
        ]
