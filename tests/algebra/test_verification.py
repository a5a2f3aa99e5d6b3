import ast
import copy
import random
from pathlib import Path

import pytest
import stim

from codequest_gpu.algebra import verification
from codequest_gpu.errors import InputError

MEASUREMENTS = ["XXII", "IIXX", "ZIZI", "IZIZ"]
RESULT = {
    "qubits": 4,
    "stabilizers": ["XXXX", "ZZZZ"],
    "gauge_qubits": [{"x": "XXII", "z": "ZIZI"}],
    "logical_qubits": [{"x": "XIXI", "z": "ZZII", "distance": 2, "lower_bound": 2, "upper_bound": 2, "error": "ZZII"}],
    "distance": 2,
    "profile": {"2": 1},
    "exact": True,
    "backend": "cpu",
}
BOUNDED = {"distance": None, "profile": None, "exact": False}


def failed(changes, qubit=None, measurements=MEASUREMENTS):
    result = copy.deepcopy(RESULT)
    result["logical_qubits"][0] |= qubit or {}
    return {check.name for check in verification.verify(result | changes, measurements) if check.failure}


def test_sound_results_pass():
    assert not failed({})
    assert not failed({}, {"error": "IIZZ"})
    bounds = [{"lower_bound": 1, "upper_bound": 2, "qubits": 1}]
    assert not failed(BOUNDED | {"bounds": bounds}, {"lower_bound": 1, "distance": None})
    no_logical = {
        "stabilizers": ["XXXX", "ZZZZ", "ZZII"],
        "logical_qubits": [],
        "distance": None,
        "profile": {},
    }
    assert not failed(no_logical, measurements=[*MEASUREMENTS, "ZZII"])


@pytest.mark.parametrize(
    ("changes", "qubit", "checks"),
    [
        ({"stabilizers": ["XXX", "ZZZZ"]}, {}, {"operators"}),
        ({}, {"error": "ZZI0"}, {"operators"}),
        ({}, {"x": "XIIX"}, {"commutation"}),
        ({}, {"z": "XXXX"}, {"commutation", "independence"}),
        ({"stabilizers": ["XXXX", "ZZZZ", "YYYY"]}, {}, {"independence"}),
        ({"gauge_qubits": []}, {}, {"independence", "span"}),
        ({}, {"error": "ZYII"}, {"witnesses"}),
        ({}, {"error": "XIXI"}, {"witnesses"}),
        ({}, {"error": "YYXX"}, {"witnesses"}),
        (
            {"distance": 4, "profile": {"4": 1}},
            {"error": "YYXX", "distance": 4, "lower_bound": 4, "upper_bound": 4},
            {"bounds"},
        ),
        ({}, {"distance": 3}, {"summary"}),
        ({"distance": 3}, {}, {"summary"}),
        ({"profile": {"2": 2}}, {}, {"summary"}),
        ({"exact": False}, {}, {"summary"}),
        ({}, {"lower_bound": 1}, {"summary"}),
        (BOUNDED | {"bounds": []}, {"lower_bound": 1, "distance": None}, {"summary"}),
    ],
)
def test_each_fault_fails_its_check(changes, qubit, checks):
    assert failed(changes, qubit) == checks


@pytest.mark.parametrize("measurements", [MEASUREMENTS[:3], [*MEASUREMENTS, "ZZII"], ["XXIII"]])
def test_other_measurements_fail_the_span(measurements):
    assert failed({}, measurements=measurements) == {"span"}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"qubits": "4"}, "qubits has the wrong type"),
        ({"stabilizers": [1]}, r"stabilizers\[0\]"),
        ({"gauge_qubits": [{"x": "XXII"}]}, r"gauge_qubits\[0\].z is missing"),
        ({"logical_qubits": [None]}, "missing"),
    ],
)
def test_what_is_no_result_is_bad_input(changes, message):
    with pytest.raises(InputError, match=message):
        failed(changes)


def test_commutation_agrees_with_stim():
    rng = random.Random(1)
    strings = ["".join(rng.choices("IXYZ", k=600)) for _ in range(20)]
    operators = [stim.PauliString(string) for string in strings]
    expected = [{j for j, b in enumerate(operators) if not a.commutes(b)} for a in operators]
    assert list(verification._anticommuting(strings, strings)) == expected


def test_no_arithmetic_is_shared_with_the_search():
    tree = ast.parse(Path(verification.__file__).read_text())
    modules = {node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)}
    assert {module for module in modules if "codequest_gpu" in module} == {"codequest_gpu.errors"}
