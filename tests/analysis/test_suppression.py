import runpy
from pathlib import Path

import numpy as np
import pytest
from known_curves import point_rows, points_table

from qudec.analysis.fit.table import fit_thresholds
from qudec.analysis.suppression.table import fit_suppression
from qudec.tables.stored.frames import read_table, write_table

pytestmark = pytest.mark.filterwarnings("error")

COVERAGE = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "suppression_coverage.py"))


def memory(rate_a_round, sizes=(3, 5, 7), rates=(0.001,), shots=10**7):
    """A qutrit memory with L rounds, each of which randomizes the qutrit with a small chance."""

    def curve(size, p):
        return 2 / 3 * (1 - (1 - 1.5 * rate_a_round(size, p)) ** size)

    model = ("rotated", "circuit", None, '{"rounds":"L"}', 1, None)
    rows = point_rows(model=model, curve=curve, sizes=sizes, rates=rates, shots=shots)
    return points_table([row | {"rounds": row["L"]} for row in rows])


def suppression(points):
    return fit_suppression(points, fit_thresholds(points))


def test_two_sizes_at_one_p_give_lambda_a_round_and_the_size_for_the_target(tmp_path):
    table = suppression(memory(lambda size, p: 0.2 * 10 ** (-size / 2), (3, 5)))
    write_table(table, tmp_path / "suppression.csv")
    (row,) = read_table(tmp_path / "suppression.csv", "suppression").to_dict("records")
    assert (row["status"], row["reading"]) == ("ok", "per round")
    assert 9.7 < row["low"] < 10 < row["high"] < 10.3
    assert (row["target_size"], row["target_qudits"]) == (23, 2 * 23**2 - 1)
    assert row["intercept"] == pytest.approx(np.log(0.2), abs=0.03)


def test_without_rounds_lambda_is_per_shot_and_percolation_has_none():
    design = {"curve": lambda size, p: 3.0 ** (-size / 2), "sizes": (4, 6, 8), "rates": [0.02]}
    table = suppression(
        points_table(point_rows(**design), point_rows("other", "percolation", **design))
    )
    (row,) = table.to_dict("records")
    assert row["reading"] == "per shot"
    assert row["low"] < 3 < row["high"]


def test_a_size_without_failures_still_counts():
    points = memory(lambda size, p: np.where(size < 7, 1e-3 * 2.0 ** (-size / 2), 0), shots=10**5)
    assert suppression(points)["status"].tolist() == ["not exponential"]


@pytest.mark.parametrize(
    ("rate_a_round", "shots", "status"),
    [
        (lambda size, p: 1e-3 * 100.0 ** (-size / 2), 10**7, "too few failures"),
        (lambda size, p: 0 * p, 10**7, "too few failures"),
        (lambda size, p: 1e-5 + 0.1 * 30.0 ** (-size / 2), 10**7, "not exponential"),
        (lambda size, p: 0.05 / size**0.5, 10**5, "above threshold"),
        (lambda size, p: 0.6 + 0 * p, 10**4, "above threshold"),
        (lambda size, p: 1e-3 / size, 10**5, "near threshold"),
    ],
)
def test_the_status_says_why_there_is_no_lambda(rate_a_round, shots, status):
    (row,) = suppression(memory(rate_a_round, shots=shots)).to_dict("records")
    assert row["status"] == status
    assert np.isnan(row["target_size"])


def test_no_p_above_the_threshold_is_ok_though_its_rate_a_round_falls():
    points = memory(
        lambda size, p: 0.03 * (p / 0.01) ** (size / 2) / size,
        rates=np.linspace(0.005, 0.013, 9).round(3),
        shots=10**6,
    )
    table = suppression(points)
    assert not (table.loc[table["p"] >= 0.01, "status"] == "ok").any()
    assert table.loc[table["p"] <= 0.009, "lambda"].gt(1).all()


@pytest.mark.parametrize("case", COVERAGE["CASES"][::2])
def test_the_interval_covers_under_the_stopping_rule(case):
    fitted, coverage = COVERAGE["measure"](case, 150, np.random.default_rng(4))
    assert fitted > 0.15
    assert coverage >= 0.9
