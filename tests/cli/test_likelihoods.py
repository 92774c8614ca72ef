"""`qudec decode` and `score` on a .npy file of likelihoods."""

import csv
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from error_models import stim_circuit

import qudec
from qudec.cli import main
from qudec.models.circuits.readout import soft_detectors

TEXT = (Path(__file__).parents[2] / "examples/repetition/distance-3.qstim").read_text()
CIRCUIT = qudec.Circuit(TEXT)
SHOTS = 5000  # past one batch


def blurred(circuit, shots, width):
    """The levels lie on a line, 1 apart, and the signal is normal."""
    records = circuit.sample(shots, seed=1)
    signals = records + np.random.default_rng(1).normal(0, width, records.shape)
    return np.exp(-(((signals[..., None] - np.arange(circuit.dimension)) / width) ** 2) / 2)


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    def run(line, refused=False):
        if refused:
            with pytest.raises(SystemExit, match="2"):
                main(line.split())
            return capsys.readouterr().err
        assert main(line.split()) == 0
        return list(csv.DictReader(capsys.readouterr().out.splitlines()))

    monkeypatch.setenv("QUDEC_PLUGIN_PATH", "")
    monkeypatch.chdir(tmp_path)
    Path("c.qstim").write_text(TEXT)
    np.save("l.npy", blurred(CIRCUIT, SHOTS, 0.35))
    return run


def wrong_shots(circuit, likelihoods, model=None):
    """With the priors, and without them."""
    detectors, observables, priors = soft_detectors(circuit, likelihoods)
    decoder = qudec.make_decoder("auto", model or circuit)
    answers = decoder.predict_batch(detectors, priors=priors), decoder.predict_batch(detectors)
    return [int((each != observables).any(axis=1).sum()) for each in answers]


def test_decode_gives_the_predictions_with_priors(command):
    command("decode c.qstim --likelihoods l.npy --out p.csv")
    detectors, _, priors = soft_detectors(CIRCUIT, np.load("l.npy"))
    expected = qudec.make_decoder("auto", CIRCUIT).predict_batch(detectors, priors=priors)
    assert np.loadtxt("p.csv", int).tolist() == expected[:, 0].tolist()


def test_score_fails_less_than_on_hard_decisions_and_takes_a_least_gap(command):
    soft, hard = wrong_shots(CIRCUIT, np.load("l.npy"))
    every, sure = command("score c.qstim --likelihoods l.npy --min-gap 0 3")
    assert int(sure["failures"]) < int(every["failures"]) == soft < 0.85 * hard


@pytest.mark.parametrize("form", ["float32", "big-endian", "fortran"])
def test_a_circuit_of_stim_takes_any_array_of_numbers(command, form):
    theirs = stim_circuit("surface_code:rotated_memory_z", 3, 0.003)
    theirs.to_file("c.stim")
    circuit = qudec.Circuit.from_file("c.stim")
    array = blurred(circuit, 1000, 0.3).astype(">f4" if form == "big-endian" else "f4")
    np.save("l.npy", np.asfortranarray(array) if form == "fortran" else array)
    (row,) = command("score c.stim --likelihoods l.npy")
    soft, hard = wrong_shots(circuit, array)
    assert int(row["failures"]) == soft < hard


def test_a_calibrated_model_serves_if_it_has_the_circuits_faults(command):
    model = CIRCUIT.error_model()
    model = model.with_probabilities(model.probabilities * np.linspace(0.1, 3, model.num_faults))
    Path("m.qdem").write_text(model.to_text())
    (row,) = command("score m.qdem --circuit c.qstim --likelihoods l.npy --trust-shots")
    assert int(row["failures"]) == wrong_shots(CIRCUIT, np.load("l.npy"), model)[0]
    assert "need their circuit" in command("score m.qdem --likelihoods l.npy", True)
    Path("other.qstim").write_text(TEXT.replace("X_ERROR", "Z_ERROR"))
    line = "score m.qdem --circuit other.qstim --likelihoods l.npy"
    assert "the circuit's own faults" in command(line, True)


def test_a_longer_file_takes_no_more_memory(command):
    def peak(copies):
        np.save("l.npy", np.tile(blurred(CIRCUIT, SHOTS, 0.1), (copies, 1, 1)))
        tracemalloc.start()
        try:
            command(
                "decode c.qstim --likelihoods l.npy --out p.csv --trust-shots --option effort=0"
            )
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    short, long = peak(2), peak(12)
    assert long - short < Path("l.npy").stat().st_size / 10


def test_bad_input_is_named(command):
    def refusal(more=""):
        return command(f"decode c.qstim --likelihoods l.npy {more}", refused=True)

    good = np.load("l.npy")
    assert "takes the place of --in" in refusal("--in d.csv")
    assert "would overwrite l.npy" in refusal("--out l.npy")
    assert "takes no priors" in refusal(f"--decoder {__name__}:Plain")
    assert "with --likelihoods" in command("decode c.qstim --in l.npy", refused=True)
    good[4500, 2, 1] = np.nan
    np.save("l.npy", good)
    assert "l.npy: likelihoods must be finite and not negative, but shot 4500," in refusal()
    whole = Path("l.npy").read_bytes()
    for content in b"", b"0,1,2\n" * 9, whole[:-8]:
        Path("l.npy").write_bytes(content)
        assert "no whole .npy file" in refusal()
    np.save("l.npy", good.astype(object)[:1])
    assert "no whole .npy file" in refusal()
    np.save("l.npy", good[:, :, 0])
    assert "must have shape (shots, 9, 3)" in refusal()


class Plain(qudec.Decoder):
    takes = qudec.Takes(tables=True)

    def predict_batch(self, detectors):
        return np.zeros((len(detectors), 1), int)
