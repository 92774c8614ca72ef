"""Tables as experiments and other programs write them, drawn from formulas."""

import csv
import json

import numpy as np
import pandas as pd
import pytest
from known_curves import THRESHOLD, draw

from qudec.analysis.suppression.any_table import fit_lambda
from qudec.cli import main
from qudec.support.files.csvfile import write_csv

SINTER = ["shots", "errors", "discards", "decoder", "json_metadata", "custom_counts"]


@pytest.fixture
def fit(tmp_path, capsys):
    """Run `qudec fit` on a table; gives the rows and the notes."""

    def run(columns, rows, *flags):
        write_csv(tmp_path / "table.csv", columns, rows)
        assert main(["fit", str(tmp_path / "table.csv"), *map(str, flags)]) == 0
        output = capsys.readouterr()
        return list(csv.DictReader(output.out.splitlines())), output.err

    return run


@pytest.fixture
def refusal(fit, capsys):
    def run(*arguments):
        with pytest.raises(SystemExit, match="2"):
            fit(*arguments)
        return capsys.readouterr().err

    return run


def holds(row, value):
    return row["status"] == "ok" and float(row["low"]) <= value <= float(row["high"])


def crossing_per_round(metadata, rounds_per_size):
    """sinter's rows, whose rates per round cross at 0.2%."""

    def curve(size, p):
        each_round = 0.012 * (p / 0.002) ** ((size + 1) / 2)
        return 0.5 * (1 - (1 - 2 * each_round) ** (rounds_per_size * size))

    points = draw(curve, (5, 9, 13), np.linspace(0.0018, 0.0022, 5).round(5), 10**5)
    return [
        (shots, failures, 0, "m", json.dumps({"d": size, "p": p} | metadata(size, p)), "")
        for size, p, shots, failures in zip(*(column.tolist() for column in points), strict=True)
    ]


def nested(size, p):
    return {"params": {"rounds": 3 * size, "flip": 2 * p}}


@pytest.mark.parametrize(
    ("metadata", "multiple", "key"),
    [
        (nested, 3, None),
        (nested, 3, "params.rounds"),
        (lambda *_: {}, 1, "d"),
        (lambda *_: {}, 3, "3d"),
    ],
)
def test_the_rounds_may_be_nested_or_follow_the_size(fit, metadata, multiple, key):
    flags = ["--rounds-key", key] * bool(key)
    (row,), _ = fit(SINTER, crossing_per_round(metadata, multiple), "--per-round", *flags)
    assert row["status"] == "ok"
    assert float(row["threshold"]) == pytest.approx(0.002, rel=0.01)


@pytest.mark.parametrize(("metadata", "multiple"), [(nested, 3), (lambda *_: {}, 1)])
def test_rates_that_cross_only_per_round_say_so(fit, metadata, multiple):
    (row,), notes = fit(SINTER, crossing_per_round(metadata, multiple))
    assert "rates per round cross near p = 0.002" in row["note"]
    assert "--per-round" in notes


def test_a_wrong_key_of_the_rounds_lists_the_others(refusal):
    message = refusal(SINTER, crossing_per_round(nested, 3), "--rounds-key", "steps")
    assert "d, params.rounds, params.flip" in message


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        (["d", "p", "shots", "fails_mwpm"], ["--size-key d", "--failures-key"]),
        (["L", "p", "games", "failures"], ["--shots-key"]),
        (["d", "p", "games", "ler"], ["counts behind them are missing", "--shots 10000"]),
        (["a", "b", "c", "e"], ["--size-key", "--p-key", "--failures-key", "--shots-key"]),
    ],
)
def test_every_missing_column_is_named_with_those_that_were_seen(refusal, columns, words):
    message = refusal(columns, zip(*draw(), strict=True))
    assert [w for w in [", ".join(columns), *words] if w not in message] == []
    assert "no header" not in message


def test_a_header_without_rows_is_still_a_header(refusal):
    assert "the columns are L, p, ler" in refusal(["L", "p", "ler"], [])


def test_rates_fit_as_their_counts_once_the_shots_are_given(fit, refusal):
    size, p, shots, failures = draw()
    counts, _ = fit(["L", "p", "shots", "failures"], zip(size, p, shots, failures, strict=True))
    rates = [*zip(size, p, failures / shots, strict=True)]
    assert fit(["L", "p", "ler"], rates, "--shots", 4000)[0] == counts
    assert fit(["L", "p", "y"], rates, "--shots", "4e3", "--rate-key", "y")[0] == counts
    assert "no number of failures in 300 shots" in refusal(["L", "p", "ler"], rates, "--shots", 300)


