"""Heralds that several faults share, or that miss, and what decoders make of them."""

import pickle

import numpy as np
import pytest

import qudec
from qudec import ErrorModel
from qudec.models.heralds import given_heralds

Q = [0.1, 0.2, 0.3]


def nested(miss=0.0):
    """Three leaks on the herald D0, which scramble D1 to D4, D2 to D4, and D4."""
    lists = [0, 4, 7, 8], range(9), [1, 2, 3, 4, 2, 3, 4, 4], [1] * 8
    return ErrorModel(3, 5, 0, Q, *lists, heralds=[0] * 3, misses=[miss, 0, 0, 0, 0])


@pytest.mark.parametrize("miss", [0, 0.4, 1])
def test_a_shared_herald_reads_1_if_any_fault_fires_and_it_does_not_miss(miss):
    model = nested(miss)
    assert model.herald_detectors.tolist() == [0]
    assert model.lit_shares()[0] == pytest.approx((1 - 0.9 * 0.8 * 0.7) * (1 - miss))
    detectors, _ = model.sample(100_000, seed=1)
    assert detectors[:, 0].max() <= 1
    assert (detectors != 0).mean(axis=0) == pytest.approx(model.lit_shares(), abs=0.006)


@pytest.mark.parametrize("miss", [0, 0.4])
@pytest.mark.parametrize("reading", [0, 1])
def test_the_chances_given_a_herald_are_those_of_the_shots(miss, reading):
    model = nested(miss)
    given = given_heralds(model)
    assert not given.misses.any()
    assert given.probabilities[:3].tolist() == [0] * 3
    assert np.diff(given.fault_starts)[3:].max() == 2
    fixed = given.probabilities * ((given.heralds < 0) | reading)
    expected = ErrorModel.reweighted(given, fixed, (), None).lit_shares()
    detectors, _ = model.sample(200_000, seed=2)
    shares = (detectors[detectors[:, 0] == reading] != 0).mean(axis=0)
    assert shares[1:] == pytest.approx(expected[1:], abs=0.007)


def test_a_private_herald_makes_its_fault_certain():
    code = qudec.RotatedCode(3, 3)
    plain = qudec.error_model(code, qudec.CircuitNoise(0.01))
    assert given_heralds(plain) is plain
    model = qudec.error_model(code, qudec.CircuitNoise(0.01, erasure=0.5))
    certain = np.where(model.heralds < 0, model.probabilities, 1)
    assert given_heralds(model) == model.with_probabilities(certain)


def test_misses_belong_to_a_models_value():
    model = nested(0.4)
    assert pickle.loads(pickle.dumps(model)) == model == model.with_probabilities(Q)
    assert model != nested() == pickle.loads(pickle.dumps(nested()))
    assert model.content != nested().content


@pytest.mark.parametrize(
    ("misses", "message"),
    [([0.1], "each of the 2"), ([np.nan, 0], "from 0 to 1"), ([0, 0.1], "no fault's herald")],
)
def test_bad_misses_are_refused(misses, message):
    with pytest.raises(ValueError, match=message):
        ErrorModel(2, 2, 0, [0.1], [0, 1], [0, 1], [1], [1], heralds=[0], misses=misses)
