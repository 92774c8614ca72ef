import csv
import gzip
import io
from pathlib import Path

import pytest
from known_curves import THRESHOLD, draw, logistic, point_rows, points_table

from qudec.analysis.fit.table import fit_thresholds, write_thresholds
from qudec.cli import main
from qudec.support.files.csvfile import write_csv
from qudec.tables.stored.columns import POINT_COLUMNS
from qudec.tables.stored.frames import read_table, write_table


def test_fit_prints_what_the_workflow_writes(tmp_path, capsys):
    path = tmp_path / "points.csv"
    table = points_table(point_rows("-a", options='{"depth":[2,1],"k":1.0}'), point_rows("b", d=5))
    write_csv(path, POINT_COLUMNS, table.to_dict("records"))
    expected = io.StringIO()
    write_thresholds(fit_thresholds(read_table(path, "points")), expected)
    assert main(["fit", str(path)]) == 0
    assert capsys.readouterr().out == expected.getvalue()


def test_a_plain_table_with_its_own_column_names_is_fitted_and_drawn(tmp_path, capsys):
    path, image = tmp_path / "mine.csv", tmp_path / "fit.png"
    write_csv(path, ["d", "noise", "shots", "errors"], zip(*draw(), strict=True))
    flags = ["--size-key", "d", "--p-key", "noise", "--plot", str(image)]
    assert main(["fit", str(path), *flags]) == 0
    (row,) = csv.DictReader(capsys.readouterr().out.splitlines())
    assert float(row["low"]) < THRESHOLD < float(row["high"])
    assert row["d"] == ""
    assert image.read_bytes().startswith(b"\x89PNG")


def test_a_bad_row_on_stdin_stops_with_its_line_and_prints_no_table(monkeypatch, capsys):
    table = io.BytesIO(b"L,p,shots,failures\n8,0.1,10,11\n")
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(table))
    with pytest.raises(SystemExit, match="2"):
        main(["fit", "-"])
    output = capsys.readouterr()
    assert "stdin: line 2: 11 failures" in output.err
    assert not output.out


def fit(capsys, *arguments):
    assert main(["fit", *map(str, arguments)]) == 0
    output = capsys.readouterr()
    return list(csv.DictReader(output.out.splitlines())), output.err


def save(path, columns=("L", "p", "shots", "failures"), **design):
    write_csv(path, columns, zip(*draw(**design), strict=True))
    return path


def test_a_folder_adds_up_its_tables_once_each_and_skips_the_rest(tmp_path, capsys):
    first, second = save(tmp_path / "a.csv"), save(tmp_path / "more" / "b.csv", seed=2)
    (tmp_path / "copy.csv.gz").write_bytes(gzip.compress(first.read_bytes()))
    (tmp_path / "notes.txt").write_text("Rerun L = 32.")
    rows, notes = fit(capsys, tmp_path, first)
    assert rows == fit(capsys, first, second)[0] != fit(capsys, first)[0]
    assert "copy.csv.gz: skipped, as it has the same counts" in notes
    assert "notes.txt: skipped" in notes


def test_a_results_folder_counts_its_shots_once(capsys):
    stored = Path(__file__).parents[1] / "stored" / "format-1"
    assert fit(capsys, stored) == fit(capsys, stored / "points.csv")


def test_files_that_disagree_get_a_row_each_or_no_threshold_if_joined(tmp_path, capsys):
    first = save(tmp_path / "a.csv")
    second = save(tmp_path / "b.csv", curve=lambda size, p: logistic(size, p - 0.005))
    rows, _ = fit(capsys, first, second)
    assert [float(row["threshold"]) for row in rows] == pytest.approx([0.1, 0.105], abs=0.002)
    first.write_text(first.read_text() + second.read_text())
    assert [row["status"] for row in fit(capsys, first)[0]] == ["mixed experiments"]


def test_rows_and_sizes_can_be_chosen(tmp_path, capsys):
    table = points_table(*(point_rows(d=d, options=f'{{"k":{d}}}') for d in (2, 3, 5)))
    write_table(table, path := tmp_path / "points.csv")
    rows, _ = fit(capsys, path, "--where", "k=3.0", "--where", "k=5", "--min-size", 16)
    assert [(row["d"], row["sizes"]) for row in rows] == [("3", "16 32"), ("5", "16 32")]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--where", "L=7"], "L is 16, 32, 8"),
        (["--where", "bias=7"], "there is no 'bias' among"),
        (["--where", "bias"], "KEY=VALUE"),
        (["--min-size", "33"], "the largest is 32"),
        (["--per-round"], "--rounds-key"),
        (["--shots-key", "tries"], "--shots-key"),
    ],
)
def test_an_option_that_cannot_apply_says_why(flags, message, tmp_path, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["fit", str(save(tmp_path / "a.csv")), *flags])
    assert message in capsys.readouterr().err


@pytest.mark.parametrize("flag", [("--failures-key", "lost"), ("--successes-key", "won")])
def test_counts_under_other_titles_fit_the_same(flag, tmp_path, capsys):
    size, p, shots, failures = draw()
    rows = [*zip(size, p, shots, failures, shots - failures, strict=True)]
    write_csv(tmp_path / "b.csv", ["L", "p", "games", "lost", "won"], rows)
    named = fit(capsys, tmp_path / "b.csv", "--shots-key", "games", *flag)
    assert named == fit(capsys, save(tmp_path / "a.csv"))


def test_a_label_prints_where_the_locale_is_ascii(tmp_path, monkeypatch):
    write_table(points_table(point_rows("Größe", sizes=(8,))), tmp_path / "a.csv")
    monkeypatch.setattr("sys.stdout", stream := io.TextIOWrapper(io.BytesIO(), "ascii"))
    assert main(["fit", str(tmp_path / "a.csv")]) == 0
    stream.flush()
    assert "Größe" in stream.buffer.getvalue().decode()
