"""`solve`: the best code that some measurements implement."""

from collections.abc import Callable

from codequest_gpu import formats
from codequest_gpu.api.arguments import Geometry, Integers, LatticeSource, devices_of, warn
from codequest_gpu.distance.options import Reductions, SearchOptions, parse_size
from codequest_gpu.distance.result import Bounds, SolveResult
from codequest_gpu.distance.solver import Solver
from codequest_gpu.errors import InputError
from codequest_gpu.lattice.letters import parse_labeling
from codequest_gpu.machine.choice import open_backend, working
from codequest_gpu.notices import Notify, quiet


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during the search. `result` holds the bounds that were proven until then."""

    def __init__(self, result: SolveResult) -> None:
        super().__init__()
        self.result = result


def solve(
    operators: object = None,
    *,
    format: str | None = None,
    layout: str | None = None,
    qubits: int | None = None,
    first_index: int | None = None,
    hx: object = None,
    hz: object = None,
    tiling: str | None = None,
    lattice: LatticeSource | None = None,
    graph: object = None,
    radius: int | str | None = None,
    periods: Integers | None = None,
    cell: Integers | None = None,
    labeling: str | None = None,
    optimize: bool = True,
    distance_only: bool = False,
    engine: str = "auto",
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
    seed: int = 0,
    reductions: Reductions | None = None,
    backend: str = "auto",
    threads: int | None = None,
    device: Integers | int | None = None,
    progress: Callable[[Bounds], None] | None = None,
    notify: Notify | None = None,
) -> SolveResult:
    """The code of some Pauli measurements, with the distance of every logical qubit.

    Give `operators` (strings, a `Path`, a binary matrix, or Stim, qLDPC or Qiskit objects), or `hx` and
    `hz`, or a `labeling` of a tiling, lattice or graph. `qubits` is their number, if the last are idle, and
    `first_index` what operators such as "X1 X2" count from. After `time_limit` seconds the result holds
    bounds and is not `exact`. With `distance_only` the search ends as soon as `distance` is known.
    `progress` gets the current bounds, and `notify` messages for a person.
    """
    options = SearchOptions(
        engine, time_limit, parse_size(memory_limit), seed, reductions or Reductions(), distance_only
    )
    if distance_only and not optimize:
        raise InputError("--distance-only asks for a search, and --no-optimize for none; give one of them")
    geometry = Geometry(tiling, lattice, graph, radius, periods, cell)
    check_one_source(operators, hx, hz, geometry, labeling)
    translations = []
    if labeling is not None:
        if qubits is not None or first_index is not None:
            raise InputError("--qubits and --first-index describe given operators; a lattice numbers its own qubits")
        torus = geometry.torus(notify)
        paulis = torus.measurements(parse_labeling(labeling, torus.lattice))
        translations = torus.translations()
    else:
        if operators is None:
            measurements = formats.css_from_python(hx, hz, qubits=qubits)
        else:
            measurements = formats.from_python(
                operators, format=format, layout=layout, qubits=qubits, first_index=first_index
            )
        warn(measurements.notes, notify)
        paulis = measurements.paulis

    with working(open_backend(backend, threads, devices_of(device), notify or quiet), notify or quiet) as opened:
        solver = Solver(paulis, opened, options, translations)
        try:
            if optimize:
                solver.run(progress)
        except KeyboardInterrupt:
            raise Interrupted(solver.result()) from None
        return solver.result()


def check_one_source(operators: object, hx: object, hz: object, geometry: Geometry, labeling: str | None) -> None:
    on_lattice = labeling is not None or any(value is not None for value in vars(geometry).values())
    if (hx is None) != (hz is None):
        raise InputError("--hx and --hz go together; give both")
    if (operators is not None) + (hx is not None) + on_lattice != 1:
        raise InputError("give the measurements in one way: as operators, as --hx and --hz, or as a --labeling")
    if on_lattice and labeling is None:
        geometry.tori(quiet)  # a wrong name is the first thing to report
        raise InputError("give the measurements on the lattice with --labeling, or try all of them with `scan`")
