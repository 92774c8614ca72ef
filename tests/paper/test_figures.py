"""What the figures show, read back from their axes."""

import numpy as np
import pytest
from drawn import heights, legend, ticks
from synthetic_run import ROTATED, SyntheticRun

from qudec import hashing_threshold
from qudec.paper import figures as paper
from qudec.plots.common.style import MARKERS, house_style
from qudec.report.gallery import FIGURES


@pytest.fixture
def run(tmp_path):
    return SyntheticRun(tmp_path)


def test_thresholds_are_plotted_in_percent_with_their_intervals(run):
    for d, value in ((19, 0.16), (23, 0.165), (7919, 0.18)):
        run.add_fit("hdrg", d, value, error=0.002)
    run.add_rates("hdrg", "hdrg", 29, {(8, 0.1): 0, (16, 0.1): 0})
    drawing = paper.hdrg_thresholds(run.results())
    axes = drawing.figure.axes[0]
    assert ticks(axes) == ["19", "23", "7919"]
    assert heights(axes, "o") == pytest.approx([16, 16.5, 18])
    assert axes.collections[0].get_segments()[0][:, 1] == pytest.approx([15.8, 16.2])
    assert "d = 7919" in axes.child_axes[0].get_xlabel()
    assert "no threshold could be fitted at d = 29" in drawing.caption


def test_an_inset_covers_no_point(run):
    axes = paper.hdrg_crossing(run.add_fit("hdrg", 2, 0.084).results()).figure.axes[0]
    axes.figure.draw_without_rendering()
    box = axes.child_axes[0].get_tightbbox()
    points = np.concatenate(
        [line.get_xydata() for line in axes.lines if line.get_marker() in MARKERS]
    )
    assert len(points) == 27
    assert box.count_contains(axes.transData.transform(points)) == 0


def test_a_researchers_decoder_joins_the_comparisons(run):
    run.add_fit("hdrg", 3, 0.11).add_fit("percolation", 3, 0.27)
    for depth in (1, 2):
        run.add_fit("mine:Own", 3, 0.1, study=f"own{depth}", options={"depth": depth})
    for figure in (paper.all_decoders, paper.hashing_share):
        labels = [label for label in legend(figure(run.results())) if "bound" not in label]
        assert labels == ["HDRG", "mine:Own, depth=1", "mine:Own, depth=2"]


def test_the_share_is_the_threshold_over_the_hashing_bound(run):
    axes = paper.hashing_share(run.add_fit("hdrg", 3, 0.11).results()).figure.axes[0]
    assert heights(axes, "o") == pytest.approx([0.11 / hashing_threshold(3)])
    assert [0.81, 0.81] in [list(line.get_ydata()) for line in axes.lines]


def test_the_optimal_threshold_tops_the_shares_and_is_no_decoder(run):
    run.add_fit("hdrg", 3, 0.11).add_fit("entropy", 3, 0.158, **ROTATED)
    run.add_fit("entropy", 3, 0.15, study="cut", options={"states": 30}, **ROTATED)
    drawing = paper.hashing_share(run.results())
    assert legend(drawing)[:3] == ["Optimal, rotated code", "HDRG", "Hashing bound"]
    assert heights(drawing.figure.axes[0], "*") == pytest.approx([0.158 / hashing_threshold(3)])
    drawing = paper.all_decoders(run.add_fit("entropy", 2, 0.109, study="torus").results())
    assert legend(drawing) == ["HDRG", "0.69 × hashing bound"]
    assert len(drawing.figure.axes) == 1


def test_hollow_points_have_a_key(run):
    assert "not fitted" in legend(paper.hdrg_crossing(run.add_fit("hdrg", 2, 0.084).results()))


def test_with_one_dimension_the_legend_covers_nothing(run):
    with house_style():
        figure = paper.hdrg_thresholds(run.add_fit("hdrg", 3, 0.11).results()).figure
        figure.draw_without_rendering()
    (axes,), (key,) = figure.axes, figure.legends
    assert axes.get_legend() is None
    assert not key.get_window_extent().overlaps(axes.bbox)


def test_enhanced_hdrg_is_compared_at_its_best_depth_and_says_so(run):
    for depth, values in (([1, 0], (0.108, 0.25)), ([2, 1], (0.104, 0.3))):
        for d, value in zip((3, 7919), values, strict=True):
            run.add_fit("enhanced-hdrg", d, value, study=f"r{depth[0]}", options={"depth": depth})
    drawing = paper.all_decoders(run.results())
    assert heights(drawing.figure.axes[0], "s") == pytest.approx([10.8, 30])
    assert legend(drawing)[0] == "Enhanced HDRG, best depth"


def test_the_steps_start_from_plain_hdrg_and_show_the_bound(run):
    drawing = paper.enhanced_hdrg(run.add_paper(dimensions=(2, 7919)).results())
    axes = drawing.figure.axes[0]
    assert ticks(axes) == ["I(0,0)", "I(1,0)", "I(1,1)", "I(2,0)", "I(2,1)"]
    assert legend(drawing) == ["Percolation,\nd = 7919", "d = 7919", "d = 2"]
    assert heights(axes, "o")[0] == pytest.approx(8.4)
    assert len(heights(axes, "_")) == 5


def test_qubit_percolation_is_drawn_without_any_threshold(run):
    run.add_rates("qubits", "percolation", 2, {(16, 0.5): 0.25, (64, 0.5): 0})
    curves, density = paper.percolation(run.results()).figure.axes
    assert heights(curves, "o") == [25]
    assert max(density.lines[0].get_ydata()) == pytest.approx(50)


def test_failed_fits_leave_only_the_figures_of_raw_curves(run):
    for decoder, d in (("hdrg", 2), ("sdrg", 3), ("enhanced-hdrg", 5), ("percolation", 7)):
        run.add_rates(decoder, decoder, d, {(8, 0.0): 0, (16, 0.0): 0})
    results = run.results()
    drawn = {name: drawing for name, figure in FIGURES.items() if (drawing := figure(results))}
    assert list(drawn) == ["hdrg-crossing", "sdrg-crossing", "hashing-bound"]
    assert "no threshold: no crossing" in drawn["hdrg-crossing"].caption
