import random

import pytest
from benchmarks import codes
from support import brute, random_codes

import codequest_gpu

pytestmark = pytest.mark.filterwarnings("ignore::codequest_gpu.InputWarning")


@pytest.mark.parametrize("qubits", [1, 2, 5, 17, 63, 64, 65, 127, 128, 129])
@pytest.mark.parametrize("seed", range(4))
def test_theorem_1_holds_for_any_measurements(qubits, seed):
    rng = random.Random(seed)
    rows = random_codes.sparse(qubits, rng.randint(1, 2 * qubits), rng)
    if seed % 2 and qubits > 4:
        rows = codes.dense(qubits, 2, seed, gauge=qubits // 3)
    rows += [random_codes.multiply(rng.choice(rows), rng.choice(rows)), "I" * qubits, rows[0]]
    brute.assert_valid(codequest_gpu.solve(rows, optimize=False), rows)


def test_no_logical_qubits_is_a_result():
    result = codequest_gpu.solve(["XX", "ZZ"])
    assert (result.logical_qubits, result.distance, result.profile, result.exact) == ((), None, {}, True)
