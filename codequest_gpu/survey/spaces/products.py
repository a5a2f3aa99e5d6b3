"""One product of two codes that were found before. It is a scan of one candidate, which goes to the planner."""

from dataclasses import dataclass

import numpy as np

from codequest_gpu.backends.jobs.patterns import PAIR, Generators
from codequest_gpu.backends.jobs.space import UNDECIDED, Sifted
from codequest_gpu.backends.jobs.translations import Ints
from codequest_gpu.backends.protocol import Sieve
from codequest_gpu.survey.spaces.base import Candidates
from codequest_gpu.survey.spaces.groups import GroupSpace


@dataclass(frozen=True)
class ProductRules:
    """The `pattern` of the product of the codes that are its `factors`."""

    weight: int
    factors: str
    pattern: str
    max_stabilizer_weight: int | None = None


class ProductSpace(GroupSpace):
    kind, rules_type = "product", ProductRules
    size, listing_seconds, judging_seconds = 1, 0, 0

    def own_candidates(self) -> Candidates:
        def sift(sieve: Sieve, start: int, stop: int) -> tuple[Sifted, Ints]:
            survivors = np.zeros(1, dtype=PAIR)
            survivors["verdict"] = UNDECIDED
            return Sifted(1, 1, survivors), np.zeros((1, 0), dtype=np.int32)

        space = self.sieve_space(1, Generators.plain(np.empty((0, 2), dtype=np.int32)), 1, 0)
        return Candidates(space, None, lambda survivors, rows: [(0, self.rules.pattern, 0)], sift=sift)

    @property
    def notes(self) -> list[str]:
        return [*super().notes, f"product {self.rules.factors}"]
