import runpy
from pathlib import Path

import numpy as np
import pytest
from known_curves import NU, THRESHOLD, WINDOW, draw, logistic, scaled
from scipy.optimize import least_squares
from scipy.special import expit

from qudec.analysis.counts import NoThreshold
from qudec.analysis.fit.threshold import fit_threshold

pytestmark = pytest.mark.filterwarnings("error")

COVERAGE = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "interval_coverage.py"))
FIVE_SIZES = (8, 12, 16, 32, 48)


def paper_model(size, p):
    x = scaled(size, p)
    return 0.35 + 0.12 * x + 0.01 * x**2 + 0.05 * (size / 8) ** (-1 / 0.46)


def test_precise_counts_give_back_the_threshold_and_both_exponents():
    fit = fit_threshold(*draw(paper_model, FIVE_SIZES, shots=10**7))
    assert fit.threshold == pytest.approx(THRESHOLD, abs=5e-5)
    assert fit.model.nu == pytest.approx(NU, abs=0.01)
    assert fit.model.mu == pytest.approx(0.46, abs=0.02)
    assert fit.mu_determined
    assert not fit.poor
    assert 0.5 < fit.chi2_dof < 1.6


def test_scipy_finds_the_same_minimum_of_the_papers_formula():
    size, p, shots, failures = draw(paper_model, FIVE_SIZES, shots=10**7)
    model = fit_threshold(size, p, shots, failures).model
    rate = failures / shots

    def residuals(parameters):
        threshold, nu, mu, a, b, c, d = parameters
        x = (p - threshold) * size ** (1 / nu)
        misfit = a + b * x + c * x**2 + d * size ** (-1 / mu) - rate
        return (misfit / np.sqrt(rate * (1 - rate) / shots))[model.used(size, p)]

    found = least_squares(residuals, [0.101, 1.4, 0.5, 0.3, 1, 0, 3], x_scale="jac").x
    assert model.threshold == pytest.approx(found[0], abs=2e-6)
    ours = [model.nu, model.mu, model.A, model.B, model.C, model.D]
    assert ours == pytest.approx(found[1:], rel=0.01)


@pytest.mark.parametrize("curve", ["paper's model", "skewed", "drift, μ = 0.5", "drift, μ = 2"])
def test_three_sizes_give_an_interval_that_covers_and_a_steady_estimate(curve):
    design = COVERAGE["Design"]((16, 32, 64), 3000)
    outcome = COVERAGE["measure"](COVERAGE["CURVES"][curve], design, 20, np.random.default_rng(3))
    assert outcome.fitted >= 0.9
    assert outcome.coverage >= 0.85
    assert outcome.half_width < 0.025
    assert outcome.rms_error < 0.012


def test_three_sizes_leave_mu_undetermined_but_finite():
    fit = fit_threshold(*draw())
    assert not fit.mu_determined
    assert 0.2 <= fit.model.mu <= 4
    assert 0 < fit.mu_error < 4


def test_more_shots_narrow_the_interval():
    few, many = (fit_threshold(*draw(shots=shots)) for shots in (2000, 200_000))
    assert many.high - many.low < (few.high - few.low) / 4


def test_points_with_few_shots_carry_little_weight():
    size, p, shots, failures = draw(shots=100_000)
    clean = fit_threshold(size, p, shots, failures)
    shots[-6], failures[-6] = 10, 5
    assert fit_threshold(size, p, shots, failures).threshold == pytest.approx(
        clean.threshold, abs=2e-4
    )


def test_points_with_no_failures_or_only_failures_are_left_out():
    def steep(size, p):
        return expit(scaled(size, p))

    size, p, shots, failures = draw(steep, (16, 32, 64), np.linspace(0, 0.3, 61), shots=2000)
    fit = fit_threshold(size, p, shots, failures)
    extreme = (failures == 0) | (failures == shots)
    assert {0, 2000} <= set(failures)
    assert not fit.model.used(size, p)[extreme].any()
    assert fit.low < THRESHOLD < fit.high < fit.low + 0.01


def test_the_far_side_of_a_curve_that_falls_again_is_left_out():
    def hump(size, p):
        return expit(scaled(size, np.minimum(p, 0.5 - p)))

    fit = fit_threshold(*draw(hump, rates=np.linspace(0.05, 0.42, 75)))
    assert max(high for _, high in fit.model.ranges.values()) < 0.2
    assert fit.low < THRESHOLD < fit.high < fit.low + 0.01


def test_scatter_beyond_binomial_noise_is_flagged_and_widens_the_interval():
    def rough(size, p):
        return logistic(size, p) + np.random.default_rng(5).normal(0, 0.012, len(p))

    clean, noisy = (fit_threshold(*draw(curve, shots=40_000)) for curve in (logistic, rough))
    assert (clean.poor, noisy.poor) == (False, True)
    assert noisy.high - noisy.low > 3 * (clean.high - clean.low)
    assert noisy.low < THRESHOLD < noisy.high


