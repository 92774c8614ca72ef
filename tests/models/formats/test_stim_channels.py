"""stim's channels whose errors exclude each other: heralded ones are exact, and others warn."""

import numpy as np
import pytest
import stim
from error_models import distribution
from scipy.stats import binom

from qudec import ErrorModel, Takes, make_decoder
from qudec.cli import main
from qudec.models.formats.dem_heralds import with_heralds
from qudec.models.formats.stim_channels import ExclusiveErrorsWarning
from qudec.models.setting import Setting

PAIR = "MPP Z0*Z1 X0*X1\n{}\nMPP Z0*Z1 X0*X1\n"
CHECKS = "DETECTOR rec[-1] rec[-{0}]\nOBSERVABLE_INCLUDE(0) rec[-2] rec[-{1}]"
TWICE = "REPEAT 2 {\nHERALDED_ERASE[tag](0.3) 0\nDETECTOR rec[-1]\nX_ERROR(0.05) 1\n}"
FLAGGED = (
    "0.1, 0, 0, 0, 0.1, 0, 0, 0, 0.1, 0, 0, 0, 0.1, 0, 0"  # any error, and an X on the ancilla
)


def pair(noise, heralds=1):
    return stim.Circuit(PAIR.format(noise) + CHECKS.format(3 + heralds, 4 + heralds))


@pytest.mark.parametrize(
    ("circuit", "heralds"),
    [
        (pair("HERALDED_ERASE(0.4) 0\nDETECTOR rec[-1]"), [0]),
        (pair("HERALDED_ERASE(1) 0 1\nDETECTOR rec[-1]\nDETECTOR rec[-2]", 2), [1, 0]),
        (pair("HERALDED_PAULI_CHANNEL_1(0.05, 0.1, 0.2, 0.3) 0\nDETECTOR rec[-1]"), [0]),
        (pair("HERALDED_PAULI_CHANNEL_1(0, 0, 0.3, 0) 1\nDETECTOR rec[-1]"), [0]),
        (pair(TWICE, 2), [0, 1]),
        (pair("HERALDED_ERASE(0.4) 2\nDETECTOR rec[-1]"), [0]),
        (pair("HERALDED_ERASE(0) 0\nDETECTOR rec[-1]"), [0]),
        (pair(f"PAULI_CHANNEL_2({FLAGGED}) 0 2\nM 2\nDETECTOR rec[-1]"), [0]),
        (pair(f"PAULI_CHANNEL_2({FLAGGED}) 0 2\nM(0.1) 2\nDETECTOR rec[-1]"), []),
        (pair(f"PAULI_CHANNEL_2({', '.join(str(n / 200) for n in range(15))}) 0 1", 0), []),
        (pair("C_XYZ 0\nPAULI_CHANNEL_1(0.4, 0, 0.2) 0\nC_ZYX 0", 0), []),
        (pair("E(0.3) X0\nELSE_CORRELATED_ERROR(0.5) Z0 Y1\nELSE_CORRELATED_ERROR(1) Z1", 0), []),
        (pair("HERALDED_ERASE(0.4) 0"), []),
        (pair("HERALDED_ERASE(0.4) 0 1\nDETECTOR rec[-1] rec[-2]", 2), []),
        (pair("HERALDED_ERASE(0.4) 0\nDETECTOR rec[-1]\nDETECTOR rec[-1]"), []),
        (pair("HERALDED_PAULI_CHANNEL_1(0.1, 0.3, 0, 0) 0\nCX rec[-1] 0\nDETECTOR rec[-1]"), []),
    ],
)
def test_a_channel_of_exclusive_errors_gives_the_shots_that_stim_does(circuit, heralds):
    model, shots = ErrorModel.from_stim(circuit), 20_000
    assert model.heralds[model.heralds >= 0].tolist() == heralds
    drawn = circuit.compile_detector_sampler(seed=1).sample(shots, append_observables=True)
    chances = np.clip(distribution(model), 0, 1)
    counts = np.zeros(chances.shape)
    np.add.at(counts, tuple(drawn.T.astype(int)), 1)
    assert binom.cdf(counts, shots, chances).min() > 1e-7
    assert binom.sf(counts - 1, shots, chances).min() > 1e-7


