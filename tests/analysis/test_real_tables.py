"""Tables as people have them: coarse grids, tiny sizes, parity, and no threshold at all."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy.special import betainc, expit

from qudec.analysis.counts import NoThreshold
from qudec.analysis.fit.table import fit_thresholds
from qudec.analysis.fit.threshold import fit_threshold

pytestmark = pytest.mark.filterwarnings("error")

SEEDS = range(3)
THRESHOLD = 0.004
FORMULAS = {
    "power law": lambda n, r: 0.75 * -np.expm1(-0.25 * (1 + 3 / n**2) * r ** ((n + 1) / 2)),
    "logistic": lambda n, r: 0.5 * expit(0.9 * n * np.log(r) - 1.5),
    "vote": lambda n, r: 0.5 * betainc((n + 1) / 2, (n + 1) / 2, 1 - 0.5**r),
}


def table(formula, sizes, ratios, seed, failures=2000, most_shots=10**8):
    size, ratio = np.repeat(sizes, len(ratios)), np.tile(ratios, len(sizes))
    rate = formula(size.astype(float), ratio)
    shots = np.minimum(failures / np.maximum(rate, 1e-30), most_shots).astype(int)
    return size, THRESHOLD * ratio, shots, np.random.default_rng(seed).binomial(shots, rate)


def refusal(*arguments):
    with pytest.raises(NoThreshold) as caught:
        fit_threshold(*arguments)
    return caught.value


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", FORMULAS)
def test_a_grid_from_no_failures_to_saturation_gives_the_threshold(name, seed):
    fit = fit_threshold(*table(FORMULAS[name], (3, 5, 7, 9, 11), np.geomspace(0.02, 6, 37), seed))
    assert 0.85 * THRESHOLD < fit.low < THRESHOLD < fit.high < 1.2 * THRESHOLD
    low, high = fit.model.ranges[11]
    assert low < fit.threshold < high < 2 * THRESHOLD
    assert 0.05 < fit.model.A < 0.3


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", FORMULAS)
def test_a_coarse_grid_gives_a_bracket_whose_advice_leads_to_the_threshold(name, seed):
    sizes, ratios = (5, 9, 13, 17), [0.05, 0.15, 0.4, 0.75, 1.5, 3, 6]
    found = refusal(*table(FORMULAS[name], sizes, ratios, seed))
    assert (found.status, found.direction) == ("too few points", "between")
    assert found.bracket == pytest.approx((0.75 * THRESHOLD, 1.5 * THRESHOLD))
    numbers = map(float, re.findall(r"\d*\.\d+", found.note))
    added = [p / THRESHOLD for p in numbers if found.bracket[0] < p < found.bracket[1]]
    fit = fit_threshold(*table(FORMULAS[name], sizes, ratios + added, seed))
    assert found.bracket[0] < fit.low < THRESHOLD < fit.high < found.bracket[1]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("power", [0.4, 1])
@pytest.mark.parametrize("sizes", [(4, 8, 16), (3, 5, 9, 17, 33)])
def test_crossings_that_keep_falling_are_no_threshold(sizes, power, seed):
    def falling(n, r):
        return FORMULAS["logistic"](np.sqrt(4 * n), r * (n / 8) ** power)

    found = refusal(*table(falling, sizes, np.geomspace(0.02, 3, 30), seed, 20_000, 10**12))
    assert found.status == "no threshold"
    assert found.size_to_add > sizes[-1]


@pytest.mark.parametrize("seed", SEEDS)
def test_the_interval_follows_crossings_that_rise_because_the_rounds_grow(seed):
    def with_prefactor(n, r):
        return 0.5 * -np.expm1(-0.04 * n * r ** ((n + 1) / 2))

    columns = table(with_prefactor, (3, 5, 7, 9), np.geomspace(0.4, 2, 21), seed, 10_000)
    points = pd.DataFrame(dict(zip(("L", "p", "shots", "failures"), columns, strict=True)))
    row = fit_thresholds(points.assign(study="mine")).iloc[0]
    assert 0.6 * THRESHOLD < row["low"] < THRESHOLD < row["high"] < 1.4 * THRESHOLD
    assert row["size_to_add"] > 9


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("ends", "direction"), [((1.3, 2.2), "lower"), ((0.4, 0.8), "higher")])
def test_advice_points_to_the_threshold_though_even_sizes_fail_more(ends, direction, seed):
    def uneven(n, r):
        return 0.75 * expit(0.4 * n * np.log(r) - 1 + 0.8 * (n % 2 == 0))

    found = refusal(*table(uneven, range(3, 9), np.linspace(*ends, 7), seed, 10_000))
    assert (found.status, found.direction) == ("no crossing in the window", direction)


def test_small_sizes_that_cross_give_no_threshold_if_the_largest_do_not():
    def late(n, r):
        return FORMULAS["logistic"](n, r * np.where(n == 9, 1.2, 1))

    found = refusal(*table(late, (3, 5, 7, 9), np.linspace(0.8, 1.2, 9), 0, 20_000))
    assert found.direction == "lower"


@pytest.mark.parametrize("seed", SEEDS)
def test_of_many_sizes_the_tiny_ones_are_set_aside(seed):
    def zigzag(n, r):
        return 0.75 * expit(0.7 * n**0.85 * np.log(r) - 1 + 3 * (-1) ** n / n**3 - 1 / n**2)

    fit = fit_threshold(*table(zigzag, range(2, 19), np.linspace(0.87, 1.07, 11), seed, 200_000))
    assert {2, 3, 4, 5} <= set(fit.set_aside)
    assert 0.98 * THRESHOLD < fit.low < THRESHOLD < fit.high < 1.02 * THRESHOLD


def test_a_lasting_parity_effect_leaves_the_largest_sizes_parity():
    def uneven(n, r):
        return FORMULAS["logistic"](n, r) * np.where(n % 2, 1, 1.3)

    fit = fit_threshold(*table(uneven, range(4, 10), np.linspace(0.8, 1.2, 9), 0, 10_000))
    assert list(fit.model.ranges) == [5, 7, 9]
    assert fit.low < THRESHOLD < fit.high


def test_the_interval_reaches_the_last_crossing_when_one_tiny_size_feigns_a_drift():
    def sudden(n, r):
        return FORMULAS["logistic"](n, r) * (1 - 4 * np.exp(-n / 1.5))

    fit = fit_threshold(*table(sudden, (3, 5, 7, 9), np.geomspace(0.6, 1.4, 11), 0, 10_000))
    assert fit.low < THRESHOLD < fit.high


def test_a_stray_high_count_far_below_the_threshold_does_not_hide_the_way():
    failures = [8, 16, 12, 7, 18, 17, 8, 14, 14, 16, 16, 1, 1, 0, 7, 1, 1, 4, 5, 1, 1, 1]
    size, p = np.repeat([8, 16], 11), np.tile(np.linspace(0.05, 0.055, 11), 2)
    assert refusal(size, p, 1500, failures).direction == "higher"
