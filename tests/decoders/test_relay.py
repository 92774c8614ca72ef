"""relay against its plain version and an independent implementation, and `auto`."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
from error_models import distribution, small_models, stim_circuit
from hypothesis import given, settings
from hypothesis import strategies as st
from plain import relay as plain
from small_models import model_of

import qudec
from qudec import ErrorModel
from qudec.decoders.relay import tuning
from qudec.decoders.relay._kernel import RelayKernel, RelayStage
from qudec.decoders.relay.sectors import target_groups
from qudec.decoders.relay.tables import RelayTables
from qudec.models.lines import Lines
from qudec.support.errors import LimitError, UnexplainedShotError
from qudec.support.native.vectors import INSTRUCTION_SETS, instruction_set, widest_supported


def bicycle(l, m, d):  # noqa: E741
    return qudec.BicycleCode(l, m, "x^3+y+y^2", "y^3+x+x^2", d)


def random_checks(seed, d, shape=(7, 16)):
    rng = np.random.default_rng(seed)
    checks = rng.integers(1, d, shape) * (rng.random(shape) < 0.3)
    return checks, rng.integers(0, d, (2, shape[1])), rng.uniform(0.03, 0.3, shape[1])


@settings(max_examples=40)
@given(st.integers(0, 10**6), st.sampled_from([2, 3, 5, 7]))
def test_the_kernel_equals_the_plain_one(seed, d):
    model = ErrorModel.from_check_matrix(*random_checks(seed, d), d)
    tables = RelayTables.of(Lines.of(model), d, np.ones(7, dtype=bool))
    schedule = replace(tuning.FINAL, most_legs=4, patience=1 + seed % 3)
    kernel = RelayKernel(None, RelayStage(tables, schedule, instruction_set()), None, 2)
    shots = model.sample(3, seed)[0]
    found = np.zeros((3, len(tables.weights)), dtype=np.int32)
    kernel.solve_into(shots, found)
    assert found.tolist() == [plain.solve(tables, schedule, shot).tolist() for shot in shots]


@given(small_models((2, 3, 5)))
def test_lines_have_the_models_distribution(model):
    lines = Lines.of(model)
    rows = [dict(zip(row.indices.tolist(), row.data.tolist(), strict=True)) for row in lines.matrix]
    faults = [(q, [row]) for q, row in zip(lines.probabilities, rows, strict=True)]
    same = model_of(model.dimension, model.num_detectors, model.num_observables, faults)
    assert distribution(same) == pytest.approx(distribution(model), abs=1e-12)


@given(small_models((2, 3, 5)))
def test_any_small_model_gets_possible_predictions_and_impossible_shots_are_named(model):
    decoder, chances = qudec.make_decoder("relay", model), distribution(model)
    by_shot = chances.reshape(*chances.shape[: model.num_detectors], -1).sum(axis=-1)
    shots = np.argwhere(by_shot > 0)
    if len(set(target_groups(model)[0][: model.num_detectors])) == 1:
        assert (chances[tuple(np.hstack([shots, decoder.predict_batch(shots)]).T)] > 0).all()
    for impossible in np.argwhere(by_shot == 0)[:: 1 + by_shot.size // 8]:
        with pytest.raises(UnexplainedShotError) as refusal:
            decoder.predict_batch(np.vstack([shots, impossible]))
        assert refusal.value.shot == len(shots)


@given(st.integers(0, 10**6), st.sampled_from([2, 3, 11]))
def test_decode_batch_explains_each_syndrome_with_a_value_for_every_column(seed, d):
    checks, logicals, rates = random_checks(seed, d)
    checks[:, [0, -1]], logicals[:, [0, -1]], rates[3] = 0, 0, 0.9
    checks[:, 5], logicals[:, 5] = (d - 1) * checks[:, 4] % d, (d - 1) * logicals[:, 4] % d
    model = ErrorModel.from_check_matrix(checks, logicals, rates, d)
    decoder, syndromes = qudec.make_decoder("relay", model), model.sample(20, seed)[0]
    errors = decoder.decode_batch(syndromes)
    assert errors.shape == (20, 16)
    assert not errors[:, [0, -1]].any()
    assert (errors @ checks.T % d == syndromes).all()


@pytest.mark.parametrize("d", [2, 3, 7])
def test_a_prediction_depends_on_nothing_but_its_shot(d, monkeypatch):
    model = qudec.error_model(qudec.ColourCode(5, d), qudec.CircuitNoise(0.008, rounds=2))
    detectors, decoder = model.sample(60, seed=3)[0], qudec.make_decoder("relay", model)
    whole = decoder.predict_batch(detectors)
    assert (decoder.predict_batch(detectors[::-1], threads=3)[::-1] == whole).all()
    assert all((decoder.predict_batch(detectors[[i]]) == whole[i]).all() for i in range(5))
    for instructions in INSTRUCTION_SETS[: widest_supported() + 1]:
        monkeypatch.setenv("QUDEC_VECTORS", instructions)
        assert (pickle.loads(pickle.dumps(decoder)).predict_batch(detectors) == whole).all()


def test_the_sector_of_a_z_memory_is_its_z_checks_in_stims_model_too():
    ours = qudec.error_model(qudec.RotatedCode(5, 2), qudec.CircuitNoise(0.001))
    theirs = ErrorModel.from_stim(stim_circuit("surface_code:rotated_memory_z", 5, 0.001))
    z_checks, seen = (target_groups(model)[1] for model in (ours, theirs))
    assert z_checks.sum() == 6 * 12 + 1
    assert seen[z_checks].all()
    assert seen[~z_checks].sum() <= 2  # X detectors in a corner, which no fault ties to the rest


# From an independent C++ implementation: the code, the noise, its failures and shots, and ours.
POINTS = [
    (qudec.ColourCode(9, 2), qudec.IndependentNoise(0.095), 632, 6000, 3000),
    (qudec.ColourCode(17, 3), qudec.IndependentNoise(0.13), 348, 3000, 800),
    (qudec.ColourCode(17, 7), qudec.IndependentNoise(0.19), 473, 3000, 400),
    (bicycle(12, 6, 2), qudec.IndependentNoise(0.05), 195, 6000, 6000),
    (bicycle(12, 6, 5), qudec.IndependentNoise(0.11), 172, 6000, 2000),
    (bicycle(6, 6, 2), qudec.CircuitNoise(0.005, rounds=6), 413, 6000, 600),
    (bicycle(6, 6, 3), qudec.CircuitNoise(0.007, rounds=6), 222, 3000, 300),
    (bicycle(12, 6, 2), qudec.CircuitNoise(0.003, rounds=12), 10, 20_000, 1000),
    (bicycle(12, 6, 3), qudec.CircuitNoise(0.007, rounds=12), 32, 1000, 64),
]


@pytest.mark.parametrize(("code", "noise", "failures", "their_shots", "shots"), POINTS)
def test_we_fail_no_more_often_than_an_independent_decoder(
    code, noise, failures, their_shots, shots
):
    model = qudec.error_model(code, noise)
    detectors, observables = model.sample(shots, seed=2013)
    predictions = qudec.make_decoder("relay", model).predict_batch(detectors)
    theirs = failures / their_shots
    error = math.sqrt(theirs * (1 - theirs) * (1 / shots + 1 / their_shots))
    assert (predictions != observables).any(axis=1).mean() <= theirs + 4 * error


def test_more_effort_fails_less_often():
    model = qudec.error_model(bicycle(6, 6, 3), qudec.IndependentNoise(0.06))
    detectors, observables = model.sample(10_000, seed=1)
    few, many = (
        (qudec.make_decoder("relay", model, effort=effort).predict_batch(detectors) != observables)
        for effort in (0, 2)
    )
    assert many.any(axis=1).sum() < 0.8 * few.any(axis=1).sum()


@pytest.mark.parametrize(
    ("d", "options", "message"),
    [
        (4, {}, "only a prime dimension; got 4"),
        (257, {}, "limited to 251"),
        (3, {"effort": -1}, "effort must lie from 0 to 100"),
        (3, {"effort": "high"}, "effort must be a number"),
    ],
)
def test_a_limit_is_named(d, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        qudec.make_decoder("relay", qudec.ColourCode(3, d), qudec.IndependentNoise(0.1), **options)


def test_a_circuit_whose_shots_would_take_too_long_is_refused():
    with pytest.raises(LimitError, match="Lower the dimension"):
        qudec.make_decoder("relay", qudec.ColourCode(5, 251), qudec.CircuitNoise(0.001))


def test_a_fault_with_too_many_lines_is_refused_before_they_are_listed():
    generators = [{0: 1, target: 1} for target in range(1, 40)]
    with pytest.raises(LimitError, match="Lower the dimension"):
        qudec.make_decoder("relay", model_of(7, 39, 1, [(0.1, generators)]))


@pytest.mark.parametrize(
    ("code", "name"),
    [(qudec.RotatedCode(5, 3), "belief-cluster"), (qudec.ColourCode(5, 3), "relay")],
)
def test_auto_is_belief_cluster_on_a_graph_and_relay_elsewhere(code, name):
    model = qudec.error_model(code, qudec.DepolarizingNoise(0.1))
    auto, detectors = qudec.make_decoder("auto", model), model.sample(200, seed=1)[0]
    assert auto.chosen == name
    assert (
        auto.predict_batch(detectors) == qudec.make_decoder(name, model).predict_batch(detectors)
    ).all()


@pytest.mark.parametrize("name", ["belief-cluster", "matching", "hdrg"])
def test_another_decoders_refusal_names_relay(name):
    with pytest.raises(ValueError, match="relay"):
        qudec.make_decoder(name, qudec.ColourCode(5, 2), qudec.IndependentNoise(0.1))


@pytest.mark.parametrize(
    ("code", "noise", "faults"),
    [
        (qudec.RotatedCode(5, 3), qudec.CircuitNoise(0.001), 5),
        (bicycle(6, 6, 2), qudec.IndependentNoise(0.01), 6),
        (qudec.ColourCode(3, 3), qudec.IndependentNoise(0.01), 3),
        (qudec.ColourCode(3, 2), qudec.CircuitNoise(0.001), 2),  # errors spread from the ancillas
    ],
)
def test_the_search_finds_a_lightest_logical_error(code, noise, faults):
    assert qudec.lightest_logical_error(qudec.error_model(code, noise)).faults == faults


def test_a_model_whose_detectors_fix_its_observable_has_no_logical_error():
    assert qudec.lightest_logical_error(ErrorModel.from_text("error(0.1) D0 L0")) is None


@pytest.mark.parametrize("with_priors", [False, True])
@pytest.mark.parametrize("d", [2, 3])
def test_few_shots_share_the_lanes_and_get_the_answers_of_a_full_batch(d, with_priors):
    model = qudec.error_model(qudec.ColourCode(5, d), qudec.PhenomenologicalNoise(0.04))
    shots, faults = model.sample(66, seed=d)[0], np.arange(0, model.num_faults, 3)
    chances = np.random.default_rng(d).choice([0.001, 0.2, 1], (66, len(faults)), p=[0.6, 0.3, 0.1])

    def answers(step):
        decoder = qudec.make_decoder("relay", model, effort=0)  # the trellis would hide the legs
        parts = [slice(first, first + step) for first in range(0, len(shots), step)]
        found = [
            decoder.predict_with_gaps(
                shots[part], priors=(faults, chances[part]) if with_priors else None
            )
            for part in parts
        ]
        return [np.concatenate(each).tolist() for each in zip(*found, strict=True)]

    assert answers(1) == answers(3) == answers(11) == answers(66)


def test_the_shots_with_the_largest_gaps_hardly_ever_fail():
    """On so small a code, the legs find no rival for many shots that have a near one."""
    model = qudec.error_model(qudec.ColourCode(3, 2), qudec.CircuitNoise(0.002))
    detectors, observables = model.sample(20_000, seed=1)
    decoder = qudec.make_decoder("relay", model)
    predictions, gaps = decoder.predict_with_gaps(detectors)
    assert (predictions == decoder.predict_batch(detectors)).all()
    assert (gaps > 8).mean() > 0.5
    assert (predictions != observables)[gaps > 8].sum() <= 2


def test_the_distance_of_a_circuit_is_that_of_its_model():
    circuit = qudec.memory_circuit(qudec.RotatedCode(3, 3), qudec.CircuitNoise(0.001))
    assert qudec.lightest_logical_error(circuit).faults == 3
