"""`qudec measure` and `budget`, raw records of qutrits, and a Circuit in place of a model."""

import csv
import io
import shutil
from pathlib import Path

import numpy as np
import pytest
import stim

import qudec
from qudec.cli import main
from qudec.sampling.store.shards import Point
from qudec.workflow.config.loading import parse_config
from qudec.workflow.jobs.points import point_row

EXAMPLES = Path(__file__).parents[2] / "examples/repetition"
CIRCUIT = qudec.Circuit.from_file(EXAMPLES / "distance-3.qstim")
MODEL = CIRCUIT.error_model()
RECORDS = CIRCUIT.sample(2000, seed=1)


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs a command line beside the circuits and records, and gives its output or its error."""

    def run(line, refused=False):
        if not refused:
            assert main(line.split()) == 0
            return capsys.readouterr().out
        with pytest.raises(SystemExit, match="2"):
            main(line.split())
        return capsys.readouterr().err

    monkeypatch.chdir(tmp_path)
    for size in (3, 5):
        shutil.copy(EXAMPLES / f"distance-{size}.qstim", f"{size}.qstim")
    save("records.csv", RECORDS)
    Path("model.qdem").write_text(MODEL.to_text())
    return run


def save(name, records):
    header = ",".join(f"M{index}" for index in range(records.shape[1]))
    np.savetxt(name, records, "%d", ",", header=header, comments="")


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_measure_gives_seeded_records_that_differ_between_batches(command):
    text = command("measure 3.qstim --shots 1e4 --seed 5")
    assert text == command("measure 3.qstim --shots 1e4 --seed 5")
    assert text != command("measure 3.qstim --shots 1e4 --seed 6")
    records = np.loadtxt(io.StringIO(text), int, delimiter=",")
    assert records.shape == (10_000, CIRCUIT.num_measurements)
    assert (records[:4096] != records[4096:8192]).any()
    events = (CIRCUIT.detectors(records)[0] != 0).mean(axis=0)
    assert events == pytest.approx(MODEL.lit_shares(), abs=0.015)


@pytest.mark.parametrize("name", ["01", "b8", "dets", "hits", "r8", "ptb64"])
def test_stim_reads_the_records_of_qubits(command, name):
    Path("c.stim").write_text("X 1\nM 0 1 2")
    command(f"measure c.stim --shots 128 --out records.{name}")
    records = stim.read_shot_data_file(path=f"records.{name}", format=name, num_measurements=3)
    assert records.tolist() == [[False, True, False]] * 128


def test_records_with_a_header_decode_and_a_calibrated_model_keeps_the_rounds(command):
    detectors, observables = CIRCUIT.detectors(RECORDS)
    predictions = qudec.make_decoder("auto", MODEL).predict_batch(detectors)
    decoded = command("decode 3.qstim --in records.csv --measurements")
    assert decoded.split() == [str(value) for value in predictions[:, 0]]
    (row,) = rows(command("score model.qdem --circuit 3.qstim --in records.csv --size 3 --p 0.1"))
    assert int(row["failures"]) == (predictions != observables).sum()
    assert (row["rounds"], row["qudits"]) == ("3", "5")


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("decode 3.qstim --in records.csv", "--measurements. A raw record of this circuit has 9"),
        ("calibrate model.qdem --in records.csv", "their circuit, with --circuit"),
        ("score 3.qstim --in records.csv", "--measurements if the shots are a circuit's raw"),
        ("score 5.qstim --in records.csv --measurements", "records are those of 5.qstim"),
        ("score 3.qstim --in other.csv --measurements", "that the device ran this circuit"),
        ("score 3.qstim --in records.csv --appended-observables", "add --measurements"),
        ("measure 3.qstim --out records.b8", "Use csv"),
        ("measure 3.qstim --out 3.qstim", "would overwrite"),
        ("measure 3.qstim --shots 1.5", "whole number"),
        ("budget model.qdem", "Give the circuit"),
        ("budget 3.qstim --shots 100", "needs at least 20 failures"),
        ("budget 3.qstim --plot budget.gif", "end the name in"),
    ],
)
def test_a_mistake_is_refused_with_advice_that_fits(command, line, advice):
    save("other.csv", np.random.default_rng(1).integers(0, 3, RECORDS.shape))
    assert advice in command(line, refused=True)


def test_budget_prints_the_table_of_the_function_with_tags_as_text(command):
    text = str(CIRCUIT).replace("[gate]", "[=1+1, $é^$]")
    Path("c.qstim").write_text(text, encoding="utf-8")
    flags = "--shots 5000 --seed 3 --decoder belief-cluster --option sweeps=2 --plot budget.svg"
    printed = {row["group"]: float(row["low"]) for row in rows(command(f"budget c.qstim {flags}"))}
    printed["=1+1, $é^$"] = printed.pop("'=1+1, $é^$")
    table = qudec.error_budget(qudec.Circuit(text), "belief-cluster", 5000, seed=3, sweeps=2)
    assert printed == pytest.approx(table.set_index("group")["low"].to_dict(), abs=1e-6)
    assert Path("budget.svg").stat().st_size > 5000


@pytest.mark.parametrize(
    "source",
    [
        {"circuits": "L={L},p={p}.qstim"},
        {"model": "qutrit_builder:build", "dimensions": 3, "sizes": [3], "p": 0.02},
    ],
    ids=["circuits", "model"],
)
def test_a_study_takes_qudit_circuits(command, monkeypatch, source):
    shutil.copy("3.qstim", "L=3,p=0.02.qstim")
    Path("qutrit_builder.py").write_text(
        "import qudec\ndef build(d, size, p): return qudec.Circuit.from_file(f'{size}.qstim')"
    )
    monkeypatch.syspath_prepend(Path.cwd())
    config = parse_config({"studies": {"own": {"decoder": "auto", "shots": 5000} | source}})
    (study,) = config.studies
    assert list(study.dimensions) == [3]
    point = Point(3, 3, 0.02, config.seed)
    row = point_row("own", study.method, point, study.method.run(point, study.goal(3), None))
    assert (row["rounds"], row["qudits"]) == (3, 5)
    assert 70 < row["failures"] < 140


def test_rare_failure_rate_takes_a_circuit():
    circuit = qudec.Circuit(
        "DIMENSION 3\nX_ERROR(1e-4) 0 1 2\nM 0 1 2\nDETECTOR rec[-3] -rec[-2]\n"
        "DETECTOR rec[-2] -rec[-1]\nOBSERVABLE_INCLUDE(0) rec[-1]"
    )
    own, of_model = (
        qudec.rare_failure_rate(each, runs=2, seed=1) for each in (circuit, circuit.error_model())
    )
    assert 1e-8 < own.rate == of_model.rate < 4e-8


def test_make_decoder_takes_a_circuit():
    detectors = CIRCUIT.detectors(RECORDS)[0]
    own, of_model = (qudec.make_decoder("auto", each) for each in (CIRCUIT, MODEL))
    assert np.array_equal(own.predict_batch(detectors), of_model.predict_batch(detectors))


def test_a_leaky_circuit_is_written_and_its_records_may_hold_d(command):
    noise = '--noise {"name":circuit,"leakage_ratio":2}'
    text = command(
        f"model --code rotated {noise} --dimension 3 --size 3 --p 0.004 --format circuit"
    )
    Path("leaky.qstim").write_text(text)
    records = qudec.Circuit(text).sample(200, seed=1)
    # A round records 17 heralds, of which the last 8 are of the ancillas that it then measures.
    is_leaked = records[:, 9:17] == 1
    assert is_leaked.any()
    records[:, 17:25][is_leaked] = 0
    save("heralded.csv", records)
    records[:, 9:17], records[:, 17:25][is_leaked] = 0, 3
    save("read.csv", records)
    heralded, read = (
        command(f"decode leaky.qstim --in {name}.csv --measurements")
        for name in ("heralded", "read")
    )
    assert read == heralded
