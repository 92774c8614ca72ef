"""The decoders with their trellis: beside `exact`, beside their first guess, and their gaps."""

import numpy as np
import pytest
import stim
from error_models import distribution, stim_circuit
from hypothesis import given, settings
from hypothesis import strategies as st
from uneven_models import mixed_model, possible_faults, single_faults

import qudec
from qudec import ErrorModel, RotatedCode, error_model, make_decoder
from qudec.decoders.trellis import families
from qudec.support.native.vectors import INSTRUCTION_SETS, widest_supported

both = pytest.mark.parametrize("name", ["belief-cluster", "relay"])


def failures(name, model, shots, **options):
    detectors, observables = model.sample(shots, seed=1)
    predictions = make_decoder(name, model, **options).predict_batch(detectors)
    return int((predictions != observables).any(axis=1).sum())


def failure_ratio(name, seed):
    """The decoder's exact failure rate on a small model, over the optimal one."""
    model = mixed_model(seed, is_graph=name == "belief-cluster")
    chances = distribution(model)
    shots = np.argwhere(chances.sum(axis=-1) > 0)
    by_class = chances[tuple(shots.T)]
    ours = np.take_along_axis(by_class, make_decoder(name, model).predict_batch(shots), axis=1)
    return (1 - ours.sum()) / (1 - by_class.max(axis=1).sum() + 1e-12)


@both
@settings(max_examples=60)
@given(st.integers(0, 599))  # a tenth holds for all of these; a rare other model needs a fifth
def test_a_small_model_is_decoded_nearly_as_by_exact(name, seed):
    assert failure_ratio(name, seed) <= 1.1


def test_the_hardest_small_model_known_is_within_a_fifth_of_exact():
    assert failure_ratio("relay", 200_000) < 1.2


@both
@pytest.mark.parametrize("seed", [0, 22, 137, 166, 220, 439, 449, 462, 539, 562])
def test_no_single_fault_of_a_small_model_is_missed_that_exact_corrects(name, seed):
    model = mixed_model(seed, is_graph=name == "belief-cluster")
    detectors, observables = possible_faults(model)
    by_class = distribution(model)[tuple(detectors.T)]
    own = np.take_along_axis(by_class, observables, axis=1)[:, 0]
    is_corrected = own > 1.1 * np.sort(by_class, axis=1)[:, -2]
    assert (make_decoder(name, model).predict_batch(detectors) == observables)[is_corrected].all()


@both
@pytest.mark.parametrize(
    "task", ["surface_code:rotated_memory_x", "surface_code:unrotated_memory_z"]
)
def test_no_single_fault_is_missed_that_exact_corrects(name, task):
    model = ErrorModel.from_stim(stim_circuit(task, 2, 0.004, rounds=6))
    model = model.with_probabilities(
        model.probabilities * np.random.default_rng(1).lognormal(0, 1, model.num_faults)
    )
    detectors, _ = single_faults(model)
    by_class = make_decoder("exact", model).class_probabilities(detectors)
    ours = np.take_along_axis(by_class, make_decoder(name, model).predict_batch(detectors), axis=1)
    assert model.num_detectors > 12
    assert (ours >= 0.49).all()


@pytest.mark.parametrize(
    ("name", "d", "table", "p", "shots"),
    [
        ("auto", 2, [[0, 0], [0, 1]], 0.1, 20_000),
        ("relay", 2, [[0, 0], [0, 1]], 0.1, 20_000),
        ("auto", 2, [[0, 1], [1, 200]], 0.1, 20_000),
        ("auto", 3, [[0, 0, 0], [1, 0, 0], [0, 0, 0]], 0.95, 2000),
        ("relay", 3, [[0, 0, 0], [1, 0, 0], [0, 0, 0]], 0.95, 2000),
    ],
)
def test_a_table_that_rules_out_most_errors_is_used_in_full(name, d, table, p, shots):
    model = error_model(RotatedCode(5, d), qudec.PauliNoise(table, p=p))
    best = failures("exact", model, shots)
    assert failures(name, model, shots) <= 1.1 * best + 2 * best**0.5


def test_a_herald_whose_flip_is_certain_is_not_taken_for_an_erasure():
    checks = [[1, 3, 5, 7], [2, 3, 6, 7], [4, 5, 6, 7], [1, 2, 3]]
    records = [" ".join(f"rec[-{k}]" for k in check) for check in checks]
    qubits = " ".join(map(str, range(7)))
    lines = [f"HERALDED_PAULI_CHANNEL_1(0, 0.1, 0, 0) {qubits}"]
    lines += [f"DETECTOR rec[-{k + 1}]" for k in range(7)]
    lines += [f"X_ERROR(0.001) {qubits}", f"M {qubits}"]
    lines += [f"DETECTOR {each}" for each in records[:3]] + [f"OBSERVABLE_INCLUDE(0) {records[3]}"]
    model = ErrorModel.from_stim(stim.Circuit("\n".join(lines)))
    assert failures("auto", model, 50_000) == failures("exact", model, 50_000) < 5


