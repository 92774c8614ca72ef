"""Λ: the factor by which the failure rate at one p falls when the size grows by 2."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from scipy.special import chdtrc, ndtr, xlogy

from qudec.analysis.counts import Counts
from qudec.analysis.model import Floats, Mask
from qudec.analysis.readings import per_round, per_shot

NORMAL_95 = 1.96
_MOST_STEPS = 50


@dataclass(frozen=True, eq=False)
class Scan:
    """The failures per shot at one p, with one entry for each size. They saturate at `top`.

    An `estimated` entry comes from splitting. It stands as the counts that have its relative
    error, 1/√failures, and that error is taken to be normal in the logarithm of the rate.
    """

    counts: Counts
    rounds: Floats
    top: float
    estimated: Mask

    @classmethod
    def counted(cls, counts: Counts, rounds: Floats | float = 1.0, top: float = 1.0) -> Self:
        return cls(counts, np.ones(len(counts)) * rounds, top, np.zeros(len(counts), bool))

    def where(self, mask: Mask) -> Self:
        return type(self)(
            self.counts.where(mask), self.rounds[mask], self.top, self.estimated[mask]
        )

    def by_shot(self) -> Self:
        """The same scan, with no regard to rounds."""
        return replace(self, rounds=np.ones(len(self.counts)), top=1.0)


@dataclass(frozen=True)
class Decay:
    """ln rate = intercept − log_factor·L/2. `p_value` tests that this describes the counts."""

    intercept: float
    log_factor: float
    error: float
    p_value: float

    def interval(self, below: float = NORMAL_95) -> tuple[float, float, float]:
        """Λ, and the ends of its 95% interval, which reaches `below` standard errors down."""
        value, low, high = np.exp(self.log_factor + np.array([0, -below, NORMAL_95]) * self.error)
        return float(value), float(low), float(high)

    def size_for(self, rate: float) -> int:
        """The least size at which the line is down to `rate`."""
        return math.ceil(2 * (self.intercept - math.log(rate)) / self.log_factor)


class LogFit(NamedTuple):
    """The coefficients of a linear model of ln(rate per round)."""

    coefficients: Floats
    covariance: Floats
    deviance: float


def errors_below(seen: float, gate: float) -> float:
    """How far down a 95% interval must reach if it is given only when `seen` passes `gate`.

    Both are in standard errors. A value that barely passed was probably lucky.

    >>> errors_below(3.1, gate=3), round(errors_below(9, gate=3), 1)
    (3.1, 2.0)
    """
    reach = np.linspace(NORMAL_95, min(seen, 6), 200)
    unlikely = ndtr(-reach) <= 0.025 * ndtr(seen - reach - gate)
    return float(reach[np.argmax(unlikely)] if unlikely.any() else reach[-1])


def fit_decay(scan: Scan) -> Decay:
    """One exponential through a scan in which two sizes have failures.

    >>> counts = Counts.pooled([3, 5, 7], 0.001, 10**6, [1600, 400, 100])
    >>> [round(end, 1) for end in fit_decay(Scan.counted(counts)).interval()]
    [4.0, 3.7, 4.3]
    """
    sizes = scan.counts.size
    middle = float(sizes.mean())
    fit = fit_log_rate(scan, np.column_stack([np.ones(len(sizes)), (middle - sizes) / 2]))
    height, log_factor = fit.coefficients
    return Decay(
        intercept=float(height + log_factor * middle / 2),
        log_factor=float(log_factor),
        error=math.sqrt(fit.covariance[1, 1]),
        p_value=float(chdtrc(len(sizes) - 2, fit.deviance)) if len(sizes) > 2 else 1.0,
    )


def fit_log_rate(scan: Scan, design: Floats, prior_precision: Floats | float = 0.0) -> LogFit:
    """Maximum likelihood, which counts sizes without failures, and which no stopping rule alters.

    A coefficient with a `prior_precision` has a normal prior around 0.
    """
    counts, rounds, top, estimated = scan.counts, scan.rounds, scan.top, scan.estimated
    prior = np.eye(design.shape[1]) * prior_precision
    ceiling = math.log(top * (1 - 1e-9))
    line = np.log(per_round(np.minimum(counts.smoothed_rate, 0.999 * top), rounds, top))
    for _ in range(_MOST_STEPS):
        each_round = np.exp(np.clip(line, -300, ceiling))
        rate = np.minimum(per_shot(each_round, rounds, top), 1 - 1e-12)
        # Of ln(rate per shot) against ln(rate per round).
        slope = np.maximum(
            rounds * each_round / rate * (1 - each_round / top) ** (rounds - 1), 1e-30
        )
        ratio = counts.rate / rate
        residual = np.where(estimated, xlogy(estimated, ratio), ratio - 1)
        weight = slope**2 * np.where(estimated, counts.failures, counts.shots * rate / (1 - rate))
        covariance = np.linalg.pinv(design.T * weight @ design + prior)
        target = np.log(each_round) + np.clip(residual / slope, -50, 50)
        coefficients = covariance @ design.T @ (weight * target)
        line, before = design @ coefficients, line
        if np.abs(line - before).max() < 1e-8:
            break
    # log1p keeps the digits of rates near 0, which very many shots would magnify.
    log_kept = np.log1p(-np.minimum(counts.rate, 1 - 1e-12)) - np.log1p(-rate)
    binomial = 2 * (xlogy(counts.failures, ratio) + (counts.shots - counts.failures) * log_kept)
    deviance = np.where(estimated, counts.failures * residual**2, binomial).sum()
    return LogFit(coefficients, covariance, max(float(deviance), 0.0))
