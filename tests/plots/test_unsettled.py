"""Every figure of a threshold rings it if it may not have settled, and explains the ring."""

import pytest
from matplotlib.legend import Legend
from synthetic_run import CIRCUIT, SyntheticRun

from qudec import hashing_threshold
from qudec.paper import figures as paper
from qudec.plots.common.experiment import ExperimentKey
from qudec.plots.common.unsettled import UNSETTLED
from qudec.plots.suppression.below_threshold import below_threshold
from qudec.plots.thresholds.by_dimension import thresholds_against_d
from qudec.plots.thresholds.crossing import check_of_fit
from qudec.plots.thresholds.option_sweep import thresholds_against_option


def biased(bias):
    return {"code": "xzzx", "noise": "biased", "noise_options": {"bias": bias}}


def against_d(results):
    return thresholds_against_d(results, ExperimentKey("rotated", "circuit"))


def against_bias(results):
    return thresholds_against_option(results, "biased", "bias")


def rings(drawing):
    lines = [line for axes in drawing.figure.axes for line in axes.lines]
    return [line.get_xydata()[0] for line in lines if line.get_gid() == UNSETTLED]


def keys(drawing):
    texts = [text for legend in drawing.figure.findobj(Legend) for text in legend.get_texts()]
    return [" ".join(text.get_text().split()) for text in texts].count(UNSETTLED)


@pytest.mark.parametrize("is_unsettled", [True, False])
@pytest.mark.parametrize(
    ("draw", "decoder", "series", "other", "height"),
    [
        (paper.hdrg_thresholds, "hdrg", {}, {"d": 5}, 12),
        (paper.percolation, "percolation", {}, {"d": 5}, 12),
        (paper.enhanced_hdrg, "enhanced-hdrg", {"options": {"depth": [1, 0]}}, {"d": 5}, 12),
        (paper.sdrg_thresholds, "sdrg", {}, {"d": 5}, 12),
        (paper.all_decoders, "worm", {}, {"d": 5}, 12),
        (paper.hashing_share, "worm", {}, {"d": 5}, 0.12 / hashing_threshold(3)),
        (against_d, "worm", CIRCUIT, {"d": 5}, 12),
        (against_bias, "worm", biased(1), biased(10) | {"d": 3}, 12),
    ],
)
def test_only_the_unsettled_point_is_ringed(
    tmp_path, draw, decoder, series, other, height, is_unsettled
):
    run = SyntheticRun(tmp_path).add_fit(decoder, value=0.15, study="other", **series | other)
    run.add_fit(decoder, 3, 0.12, cells={"size_to_add": 128} if is_unsettled else {}, **series)
    drawing = draw(run.results())
    assert [y for _, y in rings(drawing)] == pytest.approx([height] * is_unsettled)
    assert keys(drawing) == is_unsettled


@pytest.mark.parametrize("is_unsettled", [True, False])
def test_the_line_of_an_unsettled_crossing_is_ringed(tmp_path, is_unsettled):
    cells = {"size_to_add": 128} if is_unsettled else {}
    results = SyntheticRun(tmp_path).add_fit("hdrg", 2, 0.084, cells=cells).results()
    (crossing,) = results.crossings
    for drawing in (
        paper.hdrg_crossing(results),
        check_of_fit(crossing),
        below_threshold(results, crossing),
    ):
        assert [x for x, _ in rings(drawing)] == pytest.approx([8.4] * is_unsettled)
        assert keys(drawing) == is_unsettled


def test_the_best_depth_carries_its_own_mark(tmp_path):
    run = SyntheticRun(tmp_path)
    for d, unsettled_depth in (3, 1), (5, 2):
        for depth, value in (1, 0.12), (2, 0.11):
            cells = {"size_to_add": 128} if depth == unsettled_depth else {}
            own = {"study": f"depth-{depth}", "options": {"depth": [depth, 0]}, "cells": cells}
            run.add_fit("enhanced-hdrg", d, value, **own)
    (ring,) = rings(paper.all_decoders(run.results()))
    assert ring == pytest.approx([0, 12])
