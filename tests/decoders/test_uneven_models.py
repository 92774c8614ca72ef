"""Every decoder of models, on rates that spread over decades and on other people's circuits."""

import re
import signal
import threading
import time
from itertools import product

import numpy as np
import pymatching
import pytest
import stim
import varied_circuits
from error_models import distribution, stim_circuit
from hypothesis import given, settings
from hypothesis import strategies as st
from uneven_models import single_faults, uneven_model

import qudec
from qudec import ErrorModel
from qudec.decoders.registry import BUILT_IN, decoder_class

MODEL_DECODERS = [name for name in BUILT_IN if not decoder_class(name).takes.torus_only]
every_decoder = pytest.mark.parametrize("name", MODEL_DECODERS)


def predict(name, model, detectors):
    model = ErrorModel.from_text(model) if isinstance(model, str) else model
    options = {"correlated": True} if name == "matching" else {}
    return qudec.make_decoder(name, model, **options).predict_batch(detectors)


@every_decoder
@settings(max_examples=40)
@given(st.integers(0, 10**6), st.sampled_from([2, 2, 3]), st.booleans())
def test_a_decoder_stays_near_exact_and_misses_no_single_fault(name, seed, d, heralds):
    # Matching picks one explanation, and learns of a herald only in its second pass.
    d, heralds, margin = (2, False, 3) if name == "matching" else (d, heralds, 1.5)
    model = uneven_model(seed, d, heralds)
    chances = distribution(model)
    shots = np.argwhere(chances.sum(axis=-1) > 0)
    by_class = chances[tuple(shots.T)]
    ours, exact = (
        1 - np.take_along_axis(by_class, predict(each, model, shots), axis=1).sum()
        for each in (name, "exact")
    )
    assert ours <= margin * exact + 1e-12

    detectors, observables = single_faults(model)
    by_class = chances[tuple(detectors.T)]
    right, chosen = (
        np.take_along_axis(by_class, each, axis=1)
        for each in (observables, predict(name, model, detectors))
    )
    is_sure = (name, d) == ("belief-cluster", 2)  # elsewhere a near tie may fall either way
    assert (right <= chosen * (1 if is_sure else margin) * (1 + 1e-9)).all()


@every_decoder
@pytest.mark.parametrize("ordinary", ["", "error(0.1) D5 D6\n"])
def test_probabilities_keep_their_order_however_small(name, ordinary):
    rates = [0.4, 1e-3, 1e-9, 1e-17, 1e-25, 1e-150, 1e-299, 1e-300]
    for first, second in product(rates, repeat=2):
        if first != second:
            text = f"{ordinary}error({first}) D0 L0\nerror({second}) D0\ndetector D6"
            assert predict(name, text, np.eye(1, 7, dtype=int)) == (first > second)
    for alone, flips in (1e-99, 0), (1e-101, 1):
        text = f"{ordinary}error({alone}) D0\nerror(1e-50) D0 D1\nerror(1e-50) D1 L0\ndetector D6"
        assert predict(name, text, np.eye(1, 7, dtype=int)) == flips


@pytest.mark.parametrize("name", ["belief-cluster", "matching"])
def test_nearly_certain_errors_on_the_qubit_torus_are_corrected(name):
    model = qudec.error_model(qudec.ToricCode(7, 2), qudec.IndependentNoise(0.96))
    detectors, observables = model.sample(1000, seed=1)
    assert (predict(name, model, detectors) != observables).any(axis=1).sum() < 25


@every_decoder
def test_one_rare_fault_beats_two_that_are_rarer_together(name):
    rates = {"D0 L0": 0.02, "D0 D1": 0.001, "D1": 0.02, "D2 L0": 0.02, "D2 D3": 0.02, "D3": 0.02}
    text = "".join(f"error({p}) {targets}\n" for targets, p in rates.items())
    assert predict(name, text + "error(1e-4) D1 D3\ndetector D15", [[1, 1] + [0] * 14]) == 0


