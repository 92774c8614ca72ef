"""Codes with options, and a study of a code that has no sizes."""

import csv
import io
import json

import numpy as np
import pandas as pd
import pytest
from workflow_runs import Folder

from qudec.analysis.overhead.break_even import break_even
from qudec.cli import main
from qudec.sampling.window.auto import find_window
from qudec.tables.stored.columns import POINT_COLUMNS
from qudec.tables.stored.frames import typed_frame
from qudec.workflow.config.loading import load_config, parse_config

BICYCLE = {"name": "bicycle", "l": "6", "m": 6, "a": "x^3 + y + y^2", "b": "y^3+x+x^2"}
STUDY = {"decoder": "auto", "code": BICYCLE, "dimensions": [3], "shots": 200}
STEANE = "[[1,1,1,1,0,0,0],[0,1,1,0,1,1,0],[0,0,1,1,0,1,1]]"


def printed_rows(capsys, *arguments):
    assert main(arguments) == 0
    return list(csv.DictReader(io.StringIO(capsys.readouterr().out)))


def curve(rate_of, rates, *, noise="independent", observables=1, shots=10**6):
    cells = {"study": "s", "decoder": "relay", "d": 3, "L": 7, "options": "{}", "code": "css"}
    cells |= {"noise": noise, "noise_options": "{}", "observables": observables, "shots": shots}
    rows = [cells | {"p": p, "failures": round(shots * rate_of(p))} for p in rates]
    return typed_frame(POINT_COLUMNS, rows)


def test_a_code_without_sizes_needs_none_and_its_config_reads_back():
    config = parse_config({"studies": {"s": STUDY}})
    assert list(config.studies[0].shots) == [72]
    assert parse_config(config.as_dict()).studies == config.studies


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"code": "colour"}, "'sizes' is missing"),
        ({"code": {"name": "colour"}}, "'sizes' is missing"),
        ({"sizes": [6]}, "Leave the size out"),
        ({"code": "bicycle"}, "needs l, m, a, b"),
        ({"code": BICYCLE | {"n": 2}}, "option of the bicycle code"),
        ({"decoder": "belief-cluster"}, "relay"),
    ],
)
def test_a_wrong_study_is_told_why(change, words):
    with pytest.raises(ValueError, match=words):
        parse_config({"studies": {"s": STUDY | change}})


def test_an_edited_matrix_file_is_another_experiment(tmp_path):
    checks = np.array(json.loads(STEANE))
    contents = []
    for folder, order in ("a", slice(None)), ("b", slice(None, None, -1)):
        (tmp_path / folder).mkdir()
        rows, columns = np.nonzero(checks[:, order])
        lines = [f"{i + 1} {j + 1} 1\n" for i, j in zip(rows, columns, strict=True)]
        head = "%%MatrixMarket matrix coordinate integer general\n3 7 12\n"
        (tmp_path / folder / "h.mtx").write_text(head + "".join(lines))
        code = {"name": "css", "x_checks": "h.mtx", "z_checks": "h.mtx"}
        study = STUDY | {"code": code, "dimensions": [2]}
        (tmp_path / folder / "c.yaml").write_text(json.dumps({"studies": {"s": study}}))
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("QUDEC_PLUGIN_PATH", "")
            source = load_config([tmp_path / folder / "c.yaml"]).studies[0].method.source
            contents.append(source.content(7, 2, 0.1))
    assert all(contents)
    assert contents[0] != contents[1]


def test_the_pilot_spans_the_curve_of_a_code_without_sizes():
    (study,) = parse_config({"studies": {"s": STUDY}}).studies
    rates = find_window(study.method, 3, [72], seed=1).rates[72]
    assert rates[-1] > 2.5 * rates[0]


@pytest.mark.parametrize(("code", "chosen"), [("rotated", "belief-cluster"), ("colour", "relay")])
def test_the_table_says_which_decoder_auto_ran(capsys, code, chosen):
    point = f"--code {code} --dimension 3 --size 5 --p 0.1 --shots 300".split()
    (auto,), (named,) = (
        printed_rows(capsys, "sample", "--decoder", name, *point) for name in ("auto", chosen)
    )
    assert json.loads(auto["options"])["chosen"] == chosen
    assert auto["failures"] == named["failures"]


def test_the_command_line_takes_a_code_with_options(capsys):
    code = "--code", f"{{name: css, x_checks: {STEANE}, z_checks: {STEANE}}}", "--dimension", "2"
    (row,) = printed_rows(capsys, "sample", "--decoder=relay", *code, "--p=0.1", "--shots=99")
    assert (row["L"], row["observables"]) == ("7", "1")
    assert main(["distance", *code]) == 0
    assert "at most 3 faults (an upper bound)" in capsys.readouterr().out


@pytest.mark.parametrize(("noise", "observables"), [("independent", 1), ("depolarizing", 2)])
def test_the_break_even_point_of_a_known_curve(noise, observables):
    points = curve(lambda p: 20 * p**2, [0.01, 0.04, 0.07], noise=noise, observables=observables)
    (row,) = break_even(points).to_dict("records")
    assert (row["status"], row["low"], row["high"], row["logical_qudits"]) == ("ok", 0.04, 0.07, 1)
    assert row["break_even"] == pytest.approx(0.05, rel=0.01)


@pytest.mark.parametrize(
    ("rates", "shots", "status"),
    [
        ([0.01, 0.02], 10**6, "add a higher p"),
        ([0.08, 0.1], 10**6, "add a lower p"),
        ([0.045, 0.055], 100, "add shots"),
        ([0.1, 0.9], 10**6, "add a lower p"),  # at 0.9 a guess beats a bare qutrit
    ],
)
def test_no_break_even_point_is_given_unless_the_data_enclose_it(rates, shots, status):
    table = break_even(curve(lambda p: min(20 * p**2, 2 / 3), rates, shots=shots))
    assert table["status"].tolist() == [status]
    assert pd.isna(table["break_even"][0])


def test_a_run_of_one_code_gives_its_break_even_point_and_figure(tmp_path):
    code = {"name": "css", "x_checks": json.loads(STEANE), "z_checks": json.loads(STEANE)}
    study = STUDY | {"code": code, "dimensions": [2], "p": [0.02, 0.04, 0.1, 0.2], "shots": 20_000}
    (tmp_path / "config.yaml").write_text(json.dumps({"studies": {"steane": study}}))
    Folder(tmp_path).qudec("run", "--cores", "1")
    (row,) = pd.read_csv(tmp_path / "results/break_even.csv").to_dict("records")
    assert row["break_even"] == pytest.approx(0.0646, rel=0.1)  # by counting the Hamming words
    assert (tmp_path / "figures/break-even/steane-d2.png").is_file()