def test_a_table_chooses_between_errors_that_light_the_same_detectors():
    chain = "".join(f"ERROR(0.01) D{i}=1 D{i + 1}=2\n" for i in range(14))
    ends = "ERROR(0.001) D0=1 L0=1\nERROR(0.1) D14=1 | D14=1 L0=2 TABLE T0"
    header = "FORMAT 2\nDIMENSION 3\nDETECTORS 15\nOBSERVABLES 1\nTABLE T0 0,1=0.9 1,0=0.1\n"
    model = ErrorModel.from_text(header + chain + ends)
    assert failures("belief-cluster", model, 5000) <= 1.1 * failures("exact", model, 5000)


def test_a_colour_code_that_passes_for_a_graph_is_decoded_as_by_exact():
    circuit = stim.Circuit.generated(
        "color_code:memory_xyz",
        distance=3,
        rounds=2,
        before_round_data_depolarization=0.01,
        before_measure_flip_probability=0.01,
    )
    model = ErrorModel.from_stim(circuit)
    assert failures("auto", model, 20_000) <= 1.02 * failures("exact", model, 20_000)


@pytest.mark.parametrize(
    ("code", "noise", "shots"),
    [
        (RotatedCode(5, 3), qudec.CircuitNoise(0.006), 8000),
        (RotatedCode(5, 4), qudec.CircuitNoise(0.008), 5000),
        (qudec.ColourCode(9, 31), qudec.IndependentNoise(0.2), 600),
        (qudec.ColourCode(5, 3), qudec.CircuitNoise(0.005), 2000),
    ],
)
def test_the_trellis_removes_failures_of_the_first_guess(code, noise, shots):
    model = error_model(code, noise)
    assert failures("auto", model, shots) < 0.88 * failures("auto", model, shots, effort=0)


@pytest.mark.parametrize(
    ("code", "shots"), [(RotatedCode(5, 3), 50_000), (qudec.ColourCode(5, 2), 8000)]
)
def test_gaps_predict_the_failures(code, shots):
    model = error_model(code, qudec.CircuitNoise(0.005))
    detectors, observables = model.sample(shots, seed=1)
    predictions, gaps = make_decoder("auto", model).predict_with_gaps(detectors)
    failed = (predictions != observables).any(axis=1)
    assert np.exp(-np.logaddexp(0, gaps)).sum() == pytest.approx(failed.sum(), rel=0.35)


@pytest.mark.parametrize("effort", [0, 1])
def test_the_gaps_of_all_stages_rank_the_shots_together(effort):
    model = error_model(RotatedCode(5, 2), qudec.CircuitNoise(0.003))
    detectors, observables = model.sample(200_000, seed=1)
    predictions, gaps = make_decoder("auto", model, effort=effort).predict_with_gaps(detectors)
    failed = (predictions != observables).any(axis=1)
    assert failed[gaps >= np.quantile(gaps, 0.1)].sum() < 0.07 * failed.sum()


@pytest.mark.parametrize("effort", [0, 1])
@pytest.mark.parametrize(
    ("code", "noise"),
    [
        (qudec.ToricCode(6, 3), qudec.IndependentNoise(0.15)),
        (RotatedCode(5, 2), qudec.CircuitNoise(0.03, erasure=0.8)),
        (RotatedCode(3, 101), qudec.CircuitNoise(0.02)),
        (qudec.ColourCode(7, 3), qudec.DepolarizingNoise(0.15)),
        (qudec.ColourCode(7, 2), qudec.IndependentNoise(0.4, erasure=1)),
    ],
)
def test_predictions_and_gaps_depend_on_nothing_but_the_shot(code, noise, effort, monkeypatch):
    model = error_model(code, noise)
    detectors, decoder = model.sample(80, seed=2)[0], make_decoder("auto", model, effort=effort)
    predictions, gaps = decoder.predict_with_gaps(detectors)
    assert (gaps >= 0).all()
    assert (decoder.predict_batch(detectors) == predictions).all()
    for instructions in INSTRUCTION_SETS[: widest_supported() + 1]:
        monkeypatch.setenv("QUDEC_VECTORS", instructions)
        again = make_decoder("auto", model, effort=effort).predict_with_gaps(
            detectors[::-1], threads=2
        )
        assert (again[0][::-1] == predictions).all()
        assert (again[1][::-1] == gaps).all()


