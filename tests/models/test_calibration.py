"""Rates learnt from the shots of drawn devices, scored on shots that they have not seen."""

import numpy as np
import pytest

import qudec


def memory(dimension, p):
    return qudec.error_model(qudec.RotatedCode(3, dimension), qudec.CircuitNoise(p))


def drawn_device(model, seed, width=1.0):
    factors = np.exp(np.random.default_rng(seed).normal(-0.3, width, model.num_faults))
    return model.with_probabilities(np.minimum(model.probabilities * factors, 0.5))


def failures(model, detectors, observables):
    predictions = qudec.make_decoder("belief-cluster", model).predict_batch(detectors)
    return (predictions != observables).any(axis=1).sum()


@pytest.mark.parametrize(("dimension", "p"), [(2, 0.004), (3, 0.005), (5, 0.006)])
def test_it_closes_most_of_the_gap_and_few_shots_do_no_harm(dimension, p):
    given = memory(dimension, p)
    true = drawn_device(given, seed=11, width=1.5)
    seen, _ = true.sample(100_000, seed=1)
    unseen = true.sample(50_000, seed=2)
    before, best = failures(given, *unseen), failures(true, *unseen)
    assert before > 1.1 * best
    assert before - failures(given.calibrated(seen), *unseen) > 0.8 * (before - best)
    assert failures(given.calibrated(seen[:100]), *unseen) < 1.02 * before
    assert failures(true.calibrated(seen[:300]), *unseen) < 1.02 * best


@pytest.mark.parametrize("dimension", [2, 3, 4, 6, 7919])
def test_the_rates_of_a_chain_are_recovered(dimension):
    checks = np.eye(4, 5, dtype=int) - np.eye(4, 5, k=1, dtype=int)
    rates = [0.02, 0.1, 0.01, 0.05, 0.15]
    true, given = (
        qudec.ErrorModel.from_check_matrix(checks, np.eye(1, 5), p, dimension)
        for p in (rates, 0.04)
    )
    learnt = given.calibrated(true.sample(100_000, seed=3)[0])
    assert learnt.probabilities == pytest.approx(true.probabilities, rel=0.12)


def test_what_no_shot_can_show_is_kept_and_the_given_model_is_untouched():
    text = "error(0.1) D0 D1\nerror(0) D1\nerror(0.03) L0\nerror(0.9) D2\nerror(0.5) D3"
    given = qudec.ErrorModel.from_text(text)
    true = given.with_probabilities([0.4, 0, 0.06, 1.8, 1])
    learnt = given.calibrated(true.sample(20_000, seed=1)[0])
    assert learnt.probabilities[0] == pytest.approx(0.4, rel=0.05)
    assert learnt.probabilities[1:].tolist() == [0, 0.06, 1.8, 1]
    assert given == qudec.ErrorModel.from_text(text)


def test_a_calibrated_torus_is_sampled_by_its_new_rates():
    code = qudec.ToricCode(4, 3)
    given, true = (qudec.error_model(code, qudec.IndependentNoise(p)) for p in (0.02, 0.06))
    learnt = given.calibrated(true.sample(5000, seed=1)[0])
    lit = (learnt.sample(5000, seed=2)[0] != 0).mean()
    assert lit == pytest.approx(true.lit_shares().mean(), rel=0.05)


@pytest.mark.parametrize(("shape", "message"), [((0, 24), "one shot"), ((5, 25), "shape")])
def test_unusable_shots_are_refused(shape, message):
    with pytest.raises(ValueError, match=message):
        memory(3, 0.01).calibrated(np.zeros(shape, int))


@pytest.mark.parametrize("p", [1e-8, 1e-4, 0.1])
def test_the_level_is_learnt_from_few_shots_however_far_off_the_model_is(p):
    given, true = memory(2, p), memory(2, 0.008)
    learnt, unseen = given.calibrated(true.sample(300, seed=1)[0]), true.sample(50_000, seed=2)
    assert learnt.lit_shares().mean() == pytest.approx(true.lit_shares().mean(), rel=0.15)
    assert failures(learnt, *unseen) < 1.02 * failures(true, *unseen)


@pytest.mark.parametrize(
    ("d", "noise"),
    [
        (2, qudec.CircuitNoise(0.015, erasure=0.8)),
        (3, qudec.CircuitNoise(0.015, erasure=0.8)),
        (2, qudec.DecoherenceNoise(0.003)),
        (3, qudec.PauliNoise([[0, 0.2, 0], [1, 0.1, 0], [0.05, 0, 0]], p=0.04)),
    ],
    ids=["erasure", "erasure of qutrits", "decoherence", "a skewed table"],
)
def test_faults_with_a_table_or_a_herald_are_scaled_as_a_whole(d, noise):
    model = qudec.error_model(qudec.RotatedCode(3, d), noise)
    given, true = model.with_probabilities(model.probabilities / 10), drawn_device(model, 3, 0.7)
    learnt, unseen = given.calibrated(true.sample(50_000, seed=1)[0]), true.sample(30_000, seed=2)
    assert learnt.with_probabilities(model.probabilities) == model
    assert learnt.lit_shares() == pytest.approx(true.lit_shares(), rel=0.05, abs=0.002)
    assert failures(learnt, *unseen) < min(1.15 * failures(true, *unseen), failures(given, *unseen))
