"""Rates, their intervals, and the size of the surface code that has one."""

import numpy as np
import pytest
import sinter
import stim
from benchmarks import codes
from scipy.stats import binomtest
from support.memories import QUICK

import codequest_gpu as cq
from codequest_gpu.memories.noise import MODELS, with_noise
from codequest_gpu.simulation import rates, surface


def point(rate, errors=10**6):
    return cq.Point(0.001, "Z", 10**12, errors, rate if errors else None, rate * 0.99 * bool(errors), rate * 1.01, "")


SURFACE = {3: point(1e-3), 5: point(1e-4), 7: point(1e-5)}


@pytest.mark.parametrize(("rate", "qubits", "rounds"), [(1e-9, 12, 12), (0.01, 20, 6), (0.2, 1, 3), (0.3, 2, 1)])
def test_the_rate_is_that_of_independent_flips(rate, qubits, rounds):
    flipped = 0.0
    for _ in range(rounds):
        flipped += rate * (1 - 2 * flipped)
    assert rates.rate_of(1 - (1 - flipped) ** qubits, qubits, rounds) == pytest.approx(rate, rel=1e-6)


@pytest.mark.parametrize(("errors", "shots"), [(0, 1000), (1, 10), (100, 10**7), (50, 50)])
def test_the_interval_is_the_exact_binomial_one(errors, shots):
    assert rates.interval(errors, shots) == pytest.approx(binomtest(errors, shots).proportion_ci(), rel=1e-5)


@pytest.mark.parametrize("shots", [0, 1000])
def test_no_failure_is_no_rate_of_zero(shots):
    own = rates.point_of(0.001, "X", shots, 0, "", 2, 5)
    for each in (own, rates.total_of([own, own])):
        assert each.rate is None and each.rate_low == 0 < each.rate_high


def test_the_interval_of_two_bases_holds_their_sum_19_times_in_20():
    shares, random = (0.004, 0.0007), np.random.default_rng(0)
    truth, held = sum(rates.rate_of(share, 3, 5) for share in shares), 0
    for counts in random.binomial(5000, shares, size=(1000, 2)).tolist():
        total = rates.total_of([rates.point_of(0.001, "X", 5000, errors, "", 3, 5) for errors in counts])
        held += total.rate_low <= truth <= total.rate_high
    assert 945 <= held <= 990


@pytest.mark.parametrize(
    ("rate", "distance", "interpolated", "extrapolated"),
    [(1e-4, 5, 49, False), (10**-4.5, 7, 71, False), (1e-7, 11, 241, True), (10**-2.5, 3, 7, True), (0.1, 1, 1, True)],
)
def test_the_size_for_the_same_rate(rate, distance, interpolated, extrapolated):
    found = surface.compare(point(rate), SURFACE, 10)
    assert (found.distance, found.qubits) == (distance, 10 * (2 * distance**2 - 1))
    assert (found.interpolated_qubits, found.extrapolated, found.at_least) == (10 * interpolated, extrapolated, False)


def test_what_the_comparison_cannot_know_is_marked():
    assert surface.compare(point(1e-4, errors=0), SURFACE, 1).at_least
    assert surface.compare(point(2e-5), SURFACE | {7: point(1e-5, errors=0)}, 1).extrapolated
    assert surface.compare(point(1e-4), {3: point(0.1), 5: point(0.2), 7: point(0.3)}, 1).qubits is None
    assert surface.compare(point(1e-4), {3: point(0.302), 5: point(0.301), 7: point(0.3)}, 1).qubits is None


@pytest.mark.parametrize("aligned", [False, True])
@pytest.mark.parametrize("basis", "XZ")
def test_the_baseline_is_stims_circuit_in_five_ticks_a_round(basis, aligned):
    circuit = surface.surface_circuit(3, basis, aligned)
    theirs = stim.Circuit.generated(f"surface_code:rotated_memory_{basis.lower()}", distance=3, rounds=3)
    assert circuit.get_detector_coordinates() == theirs.get_detector_coordinates()
    noisy = with_noise(circuit, MODELS["si1000" if aligned else "uniform"], 0.001)
    assert len(noisy.shortest_graphlike_error()) == 3
    assert sum(bool(tick.strip()) for tick in str(circuit).split("TICK")) == 1 + 3 * 5 + 2 * aligned


def failures(circuit, shots):
    events, flips = circuit.compile_detector_sampler(seed=1).sample(shots, separate_observables=True)
    model = circuit.detector_error_model(decompose_errors=True)
    return int((sinter.predict_observables(dem=model, dets=events, decoder="pymatching") != flips).sum())


@pytest.mark.parametrize(
    ("distance", "model", "noise"), [(3, "uniform", 0.002), (5, "uniform", 0.004), (3, "si1000", 0.002)]
)
def test_our_surface_code_fails_as_often_as_stims(distance, model, noise):
    """Each count is above 3,000, so chance accounts for 8%; the schedules differ at the boundary."""
    rows, ours, theirs = codes.surface(distance, distance), 0, 0
    for basis in "XZ":
        ours += failures(cq.memory_circuit(rows, basis=basis, noise=noise, noise_model=model, **QUICK), 400_000)
        plain = surface.surface_circuit(distance, basis, model == "si1000")
        theirs += failures(with_noise(plain, MODELS[model], noise), 400_000)
    assert min(ours, theirs) > 3000 and ours == pytest.approx(theirs, rel=0.12)
