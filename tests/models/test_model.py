import numpy as np
import pytest
from error_models import distribution
from scipy.stats import chisquare

import qudec
from qudec.models.registry import make_noise

ROTATED = qudec.RotatedCode(3, 3)


@pytest.mark.parametrize(("d", "p"), [(2, 0.2), (3, 0.9), (4, 0.3), (3, 1)])
@pytest.mark.parametrize("noise", [qudec.IndependentNoise, qudec.DepolarizingNoise])
def test_shots_follow_the_exact_distribution(noise, d, p):
    model = qudec.error_model(qudec.RotatedCode(2, d), noise(p))
    exact = distribution(model)
    outcomes = np.ravel_multi_index(np.hstack(model.sample(50_000, seed=1)).T, exact.shape)
    seen, possible = np.bincount(outcomes, minlength=exact.size), exact.ravel() > 1e-12
    assert chisquare(seen[possible], 50_000 * exact.ravel()[possible]).pvalue > 1e-3


def test_faults_of_very_different_probabilities_each_fire_at_their_own():
    rates = np.geomspace(1e-4, 1, 60)
    model = qudec.ErrorModel.from_check_matrix(np.eye(60, dtype=int), [[0] * 60], rates, 5)
    lit = (model.sample(100_000, seed=1)[0] != 0).mean(axis=0)
    assert model.lit_shares() == pytest.approx(rates)
    assert (np.abs(lit - rates) <= 4.5 * np.sqrt(rates * (1 - rates) / 100_000) + 1e-9).all()


def test_a_shot_depends_on_its_seed_shard_and_number_alone():
    model = qudec.error_model(ROTATED, qudec.CircuitNoise(0.02))
    whole = np.hstack(model.sample(50, seed=1))
    assert (np.hstack(model.sample(20, seed=1, first_shot=30)) == whole[30:]).all()
    assert (np.hstack(model.sample(50, seed=2)) != whole).any()
    assert (np.hstack(model.sample(50, seed=1, shard=1)) != whole).any()


@pytest.mark.parametrize("p", [0.1, 1])
def test_the_model_of_the_torus_has_the_errors_of_its_noise(p):
    code, noise = qudec.ToricCode(5, 6), qudec.IndependentNoise(p)
    errors = noise.sample(code, 30, seed=4, shard=2)
    detectors, observables = qudec.error_model(code, noise).sample(30, seed=4, shard=2)
    assert (detectors == code.syndrome(errors)).all()
    assert (observables == code.logical_class(errors)).all()


def test_rounds_and_the_measurement_ratio_shape_the_model():
    noise = qudec.PhenomenologicalNoise(0.1, rounds=2, measurement_ratio=0.5)
    last_round = qudec.error_model(ROTATED, noise).lit_shares().reshape(3, 4)[-1]
    assert last_round == pytest.approx(0.05)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: qudec.error_model(qudec.CircuitNoise(0.1), ROTATED), "in that order"),
        (lambda: qudec.error_model(qudec.RotatedCode(999, 3), qudec.CircuitNoise(0.1)), "limit"),
        (lambda: qudec.PhenomenologicalNoise(0.6, measurement_ratio=2), "more than 1"),
        (lambda: qudec.PhenomenologicalNoise(0.1, measurement_ratio=float("nan")), "finite"),
        (lambda: qudec.CircuitNoise(0.1, rounds=0), "rounds must be from 1"),
        (lambda: make_noise("circuit", 0.1, round=3), "Did you mean 'rounds'"),
        (lambda: qudec.ErrorModel(3, 1, 0, [1.6], [0, 1], [0, 1], [0], [1]), "from 0 to 1.5"),
        (lambda: qudec.ErrorModel(3, 1, 0, [0.1], [0, 1], [0, 1], [1], [1]), "targets"),
        (lambda: qudec.ErrorModel(3, 1, 0, [0.1], [0, 2], [0, 1], [0], [1]), "fault_starts"),
    ],
)
def test_bad_input_names_its_cause(make, message):
    with pytest.raises((TypeError, ValueError), match=message):
        make()
