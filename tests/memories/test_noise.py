"""The noise models, on circuits small enough to write out."""

import pytest
import stim
from benchmarks import codes
from support.memories import QUICK, ticks_of

import codequest_gpu as cq
from codequest_gpu.memories.noise import MODELS, with_noise

PLAIN = stim.Circuit("""
    R 0 1
    RX 2
    TICK
    REPEAT 2 {
        H 0
        TICK
        TICK
        CX 2 1
        TICK
        MRX 2
        CX rec[-1] 0
        DETECTOR rec[-1]
        TICK
    }
    MY 0
    TICK[noiseless]
    MPP X0*Z1
""")


def test_uniform():
    assert with_noise(PLAIN, MODELS["uniform"], 0.01) == stim.Circuit("""
        R 0 1
        X_ERROR(0.01) 0 1
        RX 2
        Z_ERROR(0.01) 2
        TICK
        REPEAT 2 {
            H 0
            DEPOLARIZE1(0.01) 0 1 2
            TICK
            TICK
            CX 2 1
            DEPOLARIZE2(0.01) 2 1
            DEPOLARIZE1(0.01) 0
            TICK
            MRX(0.01) 2
            Z_ERROR(0.01) 2
            CX rec[-1] 0
            DETECTOR rec[-1]
            DEPOLARIZE1(0.01) 0 1
            TICK
        }
        MY 0
        TICK[noiseless]
        MPP(0.01) X0*Z1
        DEPOLARIZE1(0.01) 2
    """)


def test_si1000():
    plain = stim.Circuit("R 0 1\nTICK\nH 0\nTICK\nCZ 0 2\nTICK\nM 2")
    assert with_noise(plain, MODELS["si1000"], 0.01) == stim.Circuit("""
        R 0 1
        X_ERROR(0.02) 0 1
        DEPOLARIZE1(0.001) 2
        DEPOLARIZE1(0.02) 2
        TICK
        H 0
        DEPOLARIZE1(0.001) 0 1 2
        TICK
        CZ 0 2
        DEPOLARIZE2(0.01) 0 2
        DEPOLARIZE1(0.001) 1
        TICK
        M(0.05) 2
        DEPOLARIZE1(0.001) 0 1
        DEPOLARIZE1(0.02) 0 1
    """)


def test_noise_comes_between_gates_that_stim_has_joined():
    noisy = with_noise(stim.Circuit("CX 2 0 3 4\nCX 2 1\nMR 0 0"), MODELS["uniform"], 0.01)
    assert noisy == stim.Circuit("""
        CX 2 0 3 4
        DEPOLARIZE2(0.01) 2 0 3 4
        CX 2 1
        DEPOLARIZE2(0.01) 2 1
        MR(0.01) 0
        X_ERROR(0.01) 0
        MR(0.01) 0
        X_ERROR(0.01) 0
    """)


def test_the_distance_does_not_depend_on_a_strength_that_stim_rounds_to_nothing():
    assert cq.build_memory(["XXXX", "ZZZZ"], order="XZ", noise=1e-17, **QUICK).circuit_distance.distance == 1


def test_a_gate_on_many_qubits_is_refused():
    with pytest.raises(cq.InputError, match="no SPP"):
        with_noise(stim.Circuit("SPP X0*X1*X2"), MODELS["uniform"], 0.01)


def test_noise_changes_nothing_else():
    noisy, plain = (cq.memory_circuit(codes.surface(3, 3), noise=noise, **QUICK) for noise in (0.002, 0))
    assert noisy.without_noise() == plain != noisy


@pytest.mark.parametrize("more", [{}, {"shared_ancillas": True}, {"order": "XXZZ"}], ids=str)
def test_under_si1000_measurements_and_resets_have_ticks_of_their_own(more):
    circuit = cq.memory_circuit(codes.surface(3, 3), noise_model="si1000", rounds=4, **more, **QUICK)
    kinds = [{own.name.rstrip("XYZ") for own in tick} for tick in ticks_of(circuit)[0] if tick]
    assert all(own in ({"C"}, {"M"}, {"R"}) for own in kinds)
    assert kinds.count({"M"}) == (8 if more else 4)
