import pytest
from drawn import heights
from synthetic_run import DEPOLARIZING, SyntheticRun

from qudec.plots.common.style import COLOURS, MARKERS, look
from qudec.plots.comparisons import cost


@pytest.fixture
def run(tmp_path):
    return SyntheticRun(tmp_path)


def test_cost_compares_only_points_that_decoders_share(run):
    run.add_rates("a", "hdrg", 3, {(32, 0.1): 0.25, (32, 0.12): 0.5}, seconds=lambda _: 1e-5)
    run.add_rates("p", "percolation", 3, {(32, 0.12): 0.1})
    run.add_rates("far", "sdrg", 3, {(64, 0.1): 0.1})
    assert cost.failure_against_time(run.results()) is None
    run.add_rates("b", "sdrg", 3, {(32, 0.1): 0})
    drawing = cost.failure_against_time(run.results())
    (axes,) = drawing.figure.axes
    assert axes.get_title() == "d = 3, L = 32, p = 10%"
    assert axes.lines[0].get_xydata().tolist() == [pytest.approx([1e-5, 25])]
    assert heights(axes, "^") == pytest.approx([400 / 4004])
    assert "upper limit" in drawing.caption


def test_decoders_under_different_noise_share_no_panel(run):
    run.add_rates("a", "matching", 2, {(8, 0.1): 0.2})
    run.add_rates("b", "belief-cluster", 2, {(8, 0.1): 0.1}, **DEPOLARIZING)
    assert cost.failure_against_time(run.results()) is None
    run.add_rates("c", "matching", 2, {(8, 0.1): 0.15}, **DEPOLARIZING)
    run.add_rates("d", "hdrg", 2, {(8, 0.1): 0.3})
    titles = [axes.get_title() for axes in cost.failure_against_time(run.results()).figure.axes]
    assert ["depolarizing" in titles[0], "independent" in titles[1]] == [True, True]


def test_scans_that_meet_give_one_panel_a_dimension_at_the_largest_size(run):
    run.add_fit("hdrg", 3, 0.11).add_fit("sdrg", 3, 0.11)
    (panel,) = cost.shared_points(run.results())
    assert list(panel["L"]) == [64, 64]


def test_series_differ_in_marker_wherever_they_share_a_colour():
    count = len(COLOURS) * len(MARKERS)
    assert len({tuple(look(index).values()) for index in range(count)}) == count