@pytest.mark.parametrize("title", varied_circuits.CIRCUITS)
def test_belief_cluster_takes_varied_circuits_and_fails_no_more_often_than_matching(title):
    circuit = varied_circuits.CIRCUITS[title]()
    dem = circuit.detector_error_model(decompose_errors=True, approximate_disjoint_errors=True)
    model = ErrorModel.from_stim(circuit)
    decoder = qudec.make_decoder("belief-cluster", model)
    plain, correlated = (
        pymatching.Matching.from_detector_error_model(dem, enable_correlations=flag)
        for flag in (False, True)
    )
    detectors, observables = model.sample(5000, seed=2013)
    ours = (decoder.predict_batch(detectors) != observables).any(axis=1)
    theirs = (correlated.decode_batch(detectors, enable_correlations=True) != observables).any(1)
    assert ours.sum() <= theirs.sum() + 2 * np.sqrt((ours != theirs).sum())

    detectors, observables = single_faults(model)
    missed = (decoder.predict_batch(detectors) != observables).any(axis=1)
    assert not (missed & (plain.decode_batch(detectors) == observables).all(axis=1)).any()


@pytest.mark.parametrize("name", ["belief-cluster", "matching"])
def test_y_errors_are_taken_from_a_circuit_and_from_its_undecomposed_model(name):
    text = str(stim_circuit("surface_code:rotated_memory_z", 3, 0.001))
    circuit = stim.Circuit(text.replace("DEPOLARIZE1", "Y_ERROR"))
    for source in circuit, circuit.detector_error_model():
        model = ErrorModel.from_stim(source)
        detectors, observables = single_faults(model)
        assert (qudec.make_decoder(name, model).predict_batch(detectors) == observables).all()


@pytest.mark.parametrize("name", ["belief-cluster", "matching"])
def test_it_does_not_matter_which_part_carries_the_observable(name):
    circuit = stim_circuit("surface_code:rotated_memory_x", 3, 0.01)
    text = str(circuit.detector_error_model(decompose_errors=True))
    moved = re.sub(r"(?m)^(.*) L0 (\^[^L\n]*)$", r"\1 \2 L0", text)
    assert moved != text
    detectors, _ = ErrorModel.from_text(text).sample(3000, seed=1)
    assert (predict(name, moved, detectors) == predict(name, text, detectors)).all()


def test_a_part_that_never_stands_alone_gets_the_observables_that_are_left():
    text = "error(0.1) D0\nerror(0.01) D0 L0 ^ D1\nerror(0.01) D1 L0 ^ D2\ndetector D2"
    assert predict("matching", text, np.eye(3, dtype=int)).ravel().tolist() == [0, 1, 0]


def test_a_qutrit_triangle_is_taken_line_by_line():
    lines = ["D0=1 D2=2 L0=1", "D1=1 D2=2", "D0=1 D1=1 D2=1 L0=1", "D0=1 D1=2 L0=1"]
    text = "DIMENSION 3\nDETECTORS 3\nOBSERVABLES 1\n" + "\n".join(
        f"ERROR(0.03) {x}" for x in lines
    )
    assert predict("belief-cluster", text, [[1, 0, 2], [2, 2, 2]]).tolist() == [[1], [2]]


@pytest.mark.parametrize("threads", [1, 2])
def test_an_interrupt_is_heard_within_a_slice_of_hard_shots_and_spoils_nothing(threads):
    model = qudec.error_model(qudec.RotatedCode(5, 3), qudec.CircuitNoise(0.001))
    decoder = qudec.make_decoder("belief-cluster", model, sweeps=1000)
    easy = model.sample(20, seed=1)[0]
    expected = decoder.predict_batch(easy)
    # Many minutes of work in the last slice, which is long because the shots before it were quick.
    batch = np.zeros((2_000_000, model.num_detectors), dtype=np.uint8)
    batch[-500_000:] = 1
    main = threading.main_thread().ident
    threading.Thread(
        target=lambda: time.sleep(1) or signal.pthread_kill(main, signal.SIGINT)
    ).start()
    with pytest.raises(KeyboardInterrupt):
        decoder.predict_batch(batch, threads=threads)
    assert (decoder.predict_batch(easy) == expected).all()
