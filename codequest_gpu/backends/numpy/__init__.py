"""The backend that needs no compiler. It shares no arithmetic with the kernels, so it checks them."""

from codequest_gpu.backends.jobs.patterns import PatternSpace
from codequest_gpu.backends.numpy.collisions import find_collisions
from codequest_gpu.backends.numpy.joins import join_tables
from codequest_gpu.backends.numpy.patterns import NumpyPatternSieve
from codequest_gpu.backends.numpy.products import search_products
from codequest_gpu.backends.numpy.sieve import NumpySieve
from codequest_gpu.backends.numpy.tasks import walk_tasks
from codequest_gpu.backends.numpy.witnesses import find_witnesses
from codequest_gpu.backends.protocol import Backend, Sieve, Space, Tuning


class NumpyBackend:
    """A `Backend` on one thread. Its sieves only rule candidates out, and leave the others undecided."""

    name = "numpy"
    detail = "1 thread"
    account = ""
    threads = 1
    tuning = Tuning(
        candidate_seconds=3e-9,
        node_seconds=5e-6,
        sum_seconds=4e-7,
        entry_seconds=200e-9,
        pair_seconds=2e-9,
        max_tails=120_000,
        tasks=1,
        pass_entries=200_000,
    )

    products = staticmethod(search_products)
    clusters = staticmethod(walk_tasks)
    collisions = staticmethod(find_collisions)
    witnesses = staticmethod(find_witnesses)
    joins = staticmethod(join_tables)

    def sieve(self, space: Space) -> Sieve:
        return NumpyPatternSieve(space) if isinstance(space, PatternSpace) else NumpySieve(space)

    def workers(self) -> list[Backend]:
        return [self]

    def release(self) -> None:
        pass
