"""One threshold from the failure counts of several lattice sizes. See docs/fitting.md."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from qudec.analysis.counts import Counts, NoThreshold, needs_larger_size, size_after
from qudec.analysis.fit import solver
from qudec.analysis.fit.curve import Curve, fit_curve
from qudec.analysis.fit.locate import FEWEST_EVENTS, locate_crossing, too_coarse
from qudec.analysis.fit.pairs import Pair
from qudec.analysis.fit.posterior import Posterior
from qudec.analysis.fit.priors import LOG_MU_SPREAD
from qudec.analysis.fit.selection import can_fit, select
from qudec.analysis.fit.settling import SURE, Lattice, doubts
from qudec.analysis.fit.trial import Trial
from qudec.analysis.model import ScalingModel

POOR_FIT = 0.01  # the p-value of χ² below which the model is rejected
_FLATTEST_NU = 8
_FAR_OUTSIDE = 0.15  # in ln p; or half the range of the data, if that is more
_ENDLESS_FALL = 0.2  # in ln p: crossings that move this far have no threshold in sight
_BEND = 0.03  # of a step of p, for each logit that the steepest curve rises over it


@dataclass(frozen=True)
class ThresholdFit:
    """A threshold with its 95% interval. The other errors are standard errors.

    `statistical_error` takes the fitted drift as exact. `shift` is the threshold without the
    smallest size less the threshold with it, or NaN. `set_aside` lists the sizes that are
    left out as too small, or of another family.

    `size_to_add` is None if the sizes show that the crossing has settled. Otherwise it is the size
    to simulate next, and `doubts` are the reasons, as sentences.
    """

    model: ScalingModel
    low: float
    high: float
    nu_error: float
    mu_error: float
    mu_determined: bool
    chi2_dof: float
    poor: bool
    shift: float
    points: int
    statistical_error: float = math.nan
    set_aside: tuple[int, ...] = ()
    doubts: tuple[str, ...] = ()
    size_to_add: int | None = None

    @property
    def threshold(self) -> float:
        return self.model.threshold


def fit_threshold(
    size: ArrayLike,
    p: ArrayLike,
    shots: ArrayLike,
    failures: ArrayLike,
    *,
    dimension: int | None = None,
    rounds: int = 1,
) -> ThresholdFit:
    """Fit the threshold at which the failure rates of several sizes cross.

    Args:
        size: The lattice size of each point, with shape (points,).
        p: The error rate of each point, with shape (points,).
        shots: The shots at each point, with shape (points,), or one number for all.
        failures: The failed shots at each point, with shape (points,).
        dimension: The qudits' d. It bears only on `size_to_add`.
        rounds: The rounds at the largest size. They too bear only on `size_to_add`.

    Returns:
        The threshold with its 95% interval, and the fitted `model`.

    Raises:
        NoThreshold: The counts support none. The message gives the reason.

    >>> size, p = np.repeat([8, 16, 32], 5), np.tile([0.09, 0.095, 0.1, 0.105, 0.11], 3)
    >>> failures = np.round(10_000 * (0.3 + 0.5 * (p - 0.1) * size))
    >>> round(fit_threshold(size, p, 10_000, failures).threshold, 4)
    0.1
    """
    return fit_counts(Counts.pooled(size, p, shots, failures), 1.0, Lattice(dimension, rounds))


def fit_counts(
    counts: Counts, drift_scale: float = 1.0, lattice: Lattice | None = None
) -> ThresholdFit:
    """As `fit_threshold`. `drift_scale` multiplies the drift that is expected beforehand."""
    counts = counts.where(counts.p > 0)
    crossing = locate_crossing(counts)
    if len(lower := counts.until_peak()) < len(counts):
        counts, crossing = lower, locate_crossing(lower)
    if (chosen := select(counts, crossing, drift_scale)) is None:
        raise too_coarse(crossing)
    trial, is_coarse, set_aside = chosen
    posterior = Posterior.of(trial, drift_scale, grid_error=_interpolation_error(trial) * is_coarse)
    _check_settling(posterior, crossing, counts)
    low, threshold, high = map(posterior.threshold, (0.025, 0.5, 0.975))
    curve = fit_curve(trial, posterior, threshold)
    model, poor = curve.model, curve.p_value < POOR_FIT
    _check_supported(curve, trial.counts)
    lacks_largest = trial.counts.sizes[-1] < crossing.sizes[1]
    if is_coarse or lacks_largest:
        # Only the large sizes' order can vouch for a fit that leaps over or leaves out points.
        start, stop = crossing.bracket
        if (is_coarse and (poor or lacks_largest)) or high < start or stop < low:
            raise too_coarse(crossing)
    _check_inside(model, (low, high), counts, crossing)

    reasons = tuple(doubts(posterior, sorted({*trial.counts.sizes, *set_aside}), lattice))
    if poor and not reasons:
        reasons = ("The formula fits badly.",)
    _check_near(low, high, counts, crossing)
    log_mu_error = posterior.scatter(solver.LOG_MU, math.log(model.mu))
    return ThresholdFit(
        model=model,
        low=low,
        high=high,
        nu_error=model.nu * posterior.scatter(solver.LOG_NU, math.log(model.nu)),
        mu_error=model.mu * log_mu_error,
        mu_determined=len(model.ranges) > 3 and not poor and log_mu_error < LOG_MU_SPREAD / 2,
        chi2_dof=curve.chi2_dof,
        poor=poor,
        shift=_threshold_of_larger_sizes(trial, drift_scale) - threshold,
        points=len(trial.counts),
        statistical_error=curve.statistical_error,
        set_aside=set_aside,
        doubts=reasons,
        size_to_add=size_after([*trial.counts.sizes, counts.sizes[-1]]) if reasons else None,
    )


def _interpolation_error(trial: Trial) -> float:
    """What a curve may hide between two values of a coarse grid, as a standard error of ln p."""
    largest = trial.counts.curves()[-1]
    step = float(np.diff(np.log(largest.p)).max())
    return _BEND * step**2 / trial.problem.frame.width / 2


def _check_settling(posterior: Posterior, crossing: Pair, counts: Counts) -> None:
    if posterior.chance_of_move(-_ENDLESS_FALL, is_earlier=True) > SURE:
        reason = (
            f"The crossings keep falling as the size grows, and have reached p = {crossing.p:.3g}. "
            "Only larger sizes could show that they settle above 0."
        )
        raise needs_larger_size("no threshold", reason, counts.sizes)


def _check_supported(curve: Curve, used: Counts) -> None:
    model = curve.model
    if np.median(np.minimum(used.failures, used.shots - used.failures)) < FEWEST_EVENTS:
        raise NoThreshold("too few failures", "The counts near the crossing are tiny. Add shots.")
    unexplained = np.mean((used.rate - model.failure_rate(used.size, used.p)) ** 2)
    if curve.p_value < POOR_FIT and not unexplained < used.rate.var() / 6:
        raise NoThreshold("no crossing", "The points scatter too widely about any smooth curves.")
    if model.B <= 0 or model.nu > _FLATTEST_NU:
        raise NoThreshold("no crossing", "The curves do not grow steeper with size.")


def _check_inside(
    model: ScalingModel, interval: tuple[float, float], counts: Counts, crossing: Pair
) -> None:
    """Two sizes need points on both sides of the threshold, and fitted ones in its interval."""
    is_sampled = sum(curve.p[0] <= model.threshold <= curve.p[-1] for curve in counts.curves()) >= 2
    fitted = (first <= interval[1] and interval[0] <= last for first, last in model.ranges.values())
    if is_sampled and sum(fitted) >= 2:
        return
    if crossing.bracket[0] <= model.threshold <= crossing.bracket[1]:
        raise too_coarse(crossing)
    side = "lower" if model.threshold < crossing.p else "higher"
    moves = f"The large sizes cross near p = {crossing.p:.3g}, and larger ones would cross {side}"
    if is_sampled:
        raise needs_larger_size("no crossing", f"{moves}, too far to extrapolate.", counts.sizes)
    raise NoThreshold("no crossing in the window", f"{moves}. Try {side} p.", side)


def _check_near(low: float, high: float, counts: Counts, crossing: Pair) -> None:
    """Refuse an interval that runs far past the values of p: its end is the prior's alone."""
    first, last = counts.p.min(), counts.p.max()
    far = max(math.exp(_FAR_OUTSIDE), math.sqrt(last / first))
    if low < first / far or high > last * far:
        reason = (
            f"The large sizes cross near p = {crossing.p:.3g}, but their drift could end anywhere "
            f"from {low:.3g} to {high:.3g}, far past the values of p."
        )
        raise needs_larger_size("no crossing", reason, counts.sizes)


def _threshold_of_larger_sizes(trial: Trial, drift_scale: float) -> float:
    larger = trial.counts.where(trial.counts.size > trial.counts.sizes[0])
    if not can_fit(larger):
        return math.nan
    return Posterior.of(trial, drift_scale, larger.sizes[0]).threshold()
