"""One block's search: it poses the block's sectors to a planner, and says which weight comes next."""

from collections.abc import Iterator, Sequence

from codequest_gpu.algebra import gf2
from codequest_gpu.backends.protocol import Backend
from codequest_gpu.codes import css
from codequest_gpu.codes.blocks import Block
from codequest_gpu.codes.logical_errors import LogicalErrors, OneKind
from codequest_gpu.codes.sector import Sector, sectors_of
from codequest_gpu.codes.structure import BlockStructure
from codequest_gpu.distance.bound import Reason
from codequest_gpu.distance.engines.base import Saved
from codequest_gpu.distance.options import SearchOptions
from codequest_gpu.distance.planner import Planner
from codequest_gpu.distance.search import ProblemSearch
from codequest_gpu.distance.sweeps.sweep import Runner


class BlockSearch:
    """It counts two kinds of error, which in a CSS code are X and Z. Where it has one sector, that holds both."""

    def __init__(
        self,
        block: Block,
        backend: Backend,
        options: SearchOptions,
        permutations: Sequence[Sequence[int]],
        runner: Runner,
    ) -> None:
        """Settles weights 1 and 2. `permutations` of the physical qubits are expected to be symmetries."""
        splits = options.reductions.css or options.xz
        # Any other split is too much work for a block that weights 1 and 2 may settle.
        self._sectors = sectors_of(block, css.find_split(block)) if block.css and splits else None
        lightest = [error for own in self._sectors or [Sector(block)] for error in own.problem.lightest_errors()]
        self.block, self.basis = block, LogicalErrors(block, lightest)
        self._backend, self._options, self._permutations, self._runner = backend, options, permutations, runner
        self.planner: Planner | None = None  # from the first `advance` on; until then, `_start` says what is known
        self._start: Saved = {"lower_bounds": [3, 3], "toolkit": None}
        # Whatever the basis's ceiling, the errors of each kind that are lighter than this are to be searched.
        self.kind_caps = [0, 0]

    @property
    def lower_bounds(self) -> list[int]:
        """Every error of the kind that is lighter acts as some product of kept errors that are no heavier."""
        bounds = self.planner.lower_bounds if self.planner else self._start["lower_bounds"]
        return [bounds[0], bounds[-1]]

    @property
    def lower_bound(self) -> int:
        return min(self.lower_bounds)

    def _open_weights(self) -> list[int | None]:
        """For each kind, the next weight to search."""
        basis, ceiling, caps = self.basis, self.basis.ceiling, self.kind_caps
        return [
            bound if bound < ceiling or (bound < caps[kind] and bound < basis.lightest_of(kind).weight) else None
            for kind, bound in enumerate(self.lower_bounds)
        ]

    @property
    def next_weight(self) -> int | None:
        """None once the block is settled."""
        return min(filter(None, self._open_weights()), default=None)

    def advance(self) -> Iterator[None]:
        """Search the next weight in one sector. Yields between batches."""
        planner = self.planner = self.planner or self._pose()
        weights = self._open_weights()
        if weight := min(filter(None, weights), default=None):
            yield from planner.advance(-weights.index(weight))

    @property
    def sectors(self) -> list[Sector]:
        if not self._sectors:
            self._sectors = sectors_of(self.block, css.find_split(self.block) if self._options.reductions.css else None)
        return self._sectors

    def _pose(self) -> Planner:
        sectors, basis, options = self.sectors, self.basis, self._options
        shared = self._backend, options, self._runner
        searches = [
            ProblemSearch(sector.problem, OneKind(basis, kind) if options.xz else basis, *shared, kind)
            for kind, sector in enumerate(sectors)
        ]
        self._structure = BlockStructure(basis, sectors, searches)
        planner, bounds, saved = Planner(searches, self._structure), self._start["lower_bounds"], self._start["toolkit"]
        if saved and saved["split"] == self._structure.split:
            self._structure.restore(saved)
            planner.restore(saved)
        else:  # under another split the kinds are others, so only the lesser bound holds
            bounds = [min(bounds)] * 2
            self._structure.add_permutations(self._permutations)
        for search, bound in zip(searches, bounds, strict=False):
            search.bound.rise(bound - 1, Reason.CHECKPOINT)
        return planner

    def save(self) -> Saved:
        return {
            "positions": self.block.positions,
            "errors": gf2.packed([error.label for error in self.basis.errors if error.weight > 2]),
            "lower_bounds": self.lower_bounds,
            "toolkit": self._structure.save() | self.planner.save() if self.planner else self._start["toolkit"],
        }

    def restore(self, saved: Saved) -> None:
        """Before the first `advance`. The errors are checked like any others."""
        self.basis.offer(gf2.from_words(saved["errors"]))
        self._start = saved
