"""What the engines are given: columns, each with a syndrome and an action, and somewhere to report errors.

An error is a set of columns whose syndromes cancel. It weighs as many sites as it touches.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from codequest_gpu.algebra import gf2
from codequest_gpu.algebra.gf2 import Words
from codequest_gpu.algebra.permutations import Permutation
from codequest_gpu.distance.reductions.checks import lighten


@dataclass(frozen=True)
class Columns:
    """By ascending site. An error is reported as the sum of its columns' labels, which mean nothing to an engine."""

    sites: list[int]
    labels: list[int]
    syndromes: list[int]
    actions: list[int]

    def __len__(self) -> int:
        return len(self.sites)

    def take(self, chosen: Sequence[int]) -> "Columns":
        fields = (self.sites, self.labels, self.syndromes, self.actions)
        return Columns(*(gf2.Table([field[i] for i in chosen]) for field in fields))

    def labels_of(self, errors: Sequence[int]) -> list[int]:
        return gf2.multiply(errors, self.labels)


@dataclass(frozen=True, eq=False)
class Queries:
    """Linear functions of an action. An error is wanted if one of them is 1 on it and it weighs less than its limit."""

    limits: NDArray[np.int32]  # ascending
    table: list[int]  # the marks of each bit of an action

    def of(self, actions: Sequence[int]) -> list[int]:
        """For each action its marks: the value of every query."""
        return gf2.multiply(actions, self.table)

    def marks(self, actions: Sequence[int]) -> Words:
        return gf2.to_words(self.of(actions), gf2.words_for(len(self.limits)))


class Findings(Protocol):
    """The lightest errors known. With each error it holds its images under the problem's symmetries."""

    @property
    def version(self) -> int:
        """Changes with what is wanted."""

    @property
    def ceiling(self) -> int:
        """No error this heavy is wanted."""

    def queries(self, lightest: int) -> Queries:
        """Those that an error of at least this weight can meet."""

    def offer(self, labels: Sequence[int], wanted: bool = False) -> None:
        """With `wanted`, a kernel has claimed that one of the errors is, and it is a fault if none is."""


class Problem:
    """Columns to search, with what is worked out of them once for all engines."""

    def __init__(self, columns: Columns, planes: int, find_neutrals: Callable[[], Sequence[int]]) -> None:
        """A site has one column, or with two planes three, of which the last is the sum of the others.

        `find_neutrals` lists light errors that have no action, each as a set of columns.
        """
        self.columns, self.planes, self._find_neutrals = columns, planes, find_neutrals
        self.sites = len(columns) // (2 * planes - 1)
        # Generators of a group that keeps errors, weights and what is wanted: on the distinct columns, and on sites.
        self.symmetries: list[Permutation] = []
        self.site_symmetries: list[Permutation] = []
        # Set when a symmetry maps another problem with the same findings onto this one, which then needs no search.
        self.image_of: Problem | None = None

    def save(self) -> dict[str, Words]:
        """The light checks and neutral sets, where they have been looked for."""
        return {name: gf2.packed(vars(self)[name]) for name in ("light_checks", "neutrals") if name in vars(self)}

    def restore(self, saved: dict[str, Words]) -> None:
        vars(self).update({name: gf2.from_words(rows) for name, rows in saved.items()})

    @cached_property
    def firsts(self) -> dict[int, int]:
        """The first column with each non-zero syndrome."""
        firsts: dict[int, int] = {}
        for column, syndrome in enumerate(gf2.polled(self.columns.syndromes)):
            if syndrome:
                firsts.setdefault(syndrome, column)
        return firsts

    def lightest_errors(self) -> list[int]:
        """The labels of errors that span the actions of weights 1 and 2: zero and equal syndromes."""
        columns, errors = self.columns, []
        for syndrome, action, label in zip(columns.syndromes, columns.actions, columns.labels, strict=True):
            if syndrome:
                first = self.firsts[syndrome]
                action, label = action ^ columns.actions[first], label ^ columns.labels[first]
            if action:
                errors.append(label)
        return errors

    @cached_property
    def distinct(self) -> Columns:
        """One column per non-zero syndrome. Beyond weight 2 the others add nothing."""
        return self.columns.take(list(self.firsts.values()))

    @cached_property
    def places(self) -> NDArray[np.intp]:
        """For each column, the distinct one with its syndrome, or -1."""
        place = {syndrome: i for i, syndrome in enumerate(self.firsts)}
        return np.array([place.get(syndrome, -1) for syndrome in self.columns.syndromes])

    @cached_property
    def neutrals(self) -> list[int]:
        """Sets of distinct columns with no syndrome, and with no action but that of errors of weights 1 and 2."""
        whole_sites = [7 << 3 * site for site in range(self.sites)] if self.planes == 2 else []
        return self.as_distinct([*whole_sites, *self._find_neutrals()])

    def as_distinct(self, errors: Sequence[int]) -> list[int]:
        """Sets of columns as sets of the distinct ones, without any that vanish or repeat."""
        owners, columns = gf2.entries(errors)
        places = self.places[columns]
        return gf2.distinct(gf2.from_entries(owners[places >= 0], places[places >= 0], len(errors)))

    @cached_property
    def given_checks(self) -> list[int]:
        """Each check as the set of distinct columns that flip it."""
        syndromes = self.distinct.syndromes
        return gf2.distinct(gf2.transpose(syndromes, max(syndromes, default=0).bit_length()))

    @cached_property
    def light_checks(self) -> list[int]:
        return lighten(self.given_checks, len(self.distinct))

    @property
    def light_check_sites(self) -> list[int]:
        """For a basis of the light checks, the sites that each touches."""
        checks = gf2.select(gf2.independent(self.light_checks), len(self.distinct) + 1, self.places)
        if self.planes == 1:
            return checks
        first, second = (gf2.select(checks, len(self.columns), np.arange(i, len(self.columns), 3)) for i in (0, 1))
        return list(map(int.__or__, first, second))

    def by_planes(self, values: Sequence[int]) -> list[int]:
        """Of a value for each column, those of the first `planes` columns of each site."""
        return [value for i, value in enumerate(values) if self.planes == 1 or i % 3 < 2]

    @cached_property
    def check_span(self) -> gf2.Span:
        return gf2.Span(self.given_checks)

    @cached_property
    def even(self) -> bool:
        """Whether every set of distinct columns without a syndrome has even size."""
        return (1 << len(self.distinct)) - 1 in self.check_span
