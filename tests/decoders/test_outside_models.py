"""The decoders on models that come from elsewhere: stim's, and any small one at all."""

import pickle

import numpy as np
import pymatching
import pytest
from error_models import distribution, small_models, stim_circuit
from hypothesis import given, settings

import qudec
from qudec import ErrorModel
from qudec.models.graphlike import NotGraphlikeError

every_decoder = pytest.mark.parametrize(
    "name", ["belief-cluster", "matching", "exact", "relay", "auto"]
)
graph_decoders = pytest.mark.parametrize("name", ["belief-cluster", "matching"])


def predict(name, text, detectors):
    return qudec.make_decoder(name, ErrorModel.from_text(text)).predict_batch(detectors).tolist()


@pytest.mark.parametrize(
    ("task", "size", "p", "shots"),
    [
        ("surface_code:rotated_memory_z", 5, 0.008, 2000),
        ("surface_code:rotated_memory_x", 5, 0.008, 2000),
        ("surface_code:unrotated_memory_z", 3, 0.008, 4000),
        ("surface_code:unrotated_memory_x", 3, 0.008, 4000),
        ("repetition_code:memory", 3, 0.05, 10_000),
        ("repetition_code:memory", 7, 0.06, 5000),
    ],
)
def test_belief_cluster_fails_no_more_often_than_pymatching(task, size, p, shots):
    circuit = stim_circuit(task, size, p)
    dem = circuit.detector_error_model(decompose_errors=True)
    detectors, observables = ErrorModel.from_stim(dem).sample(shots, seed=1)
    theirs = (
        pymatching.Matching.from_detector_error_model(dem).decode_batch(detectors) != observables
    )
    for source in (circuit, circuit.detector_error_model()):
        decoder = qudec.make_decoder("belief-cluster", ErrorModel.from_stim(source))
        ours = decoder.predict_batch(detectors) != observables
        assert ours.sum() <= theirs.sum() + 2 * np.sqrt((ours != theirs).sum())


@graph_decoders
@pytest.mark.parametrize(("size", "rounds"), [(3, 2), (3, 3), (5, 2)])
def test_a_colour_code_is_refused_with_a_line(name, size, rounds):
    circuit = stim_circuit("color_code:memory_xyz", size, 0.001, rounds)
    forced = circuit.detector_error_model(decompose_errors=True)
    for source in [circuit, circuit.detector_error_model(), *[forced] * (size > 3)]:
        with pytest.raises(ValueError, match=r"line \d+: this model is no graph"):
            qudec.make_decoder(name, ErrorModel.from_stim(source))


@graph_decoders
def test_a_split_within_one_graph_is_kept_if_the_user_wrote_it(name):
    chain = "error(0.1) D0 L0\nerror(0.1) D0 D1\nerror(0.1) D1 D2\nerror(0.1) D2 D3\n"
    crosstalk = "error(0.01) D0 L0 ^ D1 D2\nerror(0.01) D0 D1 ^ D2 D3"
    assert predict(name, chain + crosstalk, [[1, 1, 1, 0], [1, 1, 1, 1]]) == [[1], [0]]


def test_a_check_matrix_is_refused_with_its_column():
    steane = [[0, 0, 0, 1, 1, 1, 1], [0, 1, 1, 0, 0, 1, 1], [1, 0, 1, 0, 1, 0, 1]]
    for checks, d, message in [
        (steane, 2, "column 6: .* no graph"),
        ([1, 2], 4, "column 1: .* division"),
    ]:
        model = ErrorModel.from_check_matrix(checks, np.ones(np.shape(checks)[-1]), 0.1, d)
        with pytest.raises(ValueError, match=message):
            qudec.make_decoder("belief-cluster", model)


@every_decoder
@pytest.mark.parametrize(
    ("text", "detectors", "expected"),
    [
        ("error(0.1) L0\nerror(0.1) D0", [[0], [1]], [[0], [0]]),
        ("error(0.9) L0\nerror(0.1) D0", [[0], [1]], [[1], [1]]),
        ("error(0.1) D2 L0", [[0, 0, 0], [0, 0, 1]], [[0], [1]]),
        ("error(0) D0\nerror(1e-9) D0 L0", [[1]], [[1]]),
        ("error(1) D0 L0\nerror(0.1) D0", [[0], [1]], [[1], [1]]),
        ("error(0.5) D0 L0\nerror(0.5) D0 D1", [[0, 1], [1, 1]], [[1], [0]]),
        ("detector D0\nlogical_observable L0", [[0]], [[0]]),
        ("error(0.1) L0", np.zeros((2, 0), dtype=int), [[0], [0]]),
    ],
)
def test_unseen_faults_idle_detectors_and_certainties(name, text, detectors, expected):
    assert predict(name, text, detectors) == expected


@every_decoder
@pytest.mark.parametrize(
    "text", ["error(0.1) D1 L0", "error(0.1) D0 D1 L0", "error(0) D0 L0\nerror(0.1) D1"]
)
def test_a_shot_that_no_fault_explains_is_named(name, text):
    with pytest.raises(ValueError, match="shot 2"):
        predict(name, text, [[0, 0], [0, 0], [1, 0]])


@given(small_models())
def test_any_small_model_is_sampled_from_its_distribution(model):
    exact, shots = distribution(model), 4000
    seen = np.zeros_like(exact)
    np.add.at(seen, tuple(np.hstack(model.sample(shots, seed=1)).T), 1)
    assert not seen[exact < 1e-15].any()
    assert np.all(np.abs(seen - shots * exact) <= 5 * np.sqrt(shots * np.abs(exact)) + 4)


@graph_decoders
def test_any_small_model_is_refused_with_a_line_or_gets_possible_predictions(name):
    outcomes = []

    @settings(max_examples=80)
    @given(small_models((2,) if name == "matching" else (2, 3, 4, 5, 6), weight=3))
    def check(model):
        try:
            decoder = qudec.make_decoder(name, model)
        except NotGraphlikeError as error:
            outcomes.append(error.place.split()[0])
            return
        detectors, _ = model.sample(40, seed=1)
        predictions = decoder.predict_batch(detectors)
        assert np.all(distribution(model)[tuple(np.hstack([detectors, predictions]).T)] > 0)
        outcomes.append("decoded" if detectors.any() else "idle")

    check()
    assert {*outcomes} <= {"line", "decoded", "idle"}
    assert outcomes.count("decoded") >= 20


@every_decoder
def test_a_model_and_its_decoder_survive_pickling_after_use(name):
    built = qudec.error_model(qudec.RotatedCode(3, 2), qudec.PhenomenologicalNoise(0.05, rounds=1))
    torus = qudec.error_model(qudec.ToricCode(3, 2), qudec.IndependentNoise(0.1))
    for model in (built, torus, ErrorModel.from_text(built.to_text())):
        detectors, _ = model.sample(50, seed=1)
        decoder = qudec.make_decoder(name, model)
        predictions = decoder.predict_batch(detectors)
        model_copy, decoder_copy = pickle.loads(pickle.dumps((model, decoder)))
        assert np.array_equal(model_copy.sample(50, seed=1)[0], detectors)
        assert np.array_equal(decoder_copy.predict_batch(detectors), predictions)
