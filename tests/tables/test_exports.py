import csv
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from known_curves import THRESHOLD, point_rows, points_table

from qudec.analysis.fit.table import fit_thresholds, write_thresholds
from qudec.analysis.model import ScalingModel
from qudec.tables.export.latex import write_latex
from qudec.tables.export.sinter_csv import write_sinter
from qudec.tables.importers.importing import import_points
from qudec.tables.stored.frames import read_table

AWKWARD = r"[50%_a&b] \input{x} $#^~ é 中"


@pytest.fixture(scope="module")
def points():
    return points_table(
        point_rows("=1+1", options='{"depth":[2,1]}'),
        point_rows(AWKWARD, d=7919, seed=2),
        point_rows("lonely", sizes=(8,)),
    )


@pytest.fixture(scope="module")
def thresholds(points):
    return fit_thresholds(points)


@pytest.fixture
def sinter_file(points, tmp_path):
    write_sinter(points, points.assign(seconds=0.25), tmp_path / "sinter.csv")
    return tmp_path / "sinter.csv"


def test_a_refused_fit_has_no_numbers_and_spares_the_others(thresholds):
    assert thresholds["status"].tolist() == ["ok", "ok", "one size"]
    assert thresholds.loc[2, ["threshold", "low", "high", "nu", "mu"]].isna().all()
    assert ((thresholds["low"] < THRESHOLD) & (thresholds["high"] > THRESHOLD))[:2].all()


def test_a_size_too_steep_for_its_grid_is_left_out_and_named():
    row = fit_thresholds(points_table(point_rows(sizes=(8, 16, 32, 2048)))).iloc[0]
    assert row["sizes"] == "8 16 32"
    assert "Left out L = 2048" in row["note"]
    assert row["low"] < THRESHOLD < row["high"]


def test_thresholds_survive_a_file_in_which_no_text_is_a_formula(thresholds, tmp_path):
    path = tmp_path / "thresholds.csv"
    write_thresholds(thresholds, path)
    assert path.read_text().splitlines()[1].startswith("'=1+1,mine,3,0.")
    pd.testing.assert_frame_equal(read_table(path, "thresholds"), thresholds)


def test_a_row_rebuilds_the_curve_that_was_fitted(points, thresholds):
    row, own = thresholds.iloc[0], points[points["study"] == "=1+1"]
    model = ScalingModel.from_row(row)
    used = own[model.used(own["L"], own["p"])]
    rate = model.failure_rate(used["L"], used["p"])
    chi2 = ((used["failures"] - rate * used["shots"]) ** 2 / (rate * (1 - rate) * 4000)).sum()
    assert len(used) == row["points"]
    assert chi2 / (len(used) - 6) == pytest.approx(row["chi2_dof"], rel=0.05)


def test_a_damaged_thresholds_file_is_named_with_its_line(thresholds, tmp_path):
    path = tmp_path / "thresholds.csv"
    write_thresholds(thresholds, path)
    path.write_text(path.read_text()[:-20])
    with pytest.raises(ValueError, match=r"thresholds\.csv: line 4"):
        read_table(path, "thresholds")


def test_our_sinter_file_reads_back_as_the_same_thresholds(sinter_file, thresholds):
    again = fit_thresholds(import_points(sinter_file.read_bytes()))
    pd.testing.assert_frame_equal(again, thresholds)


def export(points, path, seed=1, revision="1"):
    write_sinter(points, points.assign(seconds=1.0), path, seed, {"study": revision})
    return path.read_bytes()


def test_sinter_adds_up_no_other_seed_revision_or_top_up(tmp_path):
    sinter = pytest.importorskip("sinter")
    points, more = (points_table(point_rows(shots=shots)) for shots in (1000, 2000))
    paths = [tmp_path / name for name in "abcd"]
    export(points, paths[0])
    export(points, paths[1], seed=2)
    export(points, paths[2], revision="2")
    export(more, paths[3])
    assert len(sinter.read_stats_from_csv_files(*paths)) == 4 * len(points)


def test_our_reader_adds_seeds_keeps_revisions_apart_and_refuses_repeats(tmp_path):
    points, path = points_table(point_rows()), tmp_path / "sinter.csv"
    first = export(points, path)
    assert set(import_points(first + export(points, path, seed=2))["shots"]) == {8000}
    assert import_points(first + export(points, path, revision="2"))["options"].nunique() == 2
    with pytest.raises(ValueError, match="repeats shots"):
        import_points(first + first)
    with pytest.raises(ValueError, match="combined with a copy of itself"):
        import_points(first.replace(b"\n4000,", b"\n8000,"))


def test_series_that_differ_only_in_their_rounds_stay_apart_everywhere(tmp_path):
    models = [("rotated", "circuit", n, f'{{"rounds":{n}}}', 1, None) for n in (3, 9)]
    points = points_table(*(point_rows(model=model, sizes=(8,)) for model in models))
    write_latex(fit_thresholds(points), tmp_path / "table.tex")
    assert (tmp_path / "table.tex").read_text().count("rotated circuit rounds=") == 2
    again = import_points(export(points, tmp_path / "sinter.csv"))
    pd.testing.assert_frame_equal(again[points.columns], points)


def test_sinter_reads_every_point(sinter_file, points):
    sinter = pytest.importorskip("sinter")
    stats = sinter.read_stats_from_csv_files(sinter_file)
    read = [(*map(s.json_metadata.get, ("study", "d", "p")), s.shots, s.errors) for s in stats]
    columns = points[["study", "L", "p", "shots", "failures"]]
    assert sorted(read) == sorted(columns.itertuples(index=False, name=None))
    assert {s.seconds for s in stats} == {0.25}


def test_sinter_plot_draws_the_file(sinter_file):
    pytest.importorskip("sinter")
    image = sinter_file.with_suffix(".png")
    command = [Path(sys.executable).with_name("sinter"), "plot", "--in", sinter_file]
    command += ["--x_func", "m.p", "--group_func", "m.d", "--filter_func", "m.dimension == 7919"]
    subprocess.run([*command, "--out", image], check=True)
    assert image.read_bytes().startswith(b"\x89PNG")


def test_a_decoders_name_is_no_formula_in_the_sinter_file(tmp_path):
    points = points_table(point_rows(decoder="@mine"))
    write_sinter(points, points.assign(seconds=1.0), tmp_path / "sinter.csv")
    rows = csv.DictReader((tmp_path / "sinter.csv").read_text().splitlines())
    assert {row["decoder"] for row in rows} == {"'@mine"}


def test_latex_rounds_the_interval_outwards_and_marks_poor_fits(thresholds, tmp_path):
    table = thresholds.assign(threshold=0.08427, low=0.08179, high=0.08641, quality="poor")
    write_latex(table, tmp_path / "table.tex")
    text = (tmp_path / "table.tex").read_text()
    assert text.count("8.43 & 8.17--8.65") == text.count(r"\dagger") == 2
    assert r"lonely & 3 & \multicolumn{5}{c}{one size}" in text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_a_long_latex_table_with_awkward_names_fits_its_pages(thresholds, tmp_path):
    write_latex(pd.concat([thresholds] * 30), tmp_path / "table.tex")
    document = r"\documentclass{article}\begin{document}\input{table}\end{document}"
    (tmp_path / "main.tex").write_text(document)
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "main.tex"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stdout
    assert r"Overfull \vbox" not in result.stdout
