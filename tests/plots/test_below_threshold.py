import pytest
from drawn import heights, legend, limits
from synthetic_run import ROTATED, SyntheticRun

from qudec.plots.common.experiment import ExperimentKey
from qudec.plots.suppression.below_threshold import below_threshold, far_below
from qudec.plots.suppression.by_dimension import MOST_LINES, suppression_against_d

CIRCUITS = ExperimentKey("rotated", "circuit")


@pytest.fixture
def run(tmp_path):
    return SyntheticRun(tmp_path)


def panels(run):
    results = run.results()
    return below_threshold(results, *far_below(results)).figure.axes


@pytest.mark.parametrize(("series", "reading"), [({}, "per round"), (ROTATED, "per shot")])
def test_rates_are_per_round_where_there_are_rounds_and_lie_on_their_fit(run, series, reading):
    by_p, by_size = panels(run.add_suppression("far", 3, {0.003: 4}, shots=10**9, **series))
    expected = pytest.approx([0.03 / 8, 0.03 / 32, 0.03 / 128], rel=1e-4)
    assert (by_p.get_ylabel(), by_p.get_yscale()) == (f"Failure rate {reading}", "log")
    assert heights(by_size, "o") == expected
    assert heights(by_size, "None") == expected


def test_a_point_without_a_failure_is_an_upper_limit(run):
    by_p, by_size = panels(run.add_suppression("far", 3, {0.001: None, 0.003: 4}))
    per_round = [4e-6 / 5, 4e-6 / 7]
    assert [y for _, y in limits(by_p)] == pytest.approx(per_round, rel=1e-4)
    assert [x for x, _ in limits(by_size)] == [5, 7]
    assert len(heights(by_size, "o")) == 1


@pytest.mark.parametrize("factor", [1.05, 1.6, 3])
def test_labels_fit_when_the_rates_span_little(run, factor):
    by_p, by_size = panels(run.add_suppression("far", 3, {0.003: factor}, shots=10**9))
    by_p.figure.draw_without_rendering()
    low, high = by_p.get_ylim()
    assert sum(low <= tick <= high for tick in by_p.get_yticks()) >= 2
    for panel in (by_p, by_size):
        assert not any(label.get_text() for label in panel.get_yticklabels(minor=True))


def test_scans_timings_and_measures_are_not_drawn_as_suppression(run):
    run.add_fit("hdrg", 2, 0.084).add_rates("timing", "hdrg", 3, {(8, 0.01): 0})
    for measure in ("percolation", "entropy"):
        run.add_rates(measure, measure, 3, {(8, 0.01): 0, (16, 0.01): 0})
    assert far_below(run.results()) == []


def test_lambda_is_drawn_against_d_beside_what_it_extrapolates_to(run):
    run.add_suppression("far", 2, {0.003: 4}).add_suppression("far", 3, {0.001: None, 0.003: 10})
    run.add_suppression("other", 3, {0.003: 99}, **ROTATED)
    drawing = suppression_against_d(run.results(), CIRCUITS)
    axes = drawing.figure.axes
    assert [heights(panel, "o") for panel in axes] == [[4, 10], [35, 21], [2450, 882]]
    assert [panel.get_title() for panel in axes] == ["Measured", "Extrapolated", "Extrapolated"]
    assert legend(drawing) == ["Belief-cluster, p = 0.3%"]
    assert "extrapolations from sizes up to L = 7" in drawing.caption


def test_a_lambda_of_two_sizes_is_hollow_and_not_extrapolated(run):
    run.add_suppression("far", 3, {0.003: 4})
    run.suppression[0] |= {"status": "not exponential", "target_size": None, "target_qudits": None}
    drawing = suppression_against_d(run.results(), CIRCUITS)
    (axes,) = drawing.figure.axes
    assert axes.lines[-1].get_markerfacecolor() == "white"
    assert legend(drawing)[-1] == "two largest sizes only"


def test_a_crowd_of_lines_is_thinned_and_says_so(run):
    run.add_suppression("far", 3, {p / 1000: 4 for p in range(1, 12)})
    drawing = suppression_against_d(run.results(), CIRCUITS)
    assert len(legend(drawing)) == MOST_LINES
    assert "Of 11 lines" in drawing.caption


def test_short_lines_give_way_to_long_ones_only_in_a_crowd(run):
    run.add_suppression("far", 2, {0.001: 4}).add_suppression("far", 3, {0.001: 8, 0.002: 4})
    assert len(legend(suppression_against_d(run.results(), CIRCUITS))) == 2
    run.add_suppression("scan", 5, {p / 1000: 2 for p in range(3, 12)})
    assert legend(suppression_against_d(run.results(), CIRCUITS)) == ["Belief-cluster, p = 0.1%"]
