"""One code's search from start to end, with its checkpoint and on its machines."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from codequest_gpu import interrupts, stopping
from codequest_gpu.algebra import pauli
from codequest_gpu.algebra.factoring import factorize
from codequest_gpu.algebra.pauli import Paulis
from codequest_gpu.api.arguments import NOTIFY
from codequest_gpu.api.machines import Machines
from codequest_gpu.backends.protocol import Backend
from codequest_gpu.codes import small
from codequest_gpu.codes.result import Bounds, SearchProgress, SolveResult
from codequest_gpu.codes.solver import Solver
from codequest_gpu.distance.engines.base import Saved
from codequest_gpu.distance.options import Reductions, SearchOptions
from codequest_gpu.distance.sweeps.sweep import Runner, Sweep
from codequest_gpu.errors import ClusterError, InputError, OutOfReachError
from codequest_gpu.machine.choice import open_backend, open_host, thread_count, working
from codequest_gpu.notices import Notify, quiet
from codequest_gpu.options import AnswerOptions, SolverOptions
from codequest_gpu.options.definition import Options, option

if TYPE_CHECKING:
    from codequest_gpu.distance.checkpoint import Checkpoint


class Interrupted(KeyboardInterrupt):
    """The `KeyboardInterrupt` that Ctrl-C raises during a search.

    Attributes:
        result: What the function would have returned, with the bounds that were proven and the shots that were taken.
    """

    def __init__(self, result: Any) -> None:
        super().__init__()
        self.result = result


class Question(AnswerOptions):
    """What is asked of each code, and how to search for it. It goes to the processes of the pool."""

    options: SearchOptions

    def __post_init__(self) -> None:
        options = self.options
        searches = {"distance_only": options.distance_only, "at_least": options.at_least, "xz": options.xz}
        if self.demote_below and (name := next((name for name, given in searches.items() if given), None)):
            raise InputError(f"`demote_below=` needs the distance of every qubit, so `{name}=` does not go with it")
        others = {"checkpoint": options.resumable, "demote_below": self.demote_below, "count": self.count}
        for name, given in (searches | others).items():
            if given and not self.optimize:
                raise InputError(f"`{name}=` asks for a search, and `optimize=False` for none; give one of them")

    @property
    def _is_narrow(self) -> bool:
        return bool(self.options.distance_only or self.options.at_least)

    @property
    def lightens(self) -> bool:
        if self.light_stabilizers is None:
            return self.stabilizer_products or not self._is_narrow
        return self.light_stabilizers

    def suits_small_codes(self, resources: "Resources") -> bool:
        """Whether native code is to try a small code's search before the planner does."""
        is_local = resources.runner is Sweep.alone
        return self.optimize and not self.count and is_local and small.applies(self.options, resources.backend)

    @property
    def is_only_a_search(self) -> bool:
        return not (self.lightens or self.stabilizer_products or self.structure or self.enumerator or self.demote_below)

    def is_answered(self, result: SolveResult) -> bool:
        if result.automorphisms and result.automorphisms.order is None:
            return False
        return self.has_distances(result) and not self.uncounted(result)

    def uncounted(self, result: SolveResult) -> list[str]:
        """The counts that were asked for and are missing."""
        missing = {
            "the number of lightest errors": self.count and result.logical_qubits and result.lightest_errors is None,
            "the enumerators": self.enumerator and not result.enumerators,
        }
        return [name for name, is_missing in missing.items() if is_missing]

    def has_distances(self, result: SolveResult) -> bool:
        if not (self.optimize and result.logical_qubits):
            return True
        return (
            (self._is_narrow or result.exact)
            and (not self.options.distance_only or result.distance is not None)
            and (result.at_least is None or result.at_least.holds is not None)
            and all(own.distance for own in (result.x_distance, result.z_distance) if own)
        )


class Callbacks(Options):
    """How a search reports to its caller."""

    progress: Callable[[Bounds], None] | None = option(None, "Called with the current bounds as the search goes on.")
    status: Callable[[SearchProgress], None] | None = option(
        None, "Called with a `SearchProgress`: the bounds, the weight being searched, and its time left."
    )
    notify: Notify | None = option(None, NOTIFY)


class SolverArguments(Callbacks, SolverOptions):
    """What `solve` and `solve_many` both take."""

    reductions: Reductions | None = option(None, "Which reductions to use; all by default.")


class Resources(NamedTuple):
    """This machine's backend, who runs a sweep, and which backends the Dask workers have used."""

    backend: Backend
    runner: Runner = Sweep.alone
    remote_backends: Callable[[], set[str]] = set