def test_an_erasure_that_hides_the_class_has_no_gap():
    model = error_model(qudec.ColourCode(5, 2), qudec.IndependentNoise(0.45, erasure=1))
    detectors = model.sample(300, seed=1)[0]
    is_hidden = make_decoder("exact", model).entropies(detectors) > 0.5
    gaps = make_decoder("relay", model).predict_with_gaps(detectors)[1]
    assert 0 < is_hidden.mean() < 1
    assert ((gaps < 0.1) == is_hidden).all()


@both
def test_forty_observables_get_gaps(name):
    text = "".join(f"error(0.2) D{i} L{i}\nerror(0.01) D{i}\n" for i in range(40))
    detectors = np.eye(40, dtype=int)
    predictions, gaps = make_decoder(name, ErrorModel.from_text(text)).predict_with_gaps(detectors)
    assert (predictions == detectors).all()
    assert gaps == pytest.approx(np.log(0.2 / 0.8 * 0.99 / 0.01), abs=0.01)


@both
def test_the_first_guess_stands_on_a_model_that_is_too_large_for_the_trellis(name, monkeypatch):
    monkeypatch.setattr(families, "MOST_FAMILIES", 10)
    model = error_model(RotatedCode(5, 3), qudec.CircuitNoise(0.008))
    assert 0 < failures(name, model, 1000) <= 1.1 * failures(name, model, 1000, effort=0)


def test_auto_passes_options_on_or_says_why_not():
    noise = qudec.DepolarizingNoise(0.2)
    graph, colour = (
        error_model(RotatedCode(7, 3), noise),
        error_model(qudec.ColourCode(5, 3), noise),
    )
    options = {"sweeps": 1, "effort": 0}
    assert failures("auto", graph, 500, **options) == failures(
        "belief-cluster", graph, 500, **options
    )
    assert failures("auto", graph, 500, **options) > failures("auto", graph, 500, effort=0)
    with pytest.raises(ValueError, match="auto runs relay"):
        make_decoder("auto", colour, sweeps=1)


def test_four_faults_on_which_the_beliefs_run_away_are_corrected_at_distance_9():
    """Splitting found these shots. Each has its detection events by value, and its observable."""
    shots = [
        ([607, 616, 635, 676, 692], [625, 634, 693, 694], 0),
        ([84, 156, 190], [49, 110, 163, 189], 0),
        ([290, 306, 316, 369, 402, 412, 482], [299, 300, 378, 403, 428], 0),
        ([601, 615, 632, 633, 649, 681], [570, 571, 605, 606, 650], 1),
        ([195, 275, 398, 406, 451, 468], [199, 265, 274, 399, 452, 461, 478, 530, 531], 2),
    ]
    model = qudec.error_model(qudec.RotatedCode(9, 3), qudec.CircuitNoise(0.0003))
    detectors = np.zeros((len(shots), model.num_detectors), dtype=int)
    for row, (ones, twos, _) in zip(detectors, shots, strict=True):
        row[ones], row[twos] = 1, 2
    observables = [[observable] for *_, observable in shots]
    assert (make_decoder("belief-cluster", model).predict_batch(detectors) == observables).all()


@both
@pytest.mark.parametrize("seed", [5, 57, 69, 77, 108, 195])
def test_no_single_fault_is_missed_on_a_model_past_the_small_ones(name, seed):
    """At up to one fault in a shot. Under far more noise, such a shot is as hard as any other."""
    model = mixed_model(seed, is_graph=name == "belief-cluster", more=10)
    model = model.with_probabilities(model.probabilities / max(model.probabilities.sum(), 1))
    detectors, observables = possible_faults(model)
    by_class = make_decoder("exact", model).class_probabilities(detectors)
    own = np.take_along_axis(by_class, observables, axis=1)[:, 0]
    is_corrected = own > 1.1 * np.sort(by_class, axis=1)[:, -2]
    assert (make_decoder(name, model).predict_batch(detectors) == observables)[is_corrected].all()


def test_a_crowded_trellis_spoils_few_right_guesses_of_a_large_code():
    model = error_model(RotatedCode(25, 3), qudec.DepolarizingNoise(0.22))
    detectors, observables = model.sample(300, seed=1)
    guessed, settled = (
        (make_decoder("auto", model, effort=effort).predict_batch(detectors) == observables).all(1)
        for effort in (0, 1)
    )
    assert (guessed & ~settled).mean() <= 0.01  # a sweep that never yields spoils 8%