def test_one_observable_fails_in_every_pattern_that_marks_it(fit):
    rows = []
    for size, p, shots, failures in zip(*(column.tolist() for column in draw()), strict=True):
        masks = {"E_": failures // 3, "EE": failures - failures // 3, "_E": size}
        counts = {f"obs_mistake_mask={mask}": count for mask, count in masks.items()}
        metadata = json.dumps({"d": size, "p": p})
        rows.append((shots, failures + size, 0, "m", metadata, json.dumps(counts)))
    (row,), _ = fit(SINTER, rows, "--failures-key", "obs_mistake_mask=E_")
    (plain,), _ = fit(["L", "p", "shots", "failures"], zip(*draw(), strict=True))
    assert holds(row, THRESHOLD)
    assert row["threshold"] == plain["threshold"]


def experiment(lengths=(5, 10, 20), shots=10**6):
    """Λ = 4. Preparation and readout add 2% at every size, which hides it at first sight."""
    random, rows = np.random.default_rng(2), []
    for size in (3, 5, 7):
        for rounds in lengths:
            rate = 0.5 * (1 - 0.96 * (1 - 2 * 0.004 * 4 ** ((3 - size) / 2)) ** rounds)
            rows.append((size, rounds, shots, random.binomial(shots, rate)))
    return ["distance", "cycles", "shots", "failures"], rows


def test_several_round_counts_give_one_lambda_from_errors_fitted_with_an_offset(fit, tmp_path):
    exports = "--plot", tmp_path / "fit.png", "--latex", tmp_path / "fit.tex"
    (row,), _ = fit(*experiment(), "--p-key", 0.003, "--lambda", *exports)
    assert holds(row, 4)
    assert float(row["high"]) < 4.3
    assert (row["sizes"], row["reading"], row["options"]) == ("3 5 7", "per round", "{}")
    assert "& 3, 5, 7 \\\\" in (tmp_path / "fit.tex").read_text()
    assert (tmp_path / "fit.png").stat().st_size > 10_000
    rates, _ = fit(*experiment(), "--p-key", 0.003, "--rates")
    fitted = [float(row["rate_per_round"]) for row in rates if row["source"] == "offset fit"]
    assert fitted == pytest.approx([0.004, 0.001, 0.00025], rel=0.1)


def test_a_size_of_one_round_count_joins_the_others_without_an_offset(fit):
    lengths = [(3, 5), (3, 20), (5, 5), (5, 20), (7, 20)]
    rows = [(size, n, 10**8, round(10**4 * n * 4 ** ((3 - size) / 2))) for size, n in lengths]
    (row,), _ = fit(["L", "rounds", "shots", "failures"], rows, "--p-key", 0.001, "--lambda")
    assert holds(row, 4)
    assert "L = 7 has one round count" in row["note"]


def test_scores_of_several_lengths_are_not_added_up(fit):
    columns, rows = experiment()
    own = {"p": 0.003, "d": 2, "options": "{}", "format": 3, "noise": "measured", "observables": 1}
    columns = ["L", "rounds", *columns[2:], *own]
    (row,), _ = fit(columns, [(*row, *own.values()) for row in rows], "--lambda")
    assert holds(row, 4)


def test_the_function_gives_what_the_command_prints(fit):
    columns, rows = experiment()
    (printed,), _ = fit(columns, rows, "--p-key", 0.003, "--lambda", "--target", 1e-6)
    (row,) = fit_lambda(pd.DataFrame(rows, columns=columns), p=0.003, target=1e-6).to_dict(
        "records"
    )
    assert row["lambda"] == float(printed["lambda"])
    assert row["target_size"] == int(printed["target_size"]) == 15


def test_one_p_gets_its_lambda_as_a_hint(fit):
    points = draw(lambda size, p: 0.1 * 2.5 ** (-size / 2), (3, 5, 7, 9), [0.02], 10**8)
    _, notes = fit(["L", "p", "shots", "failures"], zip(*points, strict=True))
    assert "Λ = 2.5 at p = 0.02: add --lambda" in notes


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--lambda", "--target", "0"], "from 1e-100 to 0.1"),
        (["--lambda", "--target", "nan"], "from 1e-100 to 0.1"),
        (["--target", "1e-9"], "applies to --lambda"),
        (["--shots", "100"], "has the column 'shots'"),
        (["--overhead"], "far enough below the threshold"),
    ],
)
def test_a_flag_that_cannot_apply_says_why(refusal, flags, message):
    assert message in refusal(["L", "p", "shots", "failures"], zip(*draw(), strict=True), *flags)
