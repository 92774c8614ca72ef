"""Explanations add up to a shot and its prediction, hold only allowed outcomes, and are light."""

import pickle

import numpy as np
import pytest
from error_models import dense_faults, distribution, physical_models, small_models
from hypothesis import given, settings
from hypothesis import strategies as st

import qudec
from qudec.decoders.explanation.explainer import Explainer
from qudec.support.errors import UnexplainedShotError


def checked_total(model, explanation):
    """What the faults add up to, once each fault's outcome is seen to be possible."""
    d, chosen = model.dimension, dict(explanation)
    assert len(chosen) == len(explanation)
    total = np.zeros(model.num_detectors + model.num_observables, int)
    for fault, (q, rows) in enumerate(dense_faults(model)):
        values = chosen.get(fault, (0,) * len(rows))
        assert all(0 <= value < d for value in values)
        table, herald = model.table_of[fault], model.heralds[fault]
        chance = q * (d ** -len(rows) if table < 0 else model.tables[table][values])
        if herald >= 0:
            total[herald] += fault in chosen
            chance = chance if fault in chosen else 1 - q
        else:
            assert any(values) == (fault in chosen)
            chance += (1 - q) * (fault not in chosen)
        assert chance > (1e-13 if q > 1 else 0)
        total += np.array(values, int) @ rows
    return total % d


@settings(max_examples=120, deadline=None, derandomize=True)
@given(st.one_of(small_models(), physical_models()), st.integers(0, 99))
def test_exactly_the_possible_shots_of_a_small_model_are_explained(model, seed):
    chances, explainer, count = distribution(model), Explainer(model), model.num_detectors
    random = np.random.default_rng(seed)
    for shot in random.permutation(np.argwhere(chances > 1e-14))[:4]:
        found = explainer.explain(shot[:count], shot[count:])
        assert checked_total(model, found).tolist() == shot.tolist()
    for shot in random.permutation(np.argwhere(chances == 0))[:1]:
        with pytest.raises(UnexplainedShotError):
            explainer.explain(shot[:count], shot[count:])


def rotated(d, noise, size=3):
    return qudec.error_model(qudec.RotatedCode(size, d), noise)


NEVER_TRIVIAL = qudec.ErrorModel(
    3, 2, 1, [1.5, 1.125, 1.2], [0, 1, 3, 4], [0, 2, 3, 4, 5], [0, 2, 0, 1, 1], [1, 1, 1, 1, 2]
)
TORUS = qudec.error_model(qudec.ToricCode(6, 3), qudec.IndependentNoise(0.13))
CASES = {
    "circuit": ("auto", rotated(3, qudec.CircuitNoise(0.02))),
    "composite": ("belief-cluster", rotated(6, qudec.CircuitNoise(0.02))),
    "large d": ("auto", rotated(1009, qudec.IndependentNoise(0.2), 5)),
    "large composite": ("auto", rotated(32766, qudec.CircuitNoise(0.02))),
    "composite zeros": ("auto", rotated(6, qudec.ShiftNoise(0.3, erasure=0.3), 7)),
    "erasure": ("relay", rotated(3, qudec.CircuitNoise(0.02, erasure=0.5))),
    "composite erasure": ("auto", rotated(4, qudec.CircuitNoise(0.02, erasure=0.5))),
    "zeros in tables": ("exact", rotated(5, qudec.ShiftNoise(0.2))),
    "colour": ("auto", qudec.error_model(qudec.ColourCode(5, 2), qudec.DepolarizingNoise(0.1))),
    "never trivial": ("exact", NEVER_TRIVIAL),
    "torus": ("belief-cluster", TORUS),
    "paper's decoder": ("hdrg", TORUS),
    "matching": ("matching", rotated(2, qudec.CircuitNoise(0.02))),
}


@pytest.mark.parametrize("case", CASES)
def test_the_faults_add_up_to_the_shot_and_its_prediction(case):
    name, model = CASES[case]
    decoder, (detectors, _) = qudec.make_decoder(name, model), model.sample(12, seed=1)
    for shot, prediction in zip(detectors, decoder.predict_batch(detectors), strict=True):
        assert checked_total(model, decoder.explain(shot)).tolist() == [*shot, *prediction]


@pytest.mark.parametrize("d", [2, 3, 4])
def test_one_fault_is_explained_by_one_and_two_by_about_two(d):
    model, random = rotated(d, qudec.CircuitNoise(0.001), 5), np.random.default_rng(1)
    decoder, faults = qudec.make_decoder("auto", model), [rows for _, rows in dense_faults(model)]

    def lengths(count):
        for _ in range(25):
            rows = np.vstack([faults[each] for each in random.choice(len(faults), count)])
            shot = random.integers(d, size=len(rows)) @ rows % d
            yield len(decoder.explain(shot[: model.num_detectors]))

    assert max(lengths(1)) == 1
    assert np.mean(list(lengths(2))) < 2.2


def test_the_likelier_of_two_equal_faults_is_named():
    model = qudec.ErrorModel.from_text("error(0.01) D0 L0\nerror(0.2) D0 L0\nerror(0.1) D1")
    assert qudec.make_decoder("auto", model).explain([1, 1]) == [(1, (1,)), (2, (1,))]


def test_the_faults_follow_the_trellis_where_it_overruled_the_first_guess():
    model = CASES["circuit"][1]
    detectors, _ = model.sample(500, seed=1)
    guesser, decoder = (qudec.make_decoder("auto", model, effort=effort) for effort in (0, 1))
    predictions = decoder.predict_batch(detectors)
    overruled = np.flatnonzero((predictions != guesser.predict_batch(detectors)).any(axis=1))
    assert len(overruled)
    for shot in overruled[:5]:
        total = checked_total(model, decoder.explain(detectors[shot]))
        assert total.tolist() == [*detectors[shot], *predictions[shot]]


def test_a_decoder_that_has_explained_can_be_pickled():
    decoder, (shot,) = qudec.make_decoder("auto", TORUS), TORUS.sample(1, seed=1)[0]
    explanation = decoder.explain(shot)
    assert pickle.loads(pickle.dumps(decoder)).explain(shot) == explanation


def test_a_batch_is_refused():
    with pytest.raises(ValueError, match=r"one shot.*detectors\[0\]"):
        qudec.make_decoder("auto", TORUS).explain(TORUS.sample(2, seed=1)[0])


@pytest.mark.parametrize("case", ["circuit", "colour", "torus"])
def test_the_lightest_logical_error_changes_an_observable_and_no_detector(case):
    model = CASES[case][1]
    bound = qudec.lightest_logical_error(model, trials=16)
    total = checked_total(model, bound.error)
    assert len(bound.error) == bound.faults == model.code.size
    assert total[model.num_detectors :].any()
    assert not total[: model.num_detectors].any()
