"""Leakage against deltakit-stim 0.2.7, and against an independent simulator of qutrits."""

import numpy as np
import pytest

import qudec
from qudec import Circuit, CircuitNoise, ErrorModel, RotatedCode

RULES = """
    RX 0
    LEAKAGE(0.3) 0 1
    CZ 0 2
    RELAX(0.4) 0 1
    HERALD_LEAKAGE_EVENT(0.2) 0 1
    CX 3 0
    CY 1 4
    MX 0 0
    SWAP 1 5
    HERALD_LEAKAGE_EVENT 0 1 5
    RL 0
    MR 1
    CX 0 6 1 7
    H 0
    HERALD_LEAKAGE_EVENT 0 1
    M 2 3 4 5 7
"""
# From 4,000,000 shots of deltakit-stim: how often each record is 1, and differs from the next.
ONES = np.array([144, 144, 150, 150, 180, 180, 0, 0, 0, 0, 150, 90, 150, 150, 0]) / 1000
CHANGES = np.array([247, 251, 0, 150, 295, 180, 0, 0, 0, 150, 150, 213, 90, 150]) / 1000


def statistics(records):
    return records.mean(axis=0), (records[:, 1:] != records[:, :-1]).mean(axis=0)


def test_records_agree_with_those_that_deltakit_stim_gave():
    pytest.importorskip("stim")  # for CY
    ones, changes = statistics(Circuit(RULES).sample(200_000, seed=1))
    assert ones == pytest.approx(ONES, abs=0.004)
    assert changes == pytest.approx(CHANGES, abs=0.004)


@pytest.fixture
def theirs():
    """A surface code in which leaks relax, with a herald at each measurement of an ancilla."""
    deltakit = pytest.importorskip("deltakit_stim")
    noise = CircuitNoise(0.002, leakage_ratio=3, herald_miss=0.05)
    text = str(qudec.memory_circuit(RotatedCode(3, 2), noise))
    return deltakit.Circuit(text.replace("RL ", "RELAX(0.8) "))


def test_pairs_of_detectors_agree_with_deltakit_stims(theirs):
    shots = 200_000
    sampled = theirs.compile_detector_sampler(seed=1).sample(shots, append_observables=True)
    circuit = Circuit.from_stim(theirs)
    for ours in circuit.detectors(circuit.sample(shots, 1)), circuit.error_model().sample(shots, 1):
        a, b = (each.T @ each for each in (np.hstack(ours).astype("f4"), sampled.astype("f4")))
        assert (abs(a - b) <= 5 * np.sqrt(a + b)).all()


def test_deltakit_stims_records_are_decoded_from_its_circuit(theirs):
    model, records = ErrorModel.from_stim(theirs), theirs.compile_sampler(seed=1).sample(20_000)
    decoder = qudec.make_decoder("auto", model)
    failures, expected = (
        (decoder.predict_batch(detectors) != observables).sum()
        for detectors, observables in (
            Circuit.from_stim(theirs).detectors(records),
            model.sample(20_000, seed=1),
        )
    )
    assert abs(failures - expected) < 4 * np.sqrt(2 * expected)
    assert failures < 0.05 * len(records)


def leaky_qutrits(**options):
    return qudec.error_model(RotatedCode(5, 3), CircuitNoise(0.002, leakage_ratio=3, **options))


def test_leaky_qutrits_have_the_independent_simulators_share_of_detection_events():
    model = leaky_qutrits()
    assert model.num_detectors == 365
    assert model.lit_shares().mean() == pytest.approx(0.0568, rel=0.01)
    assert (model.sample(20_000, seed=1)[0] != 0).mean() == pytest.approx(0.0568, rel=0.01)


def test_leaky_qutrits_fail_no_more_often_than_with_a_decoder_rebuilt_for_each_shot():
    """That one failed in 43 of 3,000 shots, and one that was blind to the heralds in 222."""
    for model, known in (leaky_qutrits(), 43), (leaky_qutrits(herald_miss=1), 222):
        detectors, observables = model.sample(3000, seed=1)
        predictions = qudec.make_decoder("auto", model).predict_batch(detectors)
        assert (predictions != observables).sum() <= known + 2 * np.sqrt(known)


def test_a_transversal_sum_of_qutrits_has_that_simulators_share_too():
    noise = CircuitNoise(0.003, 2, experiment="transversal-sum")
    shares = qudec.error_model(RotatedCode(3, 3), noise).lit_shares()
    assert (len(shares), shares.mean()) == (64, pytest.approx(0.0465, rel=0.01))
