from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from plain import exact as plain
from small_models import model_of, rotated, small_models

import qudec
from qudec.decoders.exact import Exact
from qudec.decoders.exact.beam import BELIEF_SWEEPS, BeamPlan
from qudec.decoders.exact.order import safest_sweep


def beam_probabilities(model, detectors, states):
    """From the beam itself, even where `states` would hold the whole table."""
    batch = model.checked_detectors(detectors)
    weights = np.empty((len(batch), model.dimension**model.num_observables))
    kernel = BeamPlan(safest_sweep(model, 99), states).new_kernel()
    doubtful = kernel.weigh_classes(batch, np.empty((len(batch), 0)), weights, lambda: None)
    return weights / weights.sum(axis=1, keepdims=True), doubtful


@settings(max_examples=40)
@given(small_models(st.one_of(st.floats(0.001, 1), st.sampled_from([0, 1, 1.005]))))
def test_a_beam_that_drops_nothing_equals_brute_force(model):
    expected = plain.posteriors(model)
    every = list(product(range(model.dimension), repeat=model.num_detectors))
    found, doubtful = beam_probabilities(model, np.array(every, dtype=int), 256)
    assert doubtful == [shot for shot, syndrome in enumerate(every) if syndrome not in expected]
    for syndrome, probabilities in expected.items():
        np.testing.assert_allclose(found[every.index(syndrome)], probabilities, rtol=1e-9)


@pytest.mark.parametrize(
    ("code", "noise", "states"),
    [
        (qudec.RotatedCode(5, 2), qudec.IndependentNoise(0.1), 4),
        (qudec.PlanarCode(3, 3), qudec.IndependentNoise(0.15), 3),
        (qudec.RotatedCode(3, 2), qudec.DepolarizingNoise(0.15), 5),
    ],
    ids=repr,
)
def test_a_narrow_beam_drops_what_the_plain_one_drops(code, noise, states):
    even, random = qudec.error_model(code, noise), np.random.default_rng(1)
    faults = [(q * random.uniform(0.3, 1.7), generators) for q, generators in even.faults()]
    model = model_of(even.dimension, even.num_detectors, even.num_observables, faults)
    detectors, sweep = model.sample(25, seed=1)[0], safest_sweep(model, 99)
    found = Exact(model, states).class_probabilities(detectors)
    expected = [plain.beam(sweep, syndrome, states, BELIEF_SWEEPS) for syndrome in detectors]
    clear = [shot for shot in range(25) if expected[shot] is not None]
    np.testing.assert_allclose(found[clear], [expected[shot] for shot in clear], rtol=1e-9)
    assert not np.allclose(found[clear], Exact(model).class_probabilities(detectors[clear]))


def test_patterns_of_several_words_give_the_same_answer(monkeypatch):
    model = rotated(9, 3, 0.15)
    detectors = model.sample(20, seed=1)[0]
    expected = Exact(model, 30).class_probabilities(detectors)
    monkeypatch.setattr("qudec.decoders.exact.beam._bits", lambda d: 32)
    assert (Exact(model, 30).class_probabilities(detectors) == expected).all()


def test_few_states_fail_hardly_more_than_all():
    model = rotated(9, 5, 0.19)
    detectors, observables = model.sample(600, seed=1)
    exact, bounded = (
        (Exact(model, states).predict_batch(detectors) != observables).sum()
        for states in (None, 100)
    )
    assert exact > 100
    assert bounded <= exact + 12


def test_states_that_hold_the_whole_table_are_exact():
    assert Exact(rotated(5, 3, 0.1), 27).is_exact
    assert not Exact(rotated(5, 3, 0.1), 26).is_exact


def test_a_beam_that_loses_every_explanation_still_predicts():
    random = np.random.default_rng(1)
    rows = [dict.fromkeys(random.choice(11, 4, replace=False).tolist(), 1) for _ in range(12)]
    model = model_of(2, 10, 1, [(0.6, [row]) for row in rows])
    detectors = model.sample(50, seed=1)[0]
    assert beam_probabilities(model, detectors, 1)[1]
    assert Exact(model, 1).class_probabilities(detectors).sum(axis=1) == pytest.approx(1)


@given(small_models(st.sampled_from([1e-300, 1e-103, 1e-77, 0.5, "most"])), st.integers(1, 6))
def test_extreme_faults_leave_every_weight_finite(model, states):
    every = list(product(range(model.dimension), repeat=model.num_detectors))
    assert np.isfinite(beam_probabilities(model, np.array(every, dtype=int), states)[0]).all()


@pytest.mark.parametrize("p", [1e-300, 1e-12, 0.8, 1])
def test_an_extreme_p_gives_probabilities(p):
    detectors = rotated(9, 5, 0.3).sample(10, seed=1)[0]
    found = Exact(rotated(9, 5, p), 20).class_probabilities(detectors)
    assert found.min() >= 0
    assert found.sum(axis=1) == pytest.approx(1)
