import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from known_curves import point_rows, points_table
from scipy.special import expit

from qudec.analysis.fit.table import fit_thresholds
from qudec.analysis.model import ScalingModel
from qudec.analysis.readings import per_round, per_shot
from qudec.tables.stored.columns import ENTROPY_COLUMNS
from qudec.tables.stored.frames import typed_frame

pytestmark = pytest.mark.filterwarnings("error")


@settings(derandomize=True, max_examples=50)
@given(st.floats(1e-14, 0.3), st.integers(1, 12), st.integers(2, 7))
def test_a_rate_a_round_compounds_as_a_walk_on_the_classes(rate, rounds, classes):
    step = np.full((classes, classes), rate / (classes - 1))
    np.fill_diagonal(step, 1 - rate)
    failed, top = np.linalg.matrix_power(step, rounds)[0, 1:].sum(), 1 - 1 / classes
    assert per_shot(rate, rounds, top) == pytest.approx(failed, rel=1e-9)
    assert per_round(failed, rounds, top) == pytest.approx(rate, rel=1e-6)


@pytest.mark.parametrize("top", [0.5, 0.75])
def test_rates_a_round_cross_at_their_threshold_and_the_row_says_so(top):
    def curve(size, p):
        return per_shot(np.minimum(0.01 * (p / 0.01) ** ((size + 1) / 2), top), 2 * size, top)

    design = {"sizes": (3, 5, 7, 9), "rates": np.geomspace(0.005, 0.025, 21), "shots": 10**5}
    points = points_table(point_rows(d=None, model=("", "", *[None] * 4), curve=curve, **design))
    row = fit_thresholds(points.assign(rounds=2 * points["L"]), per_round=True).iloc[0]
    assert row["reading"] == "per round"
    assert 0.0097 < row["low"] < 0.01 < row["high"] < 0.0103
    assert f"saturate at {top}" in row["note"]
    assert fit_thresholds(points, per_round=True)["status"].tolist() == ["no rounds"]


def entropies(sizes, rates, seed):
    size, p = np.repeat(sizes, len(rates)), np.tile(rates, len(sizes))
    value = expit(8 * size ** (1 / 1.6) * (p - 0.16) - 0.03 / size)
    value += np.random.default_rng(seed).normal(0, 0.001, len(p))
    fixed = {"study": "optimal", "decoder": "entropy", "d": 3, "entropy_error": 0.001}
    rows = [fixed | {"L": a, "p": b, "entropy": c} for a, b, c in zip(size, p, value, strict=True)]
    return typed_frame(ENTROPY_COLUMNS, rows)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("sizes", "most"), [((3, 5), 0.006), ((3, 5, 7, 9), 0.0015)])
def test_the_crossing_of_entropies_is_a_row_of_thresholds(sizes, most, seed):
    entropy = entropies(sizes, np.linspace(0.145, 0.175, 9), seed)
    (row,) = fit_thresholds(points_table(), entropy).to_dict("records")
    assert (row["decoder"], row["reading"]) == ("entropy", "entropy")
    assert row["low"] < 0.16 < row["high"] < row["low"] + 2 * most
    fitted = ScalingModel.from_row(row).failure_rate(entropy["L"], entropy["p"])
    assert np.abs(fitted - entropy["entropy"]).max() < 0.004


def test_entropies_that_do_not_cross_point_the_way():
    entropy = entropies((3, 5, 7), np.linspace(0.12, 0.15, 5), 0)
    assert fit_thresholds(points_table(), entropy)["direction"].tolist() == ["higher"]