def test_no_erasure_flips_anything_unannounced_and_its_rate_keeps_every_digit():
    text = "HERALDED_ERASE(0.4123456789) 0\nDETECTOR rec[-1]\nM 0\nDETECTOR rec[-1]"
    model = ErrorModel.from_stim(stim.Circuit(text))
    assert model.probabilities.tolist() == [0.4123456789]
    detectors = model.sample(2000, seed=1)[0]
    assert (detectors[:, 1] <= detectors[:, 0]).all()


def test_a_model_alone_shows_its_erasures_and_a_repetition_code_shows_none():
    circuit = pair(TWICE, 2) + stim.Circuit("DETECTOR rec[-2] rec[-6]")
    dem = circuit.detector_error_model(approximate_disjoint_errors=True, decompose_errors=True)
    found = with_heralds(ErrorModel.from_stim(dem))
    assert distribution(found) == pytest.approx(distribution(ErrorModel.from_stim(circuit)))
    chain = "error(0.1) D0\nerror(0.1) D0 {} D1 L0\nerror(0.2) D1"
    assert not with_heralds(ErrorModel.from_text(chain.format(""))).has_heralds
    assert with_heralds(ErrorModel.from_text(chain.format("^"))).has_heralds


def test_a_table_that_is_the_same_as_independent_errors_keeps_stims_model():
    circuit = pair("PAULI_CHANNEL_1(0.1, 0.1, 0.2) 0", 0)
    dem = circuit.detector_error_model(decompose_errors=True)
    assert ErrorModel.from_stim(circuit) == ErrorModel.from_stim(dem)


def test_random_detectors_may_stand_beside_exclusive_errors():
    circuit = stim.Circuit(
        "H 0\nCX 0 1\nPAULI_CHANNEL_1(0.3, 0, 0.3) 0\nM 0 1\nDETECTOR rec[-1]\nDETECTOR rec[-2]"
    )
    model = ErrorModel.from_stim(circuit, allow_gauge_detectors=True)
    assert distribution(model).ravel() == pytest.approx([0.35, 0.15, 0.15, 0.35])


def test_what_takes_no_heralds_still_takes_the_circuit_as_stim_sees_it():
    circuit = pair(TWICE, 2) + stim.Circuit("DETECTOR rec[-2] rec[-6]")
    model = ErrorModel.from_stim(circuit)
    shots = model.sample(200, seed=1)[0]
    with pytest.warns(ExclusiveErrorsWarning, match="matching takes no heralds"):
        assert make_decoder("matching", model).predict_batch(shots).shape == (200, 1)


def test_calibration_keeps_a_circuits_heralds(tmp_path, capsys):
    circuit = pair(TWICE, 2) + stim.Circuit("DETECTOR rec[-2] rec[-6]")
    model = ErrorModel.from_stim(circuit)
    circuit.to_file(tmp_path / "c.stim")
    np.savetxt(tmp_path / "shots.csv", model.sample(200, seed=1)[0], "%d", ",")
    line = ["calibrate", str(tmp_path / "c.stim"), "--in", str(tmp_path / "shots.csv"), "--out"]
    with pytest.raises(SystemExit):
        main([*line, str(tmp_path / "learnt.dem")])
    assert "end in .qdem" in capsys.readouterr().err
    assert main([*line, str(tmp_path / "learnt.qdem")]) == 0
    assert np.array_equal(ErrorModel.from_file(tmp_path / "learnt.qdem").heralds, model.heralds)


def test_what_takes_no_tables_gets_stims_model_too():
    model = ErrorModel.from_stim(pair("PAULI_CHANNEL_1(0.1, 0, 0.1) 0", 0))
    with pytest.warns(ExclusiveErrorsWarning, match="mine takes no tables"):
        assert Takes().view("mine", Setting.of(model)).model.is_uniform
