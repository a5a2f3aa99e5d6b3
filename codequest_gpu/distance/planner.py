"""One block's search: weight by weight and sector by sector, the steps in their order."""

from collections.abc import Iterator, Sequence
from functools import cached_property

from codequest_gpu.backends.protocol import Backend
from codequest_gpu.distance import steps
from codequest_gpu.distance.ledger import Ledger
from codequest_gpu.distance.level import Level, Toolkit
from codequest_gpu.distance.options import SearchOptions
from codequest_gpu.distance.reductions.blocks import Block
from codequest_gpu.distance.sector import Sector


class BlockSearch:
    def __init__(
        self, block: Block, backend: Backend, options: SearchOptions, permutations: Sequence[Sequence[int]]
    ) -> None:
        """Settles weights 1 and 2. `permutations` of the physical qubits are expected to be symmetries."""
        self.block, self.ledger = block, Ledger(block, Sector(block).problem.lightest_errors())
        self._backend, self._options, self._permutations = backend, options, permutations
        # Every undetectable error lighter than this acts as some product of kept errors that are no heavier.
        self.lower_bound = 3

    @property
    def settled(self) -> bool:
        return self.ledger.ceiling <= self.lower_bound

    @cached_property
    def _toolkit(self) -> Toolkit:
        return Toolkit(self.ledger, self._backend, self._options, self._permutations)

    def advance(self) -> Iterator[None]:
        """Raise the lower bound, or settle the block. Yields between batches."""
        searches = self._toolkit.searches
        for search in searches:
            level = Level(self._toolkit, search, self.lower_bound)
            while not level.done:
                for step in steps.STEPS:
                    for _ in step(level) or ():
                        if self.settled:
                            return
                        yield
                    if level.done:
                        break
        exhausted = min(search.problem.exhausted for search in searches if not search.sector.mirrored)
        # An engine may get ahead of the weight asked for, but looks for nothing at the ceiling or above it.
        self.lower_bound = min(exhausted + 1, self.ledger.ceiling)
