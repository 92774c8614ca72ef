"""Priors must give what a decoder would, were it set up afresh for each shot."""

import pickle

import numpy as np
import pytest
from error_models import distribution, physical_models
from hypothesis import given, settings
from hypothesis import strategies as st
from uneven_models import mixed_model, soft_shots

import qudec

NAMES = ["auto", "belief-cluster", "relay", "exact"]


def rebuilt(model, faults, chances):
    """The model of one shot, whose `chances` are a q or a row of values for each fault."""
    q, tables, table_of = model.probabilities.copy(), list(model.tables), model.table_of.copy()
    q[faults] = chances if chances.ndim == 1 else 1
    if chances.ndim == 2:
        table_of[faults] = len(tables) + np.arange(len(faults))
        tables += list(chances)
    return qudec.ErrorModel.reweighted(model, q, tables, table_of)


def drawn(model, by_value, shots, seed, power=4):
    """Priors on about half of the faults without a herald, and a shot that is drawn under each."""
    rng, d = np.random.default_rng(seed), model.dimension
    suits = (model.heralds < 0) & ((np.diff(model.fault_starts) == 1) | (not by_value))
    faults = rng.permutation(np.flatnonzero(suits))[: (suits.sum() + 1) // 2]
    chances = rng.random((shots, len(faults), d)) ** power * (rng.random((shots, 1, d)) < 0.8)
    chances[..., 0] += 1e-3
    chances = chances / chances.sum(axis=2, keepdims=True) if by_value else chances[..., 1]
    models = [rebuilt(model, faults, own) for own in chances]
    detectors = np.vstack([own.sample(1, seed + k)[0] for k, own in enumerate(models)])
    return detectors, (faults, chances), models


def posteriors(models, detectors):
    weights = [
        distribution(own)[*shot].ravel() for own, shot in zip(models, detectors, strict=True)
    ]
    return np.array(weights) / np.sum(weights, axis=1, keepdims=True)


@settings(max_examples=40)
@given(physical_models(), st.booleans(), st.integers(0, 1000))
def test_exact_equals_the_enumeration_of_each_shots_own_model(model, by_value, seed):
    detectors, priors, models = drawn(model, by_value, 6, seed)
    found = qudec.make_decoder("exact", model).class_probabilities(detectors, priors=priors)
    assert found == pytest.approx(posteriors(models, detectors), abs=1e-9)


@pytest.mark.parametrize("by_value", [False, True])
def test_the_beam_takes_priors(by_value):
    model = qudec.ErrorModel.from_text(
        qudec.error_model(qudec.RotatedCode(7, 2), qudec.IndependentNoise(0.05)).to_text()
    )
    detectors, priors, _ = drawn(model, by_value, 40, seed=1)
    beam, whole = (qudec.make_decoder("exact", model, states=states) for states in (12, None))
    assert not beam.is_exact
    found, right = (each.class_probabilities(detectors, priors=priors) for each in (beam, whole))
    assert np.abs(found - right).mean() < 0.01
    assert np.abs(beam.class_probabilities(detectors) - right).mean() > 0.04


@pytest.mark.parametrize("by_value", [False, True])
@pytest.mark.parametrize("name", ["belief-cluster", "relay"])
def test_on_small_models_the_trellis_gives_the_likeliest_class_and_its_odds(name, by_value):
    lost, gap_errors = [], []
    for seed in range(25):
        model = mixed_model(seed, is_graph=name == "belief-cluster")
        detectors, priors, models = drawn(model, by_value, 8, seed)
        right = posteriors(models, detectors)
        found, gaps = qudec.make_decoder(name, model).predict_with_gaps(detectors, priors=priors)
        lost += list(right.max(axis=1) - right[np.arange(8), found[:, 0]])
        second, best = np.sort(right, axis=1)[:, -2:].T
        gap_errors += list(np.abs(np.exp(-gaps) - second / best))
    assert np.mean(lost) < 1e-3
    assert np.mean(gap_errors) < 0.01


@pytest.mark.parametrize("effort", [0, 1])
@pytest.mark.parametrize("name", ["belief-cluster", "relay"])
@pytest.mark.parametrize("d", [2, 3])
def test_soft_priors_win_most_of_what_exact_wins(d, name, effort):
    model, detectors, observables, priors = soft_shots(d, 4000)

    def failures(name, options, **priors):
        predictions = qudec.make_decoder(name, model, **options).predict_batch(detectors, **priors)
        return (predictions != observables).any(axis=1).sum()

    best, blind = failures("exact", {}, priors=priors), failures("exact", {})
    assert blind > 1.5 * best
    assert failures(name, {"effort": effort}, priors=priors) < (1.1 if effort else 1.4) * best


@pytest.mark.parametrize("name", NAMES)
def test_a_prediction_depends_on_no_other_shots_priors(name):
    model, detectors, _, (faults, chances) = soft_shots(3, 300)
    chances[::7] = chances[::7, :, ::-1]  # whose likeliest value is not 0
    decoder = qudec.make_decoder(name, model)
    whole = decoder.predict_batch(detectors, priors=(faults, chances))
    decoder = pickle.loads(pickle.dumps(decoder))
    backward = decoder.predict_batch(detectors[::-1], priors=(faults, chances[::-1]), threads=2)
    assert (backward[::-1] == whole).all()
    for shot in range(1, 30):
        one = slice(shot, shot + 1)
        assert decoder.predict_batch(detectors[one], priors=(faults, chances[one])) == whole[one]


@pytest.mark.parametrize("effort", [0, 1])
@pytest.mark.parametrize("name", ["belief-cluster", "relay"])
@pytest.mark.parametrize("d", [2, 3])
def test_pure_erasure_by_priors_is_optimal(d, name, effort):
    model = qudec.error_model(qudec.RotatedCode(5, d), qudec.DepolarizingNoise(0.1))
    model, faults = model.with_probabilities(0 * model.probabilities), np.arange(model.num_faults)
    rng = np.random.default_rng(1)
    erased = rng.random((300, len(faults))) < 0.4
    values = rng.integers(0, d, (300, len(model.generator_starts) - 1))
    values *= np.repeat(erased, np.diff(model.fault_starts), axis=1)
    detectors = (values @ model.generator_matrix() % d)[:, : model.num_detectors]
    found = qudec.make_decoder(name, model, effort=effort).predict_batch(
        detectors, priors=(faults, erased)
    )
    right = qudec.make_decoder("exact", model).class_probabilities(
        detectors, priors=(faults, erased)
    )
    classes = found @ d ** np.arange(model.num_observables)[::-1]
    assert right[np.arange(300), classes] == pytest.approx(right.max(axis=1))


@pytest.mark.parametrize("name", NAMES)
def test_a_private_herald_outweighs_a_prior(name):
    model = qudec.error_model(qudec.RotatedCode(3, 3), qudec.IndependentNoise(0.2, erasure=0.5))
    detectors, faults = model.sample(200, seed=1)[0], np.flatnonzero(model.heralds >= 0)
    decoder = qudec.make_decoder(name, model)
    for chances in np.full((200, len(faults)), 0.3), np.tile([0.1, 0.9, 0], (200, len(faults), 1)):
        found = decoder.predict_batch(detectors, priors=(faults, chances))
        assert (found == decoder.predict_batch(detectors)).all()


def with_entry(shape, value, fill):
    chances = np.full(shape, fill)
    chances[2, 1] = value
    return chances


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    ("priors", "message"),
    [
        (np.zeros((3, 2)), "a pair"),
        (([0.0, 1.0], np.zeros((3, 2))), "list of integers"),
        (([0, 1], np.zeros((2, 2))), r"shape \(3, 2\).*or \(3, 2, 3\)"),
        (([0, 1], np.zeros((3, 2, 2))), r"got \(3, 2, 2\)"),
        (([0, 1], np.full((3, 2), "0.1")), "real numbers"),
        (([0, 9], np.zeros((3, 2))), "run from 0 to 2"),
        (([0, -1], np.zeros((3, 2))), "run from 0 to 2"),
        (([1, 1], np.zeros((3, 2))), "fault 1 twice"),
        (([0, 1], with_entry((3, 2), np.nan, 0.1)), "fault 1 has nan in shot 2"),
        (([0, 1], with_entry((3, 2), 1.5, 0.1)), "from 0 to 1, but fault 1 has 1.5"),
        (([0, 1], with_entry((3, 2), -0.1, 0.1)), "from 0 to 1, but fault 1 has -0.1"),
        (([0, 1], with_entry((3, 2, 3), [1, np.nan, 0], 1 / 3)), "fault 1 has nan in shot 2"),
        (([0, 1], with_entry((3, 2, 3), [1, 0.1, -0.1], 1 / 3)), "has -0.1"),
        (([0, 1], with_entry((3, 2, 3), 0, 1 / 3)), "add up to 0 in shot 2"),
        (([0, 2], np.full((3, 2, 3), 1 / 3)), "one generator, but fault 2 has 2"),
    ],
)
def test_wrong_priors_are_refused(name, priors, message):
    lines = ["DIMENSION 3", "DETECTORS 2", "OBSERVABLES 1", "ERROR(0.1) D0=1 L0=1"]
    model = qudec.ErrorModel.from_text(
        "\n".join([*lines, "ERROR(0.1) D1=1", "ERROR(0.1) D0=1 | D1=1"])
    )
    with pytest.raises((TypeError, ValueError), match=message):
        qudec.make_decoder(name, model).predict_batch(np.zeros((3, 2), int), priors=priors)