@contextmanager
def opened(machines: Machines, notify: Notify, resumable: bool = False) -> Iterator[Resources]:
    """For any number of searches. `resumable` says that they keep a checkpoint."""
    if not machines.uses_dask:
        with working(machines.open_local(notify), notify) as backend:
            yield Resources(backend)
        return
    from codequest_gpu.parallel.sharing import SharedRunner

    with ExitStack() as stack:
        executor = machines.open_dask(stack, notify, resumable)
        stack.callback(executor.close)
        runner = SharedRunner(executor)
        host = open_backend("numpy") if machines.backend == "numpy" else open_host(thread_count(None))
        yield Resources(host, runner, lambda: runner.backends)


class Search:
    """Of one code. `translations` are permutations of its qubits that may be symmetries."""

    def __init__(
        self, measurements: Paulis, question: Question, resources: Resources, translations: Sequence[Sequence[int]] = ()
    ) -> None:
        self._measurements, self._question, self._resources = measurements, question, resources
        self._translations, self._counts = translations, dict[str, Any]()
        self._small: SolveResult | None = None

    @cached_property
    def solver(self) -> Solver:
        backend, runner, _ = self._resources
        return Solver(self._measurements, backend, self._question.options, self._translations, runner)

    @interrupts.heard_once()
    def run(
        self, callbacks: Callbacks, checkpoint: "Checkpoint | None" = None, saved: list[Saved] | None = None
    ) -> SolveResult:
        """It goes on from the checkpoint, or from what another solver `saved`."""
        if not saved and self._question.suits_small_codes(self._resources) and small.is_small(self._measurements):
            (self._small,) = small.solve_small([self._measurements], self._question.options, 1)
            if self._small and self._question.is_only_a_search:
                return self._small
        solver, keep, notify = self.solver, None, callbacks.notify or quiet

        def report(bounds: Bounds) -> None:
            if keep:
                keep()
            if callbacks.progress:
                callbacks.progress(bounds)
            if callbacks.status:
                callbacks.status(solver.status())

        try:
            with ExitStack() as stack:
                if saved := checkpoint.saved if checkpoint else saved:
                    solver.restore(saved)
                if checkpoint:
                    keep = stack.enter_context(checkpoint.keeping(solver.save, notify))
                if checkpoint and saved:
                    notify(f"Resuming from {checkpoint.path}.")
                if self._question.lightens:
                    solver.lighten_stabilizers()
                if self._question.optimize and not self._small:
                    solver.run(report if keep or callbacks.progress or callbacks.status else None)
            if self._question.count or self._question.enumerator:
                self._count(notify)
            if self._question.structure:
                return self._with_structure(self.result())
        except KeyboardInterrupt:
            raise Interrupted(self.result()) from None
        except (ClusterError, OutOfReachError) as error:
            error.result = self.result()
            raise
        return self.result()

    def _count(self, notify: Notify) -> None:
        """Within what is left of the time limit."""
        solver, result, question = self.solver, self.result(), self._question
        if result.demoted_qubits:  # which makes it another code
            left = max(0, solver.deadline - time.monotonic())
            options, resources = replace(question.options, time_limit=left, distance_only=True), self._resources
            solver = Solver(result.generators, resources.backend, options, self._translations, resources.runner)
            if question.count:
                solver.run()
        with stopping.until(solver.deadline, lambda: False):
            if question.count and result.distance:
                self._counts["lightest_errors"] = solver.count_lightest(result.distance)
            if question.enumerator:
                self._counts["enumerators"] = solver.enumerators(notify)

    def _with_structure(self, result: SolveResult) -> SolveResult:
        from codequest_gpu.equivalence import classes, comparing

        limit, gauge = self._question.options.time_limit, result.generators
        found = comparing.automorphisms(gauge, math.inf if limit is None else time.monotonic() + limit)
        return replace(result, components=tuple(map(tuple, classes.components(gauge))), automorphisms=found)

    def result(self) -> SolveResult:
        result = replace(self.solver.result(), _given=self._measurements)
        if self._small:
            result = replace(
                result,
                gauge_qubits=self._small.gauge_qubits,
                logical_qubits=self._small.logical_qubits,
                at_least=self._small.at_least,
            )
        if self._question.demote_below:
            result = result.demoted(self._question.demote_below)
        if asked := ("lightest_errors",) * self._question.count + ("enumerators",) * self._question.enumerator:
            result = replace(result, _asked=asked, **self._counts)
        if names := self._resources.remote_backends():
            result = replace(result, backend="+".join(sorted(names)))
        if self._question.stabilizer_products:
            given, rows = self._measurements, [pauli.from_text(row, result.qubits) for row in result.stabilizers]
            products = factorize(rows, given)
            result = replace(result, measurements=(*result._written(given),), stabilizer_products=(*products,))
        return result
