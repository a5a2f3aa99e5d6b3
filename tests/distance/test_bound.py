"""The one place where a lower bound rises, and the reasons that reach it."""

import ast
from pathlib import Path
from types import SimpleNamespace

import pytest
from benchmarks import codes
from support import brute

import codequest_gpu
from codequest_gpu.algebra.pauli import Paulis
from codequest_gpu.backends.cpu import CpuBackend
from codequest_gpu.codes.solver import Solver
from codequest_gpu.distance.bound import LowerBound, Proof, Reason
from codequest_gpu.distance.options import Reductions, SearchOptions
from codequest_gpu.errors import CheckFailedError


def bound_under(ceiling):
    bound = LowerBound(SimpleNamespace(ceiling=ceiling))
    bound.rise(2, Reason.EQUAL_SYNDROMES)
    return bound


def test_it_keeps_what_raised_it_and_never_falls():
    bound = bound_under(10)
    for proof in [(3, Reason.CLUSTER), (6, Reason.BZ), (4, Reason.CHECKPOINT), (6, Reason.MIRROR), (7, Reason.PACKING)]:
        bound.rise(*proof)
    assert bound.value == 8
    assert bound.proofs[1:] == (Proof(3, Reason.CLUSTER), Proof(6, Reason.BZ), Proof(7, Reason.PACKING))
    with pytest.raises(AttributeError):
        bound.value = 9


def test_a_search_proves_nothing_of_errors_that_it_did_not_want():
    bound = bound_under(6)
    bound.rise(100, Reason.CYCLES)
    assert bound.value == 6
    bound.rise(8, Reason.CHECKPOINT)  # of a run that wanted them
    assert bound.value == 9


@pytest.mark.parametrize("reason", ["CLUSTER", "SYNDROME", "ORBITS", "PACKING", "EVEN_WEIGHTS"])
def test_a_weight_cannot_be_skipped(reason):
    bound = bound_under(10)
    with pytest.raises(CheckFailedError, match="before weight 3"):
        bound.rise(4, Reason[reason])
    assert bound.value == 3


def solver_of(rows, engine="auto", **more):
    return Solver(Paulis.from_strings(rows), CpuBackend(1), SearchOptions(engine, **more))


def reasons(solver):
    solver.run()
    return [[proof.reason.name for proof in own.bound.proofs] for own in solver._searches[0].planner.searches]


@pytest.mark.parametrize("engine", ["bz", "syndrome", "cluster"])
def test_each_weight_has_its_reason(engine):
    rows = codes.bivariate_bicycle(*codes.BICYCLES[72, 12, 6])
    for own in reasons(solver_of(rows, engine, reductions=Reductions(symmetry=False))):
        assert own[:2] == ["EQUAL_SYNDROMES", "EVEN_WEIGHTS"] and engine.upper() in own
    assert reasons(solver_of(codes.surface(5, 5))) == [["EQUAL_SYNDROMES", "CYCLES"]] * 2


@pytest.mark.parametrize("ahead", [0, 1])
def test_a_sector_takes_the_bound_of_its_mirror_image(eager, ahead):
    rows = codes.bivariate_bicycle(*codes.BICYCLES[90, 8, 10])
    first = solver_of(rows, "cluster", at_least=8, reductions=Reductions(symmetry=False))
    first.run()
    saved = first.save()
    saved[0]["lower_bounds"][1 - ahead] = 4
    second = solver_of(rows, "cluster")
    second.restore(saved)
    own, _ = reasons(second)
    assert own[:3] == ["EQUAL_SYNDROMES", "CHECKPOINT", "MIRROR" if ahead else "CLUSTER"]
    assert second.result().profile == {10: 8}
    brute.assert_valid(second.result(), rows)


def test_few_places_call_it():
    """A new one is a new way to a wrong distance, so it should be a step that yields a proof."""
    root = Path(codequest_gpu.__file__).parent
    callers = {
        str(path.relative_to(root))
        for path in root.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.Attribute) and node.attr in ("rise", "_proofs")
    }
    assert callers == {f"distance/{name}.py" for name in ("bound", "planner", "search")} | {
        "codes/graphlike.py",
        "codes/search.py",
        "codes/stabilizers.py",
        *(f"circuits/{name}.py" for name in ("engines", "folds", "search", "solver", "trellis")),
    }
