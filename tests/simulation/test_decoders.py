"""Which decoder is chosen, what it is given, and that each one decodes."""

import numpy as np
import pytest
import sinter
import stim
from benchmarks import codes, memories
from support import random_codes
from support.memories import QUICK

import codequest_gpu as cq
from codequest_gpu.formats.circuits.models import error_model
from codequest_gpu.simulation import decoders


def task_of(circuit, decoder="auto", correlated=False):
    return decoders.task_of(circuit, error_model(circuit, "").model, decoder, correlated, {})


@pytest.fixture(scope="module")
def surface():
    return cq.memory_circuit(codes.surface(3, 3), noise=0.002, **QUICK)


def test_matching_is_chosen_only_for_a_graphlike_model(surface):
    assert task_of(surface).decoder == task_of(memories.generated("surface_code:unrotated_memory_x", 3, 3)).decoder
    assert task_of(surface).decoder == "pymatching"
    assert task_of(surface, correlated=True).decoder == "pymatching-correlated"
    for rows in (random_codes.STEANE, random_codes.FIVE_QUBIT):
        assert task_of(cq.memory_circuit(rows, time_limit=0, **QUICK)).decoder == "bposd"


def test_matching_is_refused_where_faults_do_not_split():
    circuit = stim.Circuit("X_ERROR(0.1) 0\nM 0\n" + "DETECTOR rec[-1]\n" * 3 + "OBSERVABLE_INCLUDE(0) rec[-1]")
    with pytest.raises(cq.InputError, match="PyMatching needs"):
        task_of(circuit, "pymatching")


def test_the_other_basis_is_dropped_unless_it_is_asked_for(surface):
    assert [task_of(surface, "bposd", own).circuit.num_detectors for own in (False, True)] == [16, 24]


def test_the_bases_of_a_code_with_heavy_stabilizers_are_told_apart():
    """Its X faults lie in groups of detectors that lighter faults have not joined."""
    circuit = cq.memory_circuit(
        pattern="X(1+x^2*y^2+y^10); Z(1+x*y^3+x^2*y^3+x*y^6)", periods="4,0,0,12", time_limit=0, **QUICK
    )
    assert task_of(circuit).circuit.num_detectors < 0.6 * circuit.num_detectors


@pytest.mark.parametrize("name", ["bposd", "lsd", "tesseract"])
def test_each_decoder_does_about_as_well_as_matching(surface, name):
    if name == "tesseract":
        pytest.importorskip("tesseract_decoder")
    task, custom = task_of(surface, name), decoders.custom_decoders({name})
    events, flips = task.circuit.compile_detector_sampler(seed=0).sample(
        10_000, separate_observables=True, bit_packed=True
    )

    def failures(decoder):
        compiled = decoder.compile_decoder_for_dem(dem=task.detector_error_model)
        return np.count_nonzero(compiled.decode_shots_bit_packed(bit_packed_detection_event_data=events) != flips)

    assert failures(custom[name]) < 1.5 * failures(sinter.BUILT_IN_DECODERS["pymatching"]) < np.count_nonzero(flips) / 3


@pytest.mark.parametrize("name", ["bposd", "lsd"])
def test_ldpc_takes_a_model_with_no_more_faults_than_detectors(name):
    compiled = decoders.custom_decoders({name})[name].compile_decoder_for_dem(
        dem=stim.DetectorErrorModel("error(0.1) D0 D1 D2 L0\nerror(0.1) D1")
    )
    events = np.array([[0], [7], [5], [2]], dtype=np.uint8)
    assert compiled.decode_shots_bit_packed(bit_packed_detection_event_data=events).tolist() == [[0], [1], [1], [0]]


@pytest.mark.parametrize("name", ["bposd", "lsd", "pymatching"])
@pytest.mark.parametrize("chances", [(0.2, 0.01), (0.01, 0.2)], ids=str)
def test_of_two_faults_with_the_same_detectors_the_likelier_is_predicted(name, chances):
    noise = "X_ERROR({}) 0\nX_ERROR({}) 1\n".format(*chances)
    task = task_of(stim.Circuit(f"{noise}M 0 1\nDETECTOR rec[-1] rec[-2]\nOBSERVABLE_INCLUDE(0) rec[-2]"), name)
    decoder = (sinter.BUILT_IN_DECODERS | decoders.custom_decoders({name}))[name]
    compiled, event = decoder.compile_decoder_for_dem(dem=task.detector_error_model), np.ones((1, 1), dtype=np.uint8)
    assert compiled.decode_shots_bit_packed(bit_packed_detection_event_data=event) == (chances[0] > chances[1])
