from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from plain import exact as plain
from plain import maximum_likelihood
from small_models import model_of, rotated, small_models

import qudec
from qudec.decoders.exact import Exact
from qudec.support.native.vectors import INSTRUCTION_SETS

ANY_Q = st.one_of(st.floats(0.001, 1), st.sampled_from([0, 1e-9, 1, 1.005, "most"]))


def as_batch(model, syndromes):
    return np.array(list(syndromes), dtype=int).reshape(len(syndromes), model.num_detectors)


def assert_equals_brute_force(model):
    expected = plain.posteriors(model)
    found = Exact(model).class_probabilities(as_batch(model, expected))
    np.testing.assert_allclose(found, list(expected.values()), rtol=1e-9, atol=1e-300)
    return expected


@given(small_models(ANY_Q))
def test_any_small_model_equals_brute_force_and_other_syndromes_are_refused(model):
    possible, decoder = assert_equals_brute_force(model), Exact(model)
    every = product(range(model.dimension), repeat=model.num_detectors)
    for syndrome in [syndrome for syndrome in every if syndrome not in possible][::3]:
        with pytest.raises(ValueError, match="No fault explains shot"):
            decoder.predict_batch([syndrome])


@pytest.mark.parametrize(
    ("code", "noise"),
    [
        (qudec.RotatedCode(3, 3), qudec.IndependentNoise(0.125)),
        (qudec.RotatedCode(3, 4), qudec.IndependentNoise(1)),
        (qudec.RotatedCode(4, 2), qudec.IndependentNoise(0.75)),
        (qudec.RotatedCode(2, 12), qudec.IndependentNoise(0.3)),
        (qudec.PlanarCode(2, 6), qudec.IndependentNoise(0.2)),
        (qudec.RotatedCode(2, 3), qudec.DepolarizingNoise(0.2)),
        (qudec.RotatedCode(2, 2), qudec.PhenomenologicalNoise(0.1)),
        (qudec.RotatedCode(2, 2), qudec.CircuitNoise(0.02, rounds=1)),
    ],
    ids=repr,
)
def test_each_code_and_noise_equals_brute_force(code, noise):
    assert_equals_brute_force(qudec.error_model(code, noise))


@pytest.mark.parametrize(("size", "d"), [(4, 2), (3, 3), (2, 6)])
def test_the_torus_equals_a_sum_over_loops(size, d):
    code, noise = qudec.ToricCode(size, d), qudec.IndependentNoise(0.2)
    errors = noise.sample(code, 5, seed=1)
    found = qudec.make_decoder("exact", code, noise).class_probabilities(code.syndrome(errors))
    for error, probabilities in zip(errors, found, strict=True):
        expected = maximum_likelihood.class_probabilities(size, noise.prior(code), error)
        np.testing.assert_allclose(probabilities, expected.ravel(), rtol=1e-9)


@pytest.mark.parametrize("p", [1e-30, 1e-160, 1e-300])
def test_a_tiny_p_does_not_underflow(p):
    assert_equals_brute_force(rotated(3, 2, p))
    assert_equals_brute_force(
        qudec.error_model(qudec.RotatedCode(2, 2), qudec.DepolarizingNoise(p))
    )


@pytest.mark.parametrize("q", [0.5, 1e-6])
def test_a_long_chain_does_not_underflow(q):
    """Of the two errors with the syndrome, each has a probability far below the least double."""
    count = 1501
    rows = [{0: 1, count - 1: 1}, *({i: 1, i + 1: 1} for i in range(count - 2)), {count - 2: 1}]
    model = model_of(2, count - 1, 1, [(q, [row]) for row in rows])
    syndrome = np.arange(count - 1) == count // 2  # 751 faults from the observable, or 750 others
    np.testing.assert_allclose(
        Exact(model).class_probabilities([syndrome]), [[1 - q / 2, q / 2]], rtol=1e-9
    )


@pytest.mark.parametrize("d", [2, 5, 6])
def test_every_instruction_set_gives_the_same_bits(d, monkeypatch):
    model, results = rotated(5, d, 0.2), set()
    for instructions in INSTRUCTION_SETS:
        monkeypatch.setenv("QUDEC_VECTORS", instructions)
        results.add(Exact(model).class_probabilities(model.sample(9, 1)[0]).tobytes())
    assert len(results) == 1


@pytest.mark.parametrize(
    ("d", "p", "size", "failure_rate", "entropy"),
    [
        (2, 0.11003, 3, 0.139, 0.502),
        (2, 0.11003, 9, 0.160, 0.510),
        (3, 0.15946, 5, 0.229, 0.504),
        (5, 0.2099, 5, 0.305, 0.505),
        (7, 0.2372, 3, 0.347, 0.502),
        (19, 0.2985, 3, 0.462, 0.506),
    ],
)
def test_the_rotated_code_agrees_with_an_independent_program(d, p, size, failure_rate, entropy):
    """Its figures are good to 0.0015, and these to 0.0025 and 0.0016."""
    model = rotated(size, d, p)
    detectors, observables = model.sample(40_000, seed=1)
    decoder = Exact(model)
    assert (decoder.predict_batch(detectors) != observables).mean() == pytest.approx(
        failure_rate, abs=0.009
    )
    assert decoder.entropies(detectors).mean() == pytest.approx(entropy, abs=0.007)
