import re

import numpy as np
import pytest
from drawn import limits
from synthetic_run import CIRCUIT, ROTATED, SyntheticRun

from qudec.plots.common.style import house_style
from qudec.plots.thresholds.crossing import crossing_figure, draw_crossings
from qudec.tables.stored.frames import read_table


@pytest.fixture
def run(tmp_path):
    return SyntheticRun(tmp_path).add_fit("hdrg", 2, 0.084)


@pytest.fixture
def tables(run):
    points, thresholds, _ = run.write()
    return read_table(points, "points"), read_table(thresholds, "thresholds")


def texts(figure):
    return [text.get_text() for cell in figure.subfigs for text in cell.texts]


def test_points_show_failures_and_are_hollow_outside_the_fit(run):
    curves, _ = crossing_figure(run.results().crossings).axes
    filled, hollow = (line for line in curves.lines if line.get_marker() == "o")
    rates = [row["failures"] / 40 for row in run.points if row["L"] == 16]
    assert filled.get_ydata() == pytest.approx(rates[1:-1])
    assert hollow.get_ydata() == pytest.approx([rates[0], rates[-1]])
    assert hollow.get_markerfacecolor() == "white"


def test_the_collapse_puts_every_size_on_the_fitted_curve(tmp_path):
    run = SyntheticRun(tmp_path).add_fit("hdrg", 2, 0.084, sizes=(3, 8, 64))
    *sizes, curve = crossing_figure(run.results().crossings).axes[1].lines
    x, y = np.concatenate([line.get_xydata() for line in sizes]).T
    # The finite-size term at L = 3 is 9 points; the noise is 0.7.
    assert y == pytest.approx(np.interp(x, *curve.get_data()), abs=2.5)


def test_a_failed_fit_shows_its_reason_and_no_collapse(tmp_path):
    run = SyntheticRun(tmp_path).add_rates("flat", "hdrg", 2, {(8, 0.1): 0, (16, 0.1): 0})
    figure = crossing_figure(run.results().crossings)
    assert len(figure.axes) == 1
    assert "no threshold: no crossing" in texts(figure)


def test_entropies_are_drawn_as_values_with_their_own_errors(tmp_path):
    run = SyntheticRun(tmp_path).add_fit("entropy", 3, 0.158, **ROTATED)
    figure = crossing_figure(run.results().crossings)
    means = np.array([row["entropy"] for row in run.points if row["L"] == 16])
    ends = np.array(figure.axes[0].collections[0].get_segments())[:, :, 1]
    assert ends == pytest.approx(means[:, None] + [-0.014, 0.014])
    words = [*(axes.get_ylabel() for axes in figure.axes), *texts(figure)]
    assert not re.search("fail|success", " ".join(words), re.IGNORECASE)
    assert "optimal threshold 15.80%" in " ".join(words)


def test_a_coarse_grid_goes_on_log_axes_with_its_bracket_and_limits(tmp_path):
    rates = {
        (size, p): 0.1 * (p / 0.007) ** size for size in (3, 5) for p in (0, 1e-4, 0.005, 0.01)
    }
    cells = {"bracket_low": 0.005, "bracket_high": 0.01, "reading": "per round"}
    run = SyntheticRun(tmp_path).add_rates("a", "b", 3, rates, shots=10**8, cells=cells, **CIRCUIT)
    figure = crossing_figure(run.results().crossings)
    (axes,) = figure.axes
    assert (axes.get_xscale(), axes.get_yscale()) == ("log", "log")
    assert axes.get_ylabel() == "Failure rate per round"
    assert limits(axes) == [pytest.approx([0.01, 4e-8], rel=1e-6)]
    assert "between 0.5% and 1%" in " ".join(texts(figure)[-1].split())
    assert len(axes.patches) == 1


def test_long_titles_keep_what_tells_two_experiments_apart(tmp_path):
    run = SyntheticRun(tmp_path)
    for basis in "XZ":
        run.add_fit("hdrg", 2, 0.084, options={"a": "a" * 60, "basis": basis, "z": "z" * 60})
    titles = texts(crossing_figure(run.results().crossings))
    assert {"hdrg: HDRG, basis=X, d = 2", "hdrg: HDRG, basis=Z, d = 2"} < set(titles)


def test_the_legend_of_many_sizes_stays_beside_its_panel(tmp_path):
    run = SyntheticRun(tmp_path).add_fit("hdrg", 2, 0.084, sizes=range(4, 44))
    with house_style():
        figure = crossing_figure(run.results().crossings)
        box = figure.subfigs[0].legends[0].get_window_extent()
        assert box.y0 > 0
        assert box.x1 < figure.axes[1].get_tightbbox().x0


@pytest.mark.parametrize(("name", "start"), [("a.PNG", b"\x89PNG"), ("new/a.svg", b"<?xml")])
def test_a_table_without_names_or_a_dimension_is_drawn(tables, tmp_path, name, start):
    anonymous = [table.assign(study="", decoder="", d=np.nan) for table in tables]
    draw_crossings(*anonymous, tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)


def test_what_cannot_be_drawn_is_refused_with_the_cause(tables, tmp_path):
    points, thresholds = tables
    with pytest.raises(ValueError, match=r"one of \.png, \.pdf, \.svg"):
        draw_crossings(points, thresholds, tmp_path / "plot.txt")
    with pytest.raises(ValueError, match="nothing to draw"):
        draw_crossings(points[:0], thresholds, tmp_path / "plot.png")
    with pytest.raises(ValueError, match="split the table"):
        draw_crossings(points, thresholds.iloc[[0] * 121], tmp_path / "plot.png")
    assert not list(tmp_path.glob("plot*"))
