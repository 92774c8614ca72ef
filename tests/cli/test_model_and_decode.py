"""`qudec model` and `qudec decode`."""

import io
import subprocess
from contextlib import chdir

import numpy as np
import pytest
import stim
from error_models import assert_same_model, stim_circuit
from workflow_runs import QUDEC

import qudec
from qudec.cli import main

MEMORY = "model --code rotated --noise circuit --dimension 3 --size 3 --p 0.01"
PAIR = "error(0.1) D0 D1 L0"


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("QUDEC_PLUGIN_PATH", "")
    monkeypatch.syspath_prepend(tmp_path)
    with chdir(tmp_path):
        yield


def refusal(command, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(command.split())
    return capsys.readouterr().err


def test_model_prints_the_librarys_model(capsys):
    assert main([*MEMORY.split(), "--rounds", "2"]) == 0
    assert_same_model(
        qudec.ErrorModel.from_text(capsys.readouterr().out),
        qudec.error_model(qudec.RotatedCode(3, 3), qudec.CircuitNoise(0.01, rounds=2)),
    )


@pytest.mark.parametrize(
    ("flags", "advice"),
    [
        ("--code bicycle", "needs l, m, a, b"),
        ("--p 5", "0 to 1"),
        ("--rounds 1.5", "rounds must be"),
        ("--noise circut", "'circuit'"),
    ],
)
def test_model_explains_a_mistake(flags, advice, capsys):
    assert advice in refusal(f"{MEMORY} {flags}", capsys)


def test_decode_predicts_what_the_library_does(tmp_path, capsys):
    main(MEMORY.split())
    (tmp_path / "memory.qdem").write_text(capsys.readouterr().out)
    model = qudec.ErrorModel.from_file("memory.qdem")
    detectors, _ = model.sample(5000, seed=1)
    np.savetxt("in.csv", detectors, fmt="%d", delimiter=",")
    assert (
        main(
            ["decode", "memory.qdem", "--in", "in.csv", "--out", "out.csv", "--option", "sweeps=3"]
        )
        == 0
    )
    expected = qudec.make_decoder("belief-cluster", model, sweeps=3).predict_batch(detectors)
    assert np.array_equal(np.loadtxt("out.csv", ndmin=2), expected)


def test_decode_takes_stims_files_by_name_and_through_pipes(tmp_path):
    circuit = stim_circuit("repetition_code:memory", 4, 0.05)
    circuit.detector_error_model().to_file("memory.dem")
    circuit.compile_detector_sampler(seed=1).sample_write(300, filepath="in.b8", format="b8")
    detectors = stim.read_shot_data_file(
        path="in.b8", format="b8", num_detectors=circuit.num_detectors
    )
    model = qudec.ErrorModel.from_file("memory.dem")
    expected = qudec.make_decoder("belief-cluster", model).predict_batch(detectors)

    assert main(["decode", "memory.dem", "--in", "in.b8", "--out", "out.b8"]) == 0
    assert np.array_equal(
        stim.read_shot_data_file(path="out.b8", format="b8", num_observables=1), expected
    )
    command = [*QUDEC, "decode", "memory.dem", "--in-format", "b8", "--out_format", "01"]
    printed = subprocess.check_output(command, input=(tmp_path / "in.b8").read_bytes())
    assert np.array_equal(np.loadtxt(io.BytesIO(printed), ndmin=2), expected)


@pytest.mark.parametrize(
    ("model", "last_row", "flags", "advice"),
    [
        (PAIR, "1,0", "", "in.csv: No fault explains shot 5000"),
        (PAIR, "1,2", "", "in.csv: line 5001: D1 must be"),
        (PAIR, "", "--out in.csv", "would overwrite in.csv"),
        (PAIR, "", "--in missing.csv", "missing.csv"),
        (PAIR, "", "--decoder hdrg", "Use belief-cluster"),
        (PAIR, "", "--option sweeps=many", "sweeps must be a whole number"),
        ("error(0.1) D0 D1", "", "", "0 observables"),
        (
            "error(0.1) D0 D1 D2 L0",
            "",
            "--decoder belief-cluster",
            "line 1: this model is no graph",
        ),
        ("error(2) D0", "", "", "m.dem: line 1: the probability"),
    ],
)
def test_a_refusal_names_its_cause_and_leaves_the_files(
    tmp_path, capsys, model, last_row, flags, advice
):
    files = {"m.dem": model, "in.csv": "1,1\n" * 5000 + last_row, "out.csv": "kept"}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    assert advice in refusal(
        f"decode m.dem --in in.csv --out out.csv --trust-shots {flags}", capsys
    )
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == files
