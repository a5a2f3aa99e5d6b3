"""What a backend offers. The modules in `jobs` state each search's contract."""

from dataclasses import dataclass
from typing import Protocol

from codequest_gpu.algebra.gf2 import Words
from codequest_gpu.backends.jobs.clusters import AnyJob, Tasks
from codequest_gpu.backends.jobs.collisions import CollisionJob
from codequest_gpu.backends.jobs.joins import JoinJob, Tables
from codequest_gpu.backends.jobs.patterns import PatternSpace
from codequest_gpu.backends.jobs.products import ProductJob
from codequest_gpu.backends.jobs.space import SieveSpace, Sifted
from codequest_gpu.backends.jobs.translations import Ints
from codequest_gpu.backends.jobs.witnesses import WitnessJob

Space = SieveSpace | PatternSpace


@dataclass(frozen=True)
class Tuning:
    """Nominal costs for the planner, and batch shapes.

    They steer the choice of engine, never a distance, and do not depend on the number of threads, so
    neither do the operators that a search finds. They change when a GPU joins a search, so read them for each batch.
    """

    candidate_seconds: float  # per word of a pseudo-product
    node_seconds: float  # per node of the cluster search and check that a column flips
    sum_seconds: float  # per sum of rows in the witness search
    entry_seconds: float  # per set of the syndrome engine
    pair_seconds: float  # per unit of a join's work
    max_tails: int
    tasks: int  # cluster tasks that keep the backend busy
    pass_entries: int  # sets that one pass of the syndrome engine should store
    least_nodes: int = 16  # that a cluster task is given in a batch
    part_bits: int = 0  # of the fewest entries of a join that keep a GPU busy


class Sieve(Protocol):
    """One thread's sieve for one space. A call makes some progress, and returns soon after `seconds`."""

    @property
    def full_batch(self) -> int | None:
        """How many orbits, or numbers of patterns, would fill a GPU; 0 while the host sifts. None if it always does."""

    def sift_range(self, start: int, stop: int, seconds: float) -> Sifted:
        """Judge the numbered candidates that are the least of their orbit."""

    def sift_rows(self, rows: Ints, start: int, seconds: float) -> Sifted:
        """Judge every row of digits, numbering them from `start`. Orbit sizes are left at 0."""


class Backend(Protocol):
    """Runs the jobs. Any two meet the same contracts, so the choice changes no distance."""

    @property
    def name(self) -> str:
        """cuda, cpu or numpy."""

    @property
    def detail(self) -> str:
        """What it runs on, for a person to read."""

    @property
    def account(self) -> str:
        """A sentence on what has done the work so far; empty where there is no choice."""

    @property
    def threads(self) -> int:
        """How many host threads one call may use."""

    @property
    def tuning(self) -> Tuning: ...

    def products(self, job: ProductJob, marks: Words, limits: Ints, start: int, stop: int) -> Words:
        """Search the heads in [start, stop)."""

    def clusters(self, job: AnyJob, marks: Words, tasks: Tasks, budget: int) -> None:
        """Advance each task in place, by at most `budget` nodes."""

    def collisions(self, job: CollisionJob, marks: Words, start: int, stop: int) -> Ints | None:
        """Run the passes in [start, stop)."""

    def witnesses(self, job: WitnessJob, orders: Ints, seed: int) -> Words:
        """Run one chain of information sets from each row of `orders`."""

    def joins(self, job: JoinJob, tables: Tables, modulus: int) -> None:
        """Do the joins in order, in place. A table that one of them reads and does not keep may be left unwritten."""

    def sieve(self, space: Space) -> Sieve: ...

    def workers(self) -> "list[Backend]":
        """One backend for each thread that a scan should run."""

    def release(self) -> None:
        """Give back the GPU memory that it and its workers hold, while none is at work. It can be used again."""
