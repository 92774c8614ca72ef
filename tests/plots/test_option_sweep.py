import pytest
from drawn import heights, legend, ticks
from synthetic_run import SyntheticRun

from qudec.plots.thresholds.option_sweep import thresholds_against_option


def test_studies_that_differ_only_in_bias_make_one_line_beside_the_bound(tmp_path):
    run = SyntheticRun(tmp_path)
    run.add_biased("xzzx", {0.5: 0.17, 100: 0.36, 10: 0.26, "inf": 0.45})
    run.add_biased("rotated", {0.5: 0.17, 10: 0.12})
    drawing = thresholds_against_option(run.results(), "biased", "bias")
    (axes,) = drawing.figure.axes
    assert legend(drawing) == [
        *("Belief-cluster, rotated code", "Belief-cluster, XZZX code", "Hashing bound")
    ]
    assert heights(axes, "<") == pytest.approx([17, 26, 36, 45])
    assert ticks(axes) == ["∞", "100", "10", "0.5"]
    assert axes.lines[-1].get_ydata()[[0, -1]] == pytest.approx([18.93, 50], abs=0.005)
    assert thresholds_against_option(run.results(), "biased", "erasure") is None
