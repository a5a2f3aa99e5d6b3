"""Orders of measurements that are not CSS, against all orders and Stim's flows."""

import random
import re
from itertools import permutations

import pytest
import stim
from support import brute, random_codes
from support.memories import MEANS, QUICK, audit

import codequest_gpu as cq
from codequest_gpu.algebra import pauli
from codequest_gpu.algebra.pauli import Paulis
from codequest_gpu.memories import order
from codequest_gpu.memories.measured import MeasuredCode

TRIANGLE = ["XXII", "IYYI", "ZIZI"]  # each two anticommute, and all three make a stabilizer


def determined(rows):
    circuit = stim.Circuit()
    for row in rows:
        circuit.append("MPP", stim.target_combined_paulis(stim.PauliString(row)))
    return circuit.count_determined_measurements(unknown_input=True)


def seeded(seed):
    rng = random.Random(seed)
    while True:
        rows = random_codes.sparse(5, 5, rng)
        if brute.profile(rows):
            code = MeasuredCode(Paulis.from_strings(rows), MEANS.backend)
            if not code.is_css and any(row not in code.measurements for row in code.stabilizers):
                return rows, code


@pytest.mark.parametrize("seed", range(12))
def test_what_an_order_infers_is_what_stim_finds(seed):
    rows, code = seeded(seed)
    for sequence in random.Random(seed).sample(list(permutations(range(5))), 10):
        inferred = order.inferred_stabilizers(code, list(sequence))
        taken = [rows[i] for i in sequence] * 2
        known = [determined([*taken, own]) > determined(taken) for own in pauli.to_strings(code.stabilizers, 5)]
        assert all(known) == (len(inferred) == len(code.code.stabilizers))
        assert all(determined([*taken, own]) > determined(taken) for own in pauli.to_strings(inferred, 5))


def test_an_order_is_found_whenever_there_is_one():
    verdicts = set()
    for rows, code in map(seeded, range(40)):
        counts = [len(order.inferred_stabilizers(code, list(own))) for own in permutations(range(5))]
        verdicts.add((exists := max(counts) == len(code.code.stabilizers), min(counts) == max(counts)))
        if exists:
            audit(cq.memory_circuit(rows, rounds=3, time_limit=0, **QUICK), rows, 3)
        else:
            with pytest.raises(cq.InputError, match="no order"):
                order.layers_of(code, None)
    assert {(True, False), (False, True)} <= verdicts  # some need the right order, and some have none


def test_the_refusal_names_the_stabilizer_and_its_advice_works():
    with pytest.raises(cq.InputError, match=re.escape("the stabilizer Y0 Z1 X2 can be inferred")):
        cq.memory_circuit(TRIANGLE, **QUICK)
    audit(cq.memory_circuit([*TRIANGLE, "YZXI"], rounds=2, **QUICK), [*TRIANGLE, "YZXI"], 2)


def test_the_honeycomb_model_beside_idle_qubits_takes_three_layers_or_more():
    placed = {"pattern": "X(1, 1, 0); Y(x, 1, 0); Z(y, 1, 0)", "periods": (2, 0, 0, 2)}
    memory = cq.build_memory(**placed, rounds=3, **QUICK)
    audit(memory.circuit, cq.solve(**placed).generators.strings(), 3)
    assert len(memory.schedule["layers"]) >= 3


@pytest.mark.parametrize(
    ("rows", "text", "cause"),
    [
        (random_codes.FIVE_QUBIT, "XZ", "is for CSS measurements"),
        (random_codes.STEANE, "XX", "leaves out the Z"),
        (random_codes.STEANE, "XYZ", "letters X and Z"),
        (random_codes.STEANE, "", "letters X and Z"),
        (random_codes.STEANE, "XZ" * 9, "up to 16"),
    ],
)
def test_a_wrong_order_is_refused(rows, text, cause):
    with pytest.raises(cq.InputError, match=cause):
        cq.memory_circuit(rows, order=text, **QUICK)