def test_exact_is_exact_where_heralds_are_shared_and_miss():
    lists = [0, 1, 3, 4], [0, 2, 3, 5, 6], [1, 3, 2, 1, 2, 2], [1, 1, 1, 1, 2, 1]
    model = qudec.ErrorModel(
        3, 3, 1, [0.3, 0.2, 0.1], *lists, heralds=[0, 0, -1], misses=[0.2, 0, 0]
    )
    detectors, observables = model.sample(200_000, seed=1)
    shots, number = np.unique(detectors, axis=0, return_inverse=True)
    counts = np.zeros((len(shots), 3))
    np.add.at(counts, (number.ravel(), observables[:, 0]), 1)
    right = qudec.make_decoder("exact", model).class_probabilities(shots)
    expected = right * counts.sum(axis=1, keepdims=True)
    assert (np.abs(counts - expected) <= 4 * np.sqrt(expected) + 1e-9).all()
    with pytest.raises(ValueError, match="which has a herald"):
        qudec.make_decoder("auto", model).predict_batch(shots, priors=([0], shots[:, :1] / 2))


@pytest.mark.parametrize("d", [2, 3])
def test_the_predecoder_adds_few_failures_under_priors(d):
    """Likely faults on the edges of space can open a short logical path, which it must see."""
    model = qudec.error_model(qudec.RotatedCode(5, d), qudec.CircuitNoise(0.001))
    rng, faults = np.random.default_rng(1), np.flatnonzero(np.diff(model.fault_starts) == 1)
    chances = np.where(rng.random((6000, len(faults))) < 0.1, 0.5, 1e-4)
    values = rng.integers(0, d, chances.shape) * (rng.random(chances.shape) < chances)
    added = values @ model.generator_matrix()[model.fault_starts[faults]]
    shots = (np.hstack(model.sample(6000, seed=1)) + added) % d
    detectors, observables = np.hsplit(shots, [model.num_detectors])
    quick, full = (
        qudec.make_decoder("belief-cluster", model, shortcut=shortcut).predict_batch(
            detectors, priors=(faults, chances)
        )
        != observables
        for shortcut in (True, False)
    )
    assert 5 < quick.sum() <= 1.1 * full.sum() + 2
