"""Mistakes in measured shots are named, and devices that only roughly fit their model pass."""

import numpy as np
import pytest

import qudec
from qudec.models.belonging.detectors import foreign_detectors
from qudec.models.belonging.observables import foreign_observables


def memory(d, p=0.004, size=3, **options):
    return qudec.error_model(qudec.RotatedCode(size, d), qudec.CircuitNoise(p, **options))


def observables_cause(model, detectors, observables):
    predict = qudec.make_decoder("auto", model, effort=0).predict_batch
    return foreign_observables(model, detectors, observables, predict(detectors), predict)


def device_shots(model, seed, level, shots):
    """With uneven rates, crosstalk, bursts, and logical errors that no detector sees."""
    rng, d = np.random.default_rng(seed), model.dimension
    q = model.probabilities * level * rng.lognormal(-0.5, 1, model.num_faults)
    detectors, observables = model.with_probabilities(np.minimum(q, 0.5)).sample(shots, seed)
    plain = np.setdiff1d(np.arange(model.num_detectors), model.herald_detectors)
    for pair in rng.choice(plain, (3, 2)):
        detectors[:, pair] += rng.random((shots, 1)) < 0.002 * level
    burst = np.ix_(rng.random(shots) < 0.005, plain)
    detectors[burst] = rng.integers(d, size=detectors[burst].shape)
    return detectors % d, (observables + (rng.random(observables.shape) < 0.03)) % d


@pytest.mark.parametrize("level", [0.2, 1, 4])
@pytest.mark.parametrize(
    ("code", "noise"),
    [
        (qudec.RotatedCode(5, 2), qudec.CircuitNoise(0.002)),
        (qudec.RotatedCode(3, 3), qudec.CircuitNoise(0.003)),
        (qudec.RotatedCode(3, 5), qudec.CircuitNoise(0.005, erasure=0.5)),
        (qudec.RotatedCode(3, 3), qudec.DecoherenceNoise(0.0005)),
        (qudec.PlanarCode(4, 4), qudec.PhenomenologicalNoise(0.01)),
        (qudec.ColourCode(5, 3), qudec.IndependentNoise(0.02)),
    ],
)
def test_a_device_passes(code, noise, level):
    model = qudec.error_model(code, noise)
    detectors, observables = device_shots(model, 1, level, 10_000)
    for shots in (1, 50, 1000, 10_000):
        assert not foreign_detectors(model, detectors[:shots])
    assert not observables_cause(model, detectors[:3000], observables[:3000])


def test_a_memory_that_has_decayed_to_chance_passes():
    model = memory(2, 0.02, rounds=60)
    assert not observables_cause(model, *model.sample(4000, seed=1))


@pytest.mark.parametrize("d", [2, 5])
def test_detectors_of_another_experiment_are_named(d):
    model, rng = memory(d, size=5), np.random.default_rng(1)
    detectors, _ = model.sample(3000, seed=1)
    assert "another order" in foreign_detectors(model, rng.permutation(detectors, axis=1))
    assert "basis" in foreign_detectors(model, memory(d, size=5, basis="x").sample(3000, 1)[0])
    assert "look random" in foreign_detectors(model, rng.integers(d, size=detectors.shape))
    detectors[:, 7] = (detectors[:, 7] + 1) % d
    assert "commonest value of D7 is" in foreign_detectors(model, detectors)


@pytest.mark.parametrize("d", [3, 4, 7919])
@pytest.mark.parametrize(("negated", "names"), [([20, 21, 22, 23], "D20 to D23"), ([9], "D9")])
def test_detectors_with_the_wrong_sign_are_named(d, negated, names):
    model = memory(d)
    detectors, _ = model.sample(10_000, seed=1)
    detectors[:, negated] = -detectors[:, negated] % d
    with pytest.raises(ValueError, match=f"The sign of {names} is opposite"):
        model.calibrated(detectors)
    assert model.calibrated(detectors, trust_shots=True).num_faults == model.num_faults


@pytest.mark.parametrize(
    ("spoilt", "advice"),
    [
        (lambda flips: flips[::-1], "of these very shots"),
        (lambda flips: 0 * flips, "of these very shots"),
        (lambda flips: -flips % 3, "Negate it mod 3"),
        (lambda flips: (flips + 2) % 3, "It is 2 without noise"),
        (lambda flips: flips[:, ::-1], "They fit L1 instead"),
    ],
)
def test_spoilt_observables_are_named(spoilt, advice):
    model = qudec.error_model(qudec.ToricCode(5, 3), qudec.PhenomenologicalNoise(0.015))
    detectors, observables = model.sample(3000, seed=1)
    assert advice in observables_cause(model, detectors, spoilt(observables))
