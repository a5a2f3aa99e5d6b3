"""One labeling or pattern on each torus of a store."""

from typing import NamedTuple

from codequest_gpu.codes.result import Bounds
from codequest_gpu.codes.solver import Solver
from codequest_gpu.distance.options import SearchOptions
from codequest_gpu.errors import InputError
from codequest_gpu.machine.choice import open_host, thread_count
from codequest_gpu.store.queries import Filter
from codequest_gpu.store.store import Store
from codequest_gpu.survey.result import Code, code_from
from codequest_gpu.survey.spaces.base import KINDS
from codequest_gpu.survey.spaces.groups import GroupSpace
from codequest_gpu.survey.spec import ScanSpec, StoredScan

SOLVE_SECONDS = 1.0  # for each torus


class Sighting(NamedTuple):
    """One labeling or pattern on one torus. Without a code it is useless there if `judged`, and otherwise unknown."""

    scan: StoredScan
    code: Code | None
    judged: bool

    @property
    def status(self) -> str:
        return "useful" if self.code else "not useful" if self.judged else "not scanned"


def follow(store: Store, wanted: Filter, text: str) -> list[Sighting]:
    """On each scan whose space holds it. Where the store cannot tell whether it is useful, it is solved."""
    scans, located = wanted.scans(store), []
    try:
        kind, words = next((kind, words) for kind in KINDS.values() if (words := kind.scans_for(text)))
        problem = InputError(f"the store has no scan of {words} that matches the filters")
    except InputError as error:  # only a group can give its letters a meaning
        kind, problem = GroupSpace, error
    for scan in scans:
        try:
            if isinstance(scan.spec.space, kind | GroupSpace) and (place := scan.spec.space.locate(text)):
                located.append((scan, store.code(scan, place[0]), *place))
        except InputError as error:
            problem = error if kind.noun == scan.spec.space.noun else problem
    if not located:
        raise problem
    known = {scan.spec.torus: code.bounds for scan, code, _, _ in located if code}
    sightings = []
    for scan, code, stored, number in located:
        spec, judged = scan.spec, True
        if not code and number is not None:
            judged = spec.sample is None and any(start <= number < stop for start, stop in scan.done)
        elif not code:
            if spec.torus not in known:
                known[spec.torus] = _solve(spec, stored)
            code = code_from(scan, stored, 0, known[spec.torus], None) if spec.may_want(known[spec.torus]) else None
        sightings.append(Sighting(scan, code, judged))
    return sightings


def _solve(spec: ScanSpec, text: str) -> Bounds:
    measurements, host = spec.space.measurements(text), open_host(thread_count(None))
    solver = Solver(measurements, host, SearchOptions(time_limit=SOLVE_SECONDS), spec.torus.translations())
    solver.run()
    return solver.bounds()