def test_shift_is_the_change_on_dropping_the_smallest_size():
    size, *rest = draw(paper_model, (8, 16, 24, 32), shots=20_000)
    fit = fit_threshold(size, *rest)
    without = fit_threshold(*(column[size > 8] for column in (size, *rest)))
    assert fit.shift == pytest.approx(without.threshold - fit.threshold, abs=2e-5)
    assert abs(fit.shift) > 1e-4


def test_two_sizes_allow_for_a_drift_that_no_number_of_shots_can_show():
    fit = fit_threshold(*draw(paper_model, (16, 32), shots=10**6))
    assert abs(fit.threshold - THRESHOLD) > 5 * fit.statistical_error
    assert fit.low < THRESHOLD < fit.high
    assert np.isnan(fit.shift)


def test_the_order_and_the_splitting_of_rows_do_not_matter():
    size, p, shots, failures = draw()
    halves = np.hstack(
        [[size, p, shots / 2, part] for part in (failures // 2, failures - failures // 2)]
    )
    assert fit_threshold(*halves[:, ::-1]) == fit_threshold(size, p, shots, failures)


@pytest.mark.parametrize(
    ("design", "status", "advice"),
    [
        ({"sizes": (16,)}, "one size", "two sizes"),
        ({"shots": 0}, "too few points", "shots"),
        ({"rates": [0.09, 0.11]}, "too few points", "three values"),
        ({"curve": lambda size, p: 0 * p}, "no failures", "Raise p"),
        ({"curve": lambda size, p: 0 * p + 1}, "saturated", "Lower p"),
        ({"rates": WINDOW + 0.3}, "saturated", "Lower p"),
        ({"rates": WINDOW - 0.03}, "no crossing in the window", "above 0.085"),
        ({"rates": WINDOW + 0.03}, "no crossing in the window", "below 0.115"),
        ({"curve": lambda size, p: logistic(16, p)}, "no crossing", "noise"),
        ({"curve": lambda size, p: 1 - logistic(size, p)}, "no crossing", "successes"),
        (
            {"curve": lambda size, p: 8 * p * (1 - p) / size, "rates": np.linspace(0.1, 0.9, 9)},
            "no crossing",
            "never",
        ),
    ],
)
def test_counts_without_a_threshold_are_refused_with_the_reason(design, status, advice):
    with pytest.raises(NoThreshold, match=advice) as refusal:
        fit_threshold(*draw(**design))
    assert refusal.value.status == status


@pytest.mark.parametrize("direction", [-1, 1])
def test_curves_that_only_merge_are_never_given_a_threshold(direction):
    def merging(size, p):
        return 0.75 * expit((p - 0.15 - direction * 0.02 * np.log2(size / 16)) / 0.01)

    for seed in range(40):
        with pytest.raises(NoThreshold):
            fit_threshold(*draw(merging, rates=np.linspace(0.05, 0.3, 11), seed=seed))


def test_random_rates_are_not_given_a_threshold():
    for seed in range(20):
        with pytest.raises(NoThreshold):
            fit_threshold(*draw(lambda size, p, s=seed: np.random.default_rng(s).random(len(p))))


def test_a_handful_of_failures_a_point_is_too_few():
    with pytest.raises(NoThreshold, match="too few failures"):
        fit_threshold(*draw(sizes=(8, 16, 64), rates=np.linspace(0.08, 0.12, 101), shots=10))


def test_failures_above_shots_are_an_error_and_not_a_status():
    with pytest.raises(ValueError, match="shots = 10, failures = 11") as error:
        fit_threshold([8, 16], 0.1, 10, [3, 11])
    assert not isinstance(error.value, NoThreshold)


def test_points_past_the_peak_of_the_curves_are_left_out():
    """The XZZX code at d = 2 and a bias of 30, whose sizes cross near 33%."""
    p = [0.18, 0.23, 0.29, 0.37, 0.47, 0.59, 0.75, 0.95]
    rates = [
        *(0.029, 0.085, 0.182, 0.329, 0.507, 0.473, 0.292, 0.075),
        *(0.007, 0.042, 0.142, 0.368, 0.568, 0.540, 0.286, 0.035),
        *(0.001, 0.010, 0.091, 0.420, 0.640, 0.659, 0.296, 0.006),
    ]
    size, shots = np.repeat([11, 21, 41], 8), np.repeat([12_000, 8000, 4000], 8)
    try:
        fit = fit_threshold(size, p * 3, shots, np.round(shots * rates))
        low, high = fit.low, fit.high
    except NoThreshold as refusal:
        low, high = refusal.bracket
    assert 0.27 < low < high < 0.4
