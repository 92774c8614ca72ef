"""Which rows say that their crossing may not have settled, and which size they name."""

import numpy as np
import pandas as pd
import pytest
from known_curves import THRESHOLD, draw, logistic, point_rows, points_table, scaled
from scipy.special import expit

from qudec.analysis.counts import NoThreshold
from qudec.analysis.fit.table import fit_thresholds
from qudec.analysis.fit.threshold import fit_threshold
from qudec.sampling.method import Method
from qudec.sampling.window.auto import find_window

pytestmark = pytest.mark.filterwarnings("error")

SEEDS = range(3)


def row_of(columns, **cells):
    points = pd.DataFrame(dict(zip(("L", "p", "shots", "failures"), columns, strict=True)))
    return fit_thresholds(points.assign(study="mine", **cells)).iloc[0]


def test_hdrg_on_small_lattices_is_doubted_though_its_crossings_agree():
    method, run = Method.create(decoder="hdrg"), {"dimension": 19, "seed": 3}
    points = [
        (size, p, 3000, method.count(size=size, p=p, shots=3000, **run))
        for size, rates in find_window(method, sizes=(8, 16, 32), **run).rates.items()
        for p in rates
    ]
    for cells in ({"d": 19}, {}):
        row = row_of(np.transpose(points), **cells)
        assert row["low"] > 0.16  # L = 256 crosses at 15.5%
        assert row["size_to_add"] == 64
        assert row["note"].endswith("The crossing may not have settled. Add L = 64.")


@pytest.mark.parametrize(
    ("series", "size_to_add"),
    [
        ({"d": 3}, None),
        ({"d": 19}, 64),
        ({"d": 19, "decoder": "percolation"}, None),
        ({"d": 19, "sizes": (16, 32, 64)}, None),
        ({"d": 19, "model": ("toric", "phenomenological", 32, "{}", 2, None)}, None),
        ({"d": 3, "sizes": (16, 32)}, 64),
        ({"d": 3, "sizes": (4, 8, 16), "shots": 40_000}, 32),
        ({"d": 3, "sizes": (21, 29, 37), "shots": 40_000}, 57),
    ],
)
def test_steady_crossings_are_doubted_only_where_the_sizes_could_hide_a_drift(series, size_to_add):
    row = fit_thresholds(points_table(point_rows(**series))).iloc[0]
    assert row["status"] == "ok"
    assert (row["size_to_add"] == size_to_add) if size_to_add else np.isnan(row["size_to_add"])
    assert bool(row["note"]) == bool(size_to_add)


def test_noise_alone_seldom_raises_a_doubt():
    fits = [fit_threshold(*draw(seed=seed), dimension=2) for seed in range(30)]
    assert sum(fit.size_to_add is not None for fit in fits) <= 4


def test_a_drift_that_has_died_out_raises_no_doubt():
    def fading(size, p):
        return 0.75 * expit(scaled(size, p) - 0.3 + 0.3 * (8 / size) ** 4)

    small, large = (draw(fading, sizes, shots=20_000) for sizes in ((8, 16, 32), (8, 16, 32, 64)))
    assert fit_threshold(*small, dimension=2).size_to_add == 64
    assert fit_threshold(*large, dimension=2).size_to_add is None


@pytest.mark.parametrize("seed", SEEDS)
def test_crossings_that_rise_as_matchings_do_on_small_rotated_codes_are_noted(seed):
    def rising(size, p):
        return 0.5 * expit(0.85 * size**0.62 * np.log(p / 0.103) - 1.18 + 0.1 * np.log(size))

    columns = draw(rising, range(3, 15, 2), np.linspace(0.08, 0.12, 9), 40_000, seed)
    row = row_of(columns, d=2)
    assert "The crossings still rise" in row["note"]
    assert row["size_to_add"] == 19


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    "curve",
    [
        lambda n, p: 0.5 * -np.expm1(-0.6 / np.sqrt(n) * (p / THRESHOLD) ** ((n + 1) / 2)),
        lambda n, p: 0.5 * expit(1.5 * n**0.7 * np.log(p / 0.18 * np.log(n + 1) ** 0.3) - 1),
    ],
    ids=["as 1/L", "towards 0"],
)
def test_crossings_that_fall_slowly_are_never_a_plain_ok(curve, seed):
    row = row_of(draw(curve, (3, 5, 7, 9), np.geomspace(0.07, 0.19, 13), 100_000, seed), d=2)
    assert "fall" in row["note"]
    assert row["size_to_add"] == 13


@pytest.mark.parametrize("seed", SEEDS)
def test_sizes_of_another_family_are_set_aside(seed):
    def two_families(size, p):
        return expit(3 * size**0.45 * (p - 0.38) - 0.55 - 0.1 * (size % 4 == 3) / np.sqrt(size))

    sizes, rates = (3, 5, 7, 9, 11, 13, 17, 21), np.linspace(0.34, 0.44, 21)
    fit = fit_threshold(*draw(two_families, sizes, rates, 15_000, seed))
    assert fit.set_aside == (3, 7, 11)
    assert 0.36 < fit.low < 0.38 < fit.high < 0.4


def test_one_family_of_odd_sizes_is_kept_whole():
    assert fit_threshold(*draw(logistic, range(9, 23, 2), shots=20_000)).set_aside == ()


def test_an_interval_that_runs_far_past_the_data_is_no_threshold():
    def slow(size, p):
        return expit(3 * size**0.45 * (p - 0.6) + 0.85 * np.log(size) - 1)

    with pytest.raises(NoThreshold, match="Add L = 25") as refusal:
        fit_threshold(*draw(slow, (9, 13, 17), np.linspace(0.34, 0.48, 15), 10**6))
    assert (refusal.value.status, refusal.value.size_to_add) == ("no crossing", 25)


@pytest.mark.parametrize("seed", SEEDS)
def test_steep_curves_in_steps_of_a_fifth_give_their_threshold(seed):
    size, p = np.repeat([3, 5, 7, 9, 11], 15), np.tile(0.002 * 1.2 ** np.arange(15), 5)
    rate = 0.5 * -np.expm1(-0.008 * (p / 0.0063) ** (0.95 * (size + 1)))
    shots = np.minimum(3000 / rate, 1e8).astype(int)
    fit = fit_threshold(size, p, shots, np.random.default_rng(seed).binomial(shots, rate))
    assert 11 in fit.model.ranges
    assert 0.975 * 0.0063 < fit.low < 0.0063 < fit.high < 1.025 * 0.0063
