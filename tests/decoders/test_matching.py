"""`matching` on any model at d = 2 is PyMatching."""

import pickle

import numpy as np
import pymatching
import pytest
from error_models import stim_circuit

import qudec
from qudec.decoders.adapter import Adapter
from qudec.decoders.matching import Matching


@pytest.mark.parametrize("correlated", [False, True])
def test_stims_model_and_our_circuit_are_decoded_as_pymatching_does(correlated):
    circuit = stim_circuit("surface_code:rotated_memory_z", 3, 0.01)
    detectors = circuit.compile_detector_sampler(seed=1).sample(2000)
    graph = pymatching.Matching.from_detector_error_model(
        circuit.detector_error_model(decompose_errors=True), enable_correlations=correlated
    )
    expected = graph.decode_batch(detectors, enable_correlations=correlated)
    ours = qudec.error_model(qudec.RotatedCode(3, 2), qudec.CircuitNoise(0.01))
    for model in (qudec.ErrorModel.from_stim(circuit), ours):
        decoder = qudec.make_decoder("matching", model, correlated=correlated)
        copy = pickle.loads(pickle.dumps(decoder))
        assert (copy.predict_batch(detectors) != expected).sum() <= 2  # ties may fall either way


def test_correlations_help_under_depolarizing_noise():
    model = qudec.error_model(qudec.RotatedCode(9, 2), qudec.DepolarizingNoise(0.1))
    detectors, observables = model.sample(3000, seed=1)
    plain, correlated = (
        (Matching(model, correlated=flag).predict_batch(detectors) != observables).any(axis=1).sum()
        for flag in (False, True)
    )
    assert correlated < 0.75 * plain


def test_of_two_parallel_edges_the_likelier_gives_the_observables():
    model = qudec.ErrorModel.from_text("error(0.01) D0\nerror(0.2) D0 L0")
    assert Matching(model).predict_batch([[0], [1]]).tolist() == [[0], [1]]


def test_the_torus_keeps_its_corrections_and_its_recorded_options():
    code, noise = qudec.ToricCode(6, 2), qudec.IndependentNoise(0.1)
    syndromes = code.syndrome(noise.sample(code, shots=50, seed=1))
    expected = pymatching.Matching.from_check_matrix(abs(code.check_matrix)).decode_batch(syndromes)
    for decoder in (Matching(code, noise), Matching(qudec.error_model(code, noise))):
        copy = pickle.loads(pickle.dumps(decoder))
        assert np.array_equal(copy.decode_batch(syndromes), expected)
        assert np.array_equal(copy.predict_batch(syndromes), code.logical_class(expected))
    assert Adapter("matching", Matching).recorded_options({}, on_torus=True) == {}
    assert Adapter("matching", Matching).recorded_options({}, on_torus=False) == {
        "correlated": False
    }


def test_correlated_is_true_or_false():
    with pytest.raises(TypeError, match="true or false"):
        Matching(qudec.ErrorModel.from_text("error(0.1) D0"), correlated="no")
