"""Fit the scaling model to a chosen set of points, and resample it."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import chdtrc, expit

from qudec.analysis import solver
from qudec.analysis.counts import Counts
from qudec.analysis.model import Floats, ScalingModel
from qudec.analysis.solver import LOG_MU, LOG_NU, PINNED, Problem

RESAMPLES = 500
MU_CENTRE, LOG_MU_SPREAD = 0.9, 0.7

# Spreads of the priors, in logits of the failure rate.
_SIZE_TERM_SPREAD = 1.0
_UNSEEN_SIZE_TERM_SPREAD = 0.3  # two sizes cannot measure it
_SLOPE_TERM_SPREAD = 0.1
_CUBIC_SPREAD = 0.3


@dataclass(frozen=True)
class Frame:
    """Units near the crossing: u = (p − origin) / width is the largest size's change in logit."""

    origin: float
    width: float
    height: float

    @property
    def rate(self) -> float:
        return float(expit(self.height))

    @property
    def logit_unit(self) -> float:
        """The change in rate for one logit."""
        return self.rate * (1 - self.rate)


@dataclass(frozen=True, eq=False)
class Solution:
    """The paper's model fitted to `counts`; `theta` holds the solver's parameters."""

    counts: Counts
    frame: Frame
    problem: Problem
    theta: Floats

    @classmethod
    def fit(cls, counts: Counts, frame: Frame) -> Self:
        """Weighted least squares, with the size term shrunk as far as it is lost in noise."""
        spread = np.full(len(solver.PARAMETERS), 100.0)
        spread[[LOG_NU, LOG_MU, solver.E, solver.F]] = 3.0, LOG_MU_SPREAD, PINNED, PINNED
        spread[solver.D] = _SIZE_TERM_SPREAD * frame.logit_unit if len(counts.sizes) > 2 else PINNED
        log_size = np.log(counts.size)
        problem = Problem(
            (counts.p - frame.origin) / frame.width,
            log_size - log_size.max(),
            log_size - log_size.min(),
            _binomial_error(counts.smoothed_rate, counts),
            spread,
        )
        start = _centres()
        start[[solver.A, solver.B]] = frame.rate, frame.logit_unit
        rough = cls(counts, frame, problem, start)._refit()
        # Weights from observed rates would favour the points that fluctuated towards 0 or 1.
        free = rough._refit(error=_binomial_error(rough._likely_rates(), counts))
        if len(counts.sizes) == 2:
            return free
        noise = free.problem.covariance(free.theta)[solver.D, solver.D]
        signal = math.sqrt(max(free.theta[solver.D] ** 2 - noise, noise / 4))
        return free._refit(spread=free._spread({solver.D: signal}))

    @property
    def threshold(self) -> float:
        return float(self.frame.origin + self.frame.width * self.theta[solver.T])

    @property
    def standard_error(self) -> float:
        """Of the threshold, if the model is exact."""
        return self.frame.width * math.sqrt(self.problem.covariance(self.theta)[solver.T, solver.T])

    @property
    def chi2(self) -> float:
        return float((((self.counts.rate - self._rates()) / self.problem.error) ** 2).sum())

    @property
    def dof(self) -> int:
        return degrees_of_freedom(self.counts)

    @property
    def p_value(self) -> float:
        return float(chdtrc(self.dof, self.chi2))

    def cubic_gain(self) -> float:
        """How far χ² falls when the quadratic gains a cubic term."""
        spread = self._spread({solver.E: _CUBIC_SPREAD * self.frame.logit_unit})
        return self.chi2 - self._refit(spread=spread).chi2

    def model(self) -> ScalingModel:
        """The fitted curve in the paper's units."""
        _, log_nu, log_mu, a, b, c, d, _, _ = self.theta.tolist()
        nu, mu, sizes = math.exp(log_nu), math.exp(log_mu), self.counts.sizes
        unit = self.frame.width * sizes[-1] ** (1 / nu)
        d = d * sizes[0] ** (1 / mu) if len(sizes) > 2 else 0.0
        ranges = {int(c.size[0]): (float(c.p[0]), float(c.p[-1])) for c in self.counts.curves()}
        return ScalingModel(self.threshold, nu, mu, a, b / unit, c / unit**2, d, ranges)

    def bootstrap(self, inflation: float) -> tuple[Floats, Floats, Floats]:
        """Threshold, ν and μ of each resample, with the binomial noise times `inflation`.

        The resamples are fitted with the size term unshrunk and two terms that the paper's model
        lacks. Each draws its own centres for the priors, so that whatever the data leave open
        shows in the spread.
        """
        unit = self.frame.logit_unit
        two_sizes = len(self.counts.sizes) == 2
        loose = {
            solver.D: unit * (_UNSEEN_SIZE_TERM_SPREAD if two_sizes else _SIZE_TERM_SPREAD),
            solver.E: unit * _CUBIC_SPREAD,
            solver.F: unit * _SLOPE_TERM_SPREAD,
        }
        wide = self._refit(spread=self._spread(loose), error=self.problem.error * inflation)
        random = np.random.default_rng(0)
        shots, likely = self.counts.shots, self._likely_rates()
        shape = (RESAMPLES // 2, len(shots))
        noise = random.binomial(shots.astype(np.int64), likely, shape) / shots - likely
        drawn = [LOG_MU, *loose]
        offsets = np.zeros((len(noise), len(solver.PARAMETERS)))
        offsets[:, drawn] = random.normal(0, wide.problem.spread[drawn], (len(noise), len(drawn)))
        # Mirrored pairs keep the resampling from moving the interval's centre.
        rates = self.counts.rate + inflation * np.vstack([noise, -noise])
        theta = wide.problem.solve(rates, _centres() + np.vstack([offsets, -offsets]), wide.theta)
        thresholds = self.frame.origin + self.frame.width * theta[:, solver.T]
        return thresholds, np.exp(theta[:, LOG_NU]), np.exp(theta[:, LOG_MU])

    def _rates(self) -> Floats:
        return np.asarray(self.problem.predict(self.theta[None])[0][0])

    def _likely_rates(self) -> Floats:
        """The model's rates, kept from 0 and 1, which a quadratic can pass."""
        seen = self.counts.smoothed_rate
        return np.clip(self._rates(), seen / 2, (1 + seen) / 2)

    def _spread(self, changes: dict[int, float]) -> Floats:
        spread = self.problem.spread.copy()
        spread[list(changes)] = list(changes.values())
        return spread

    def _refit(self, **changes: Floats) -> Self:
        problem = replace(self.problem, **changes)
        theta = problem.solve(self.counts.rate[None], _centres()[None], self.theta)[0]
        return replace(self, problem=problem, theta=theta)


def degrees_of_freedom(counts: Counts) -> int:
    """Points less parameters: a third size brings in D, and a fourth μ."""
    return len(counts) - 3 - min(len(counts.sizes), 4)


def _centres() -> Floats:
    centres = np.zeros(len(solver.PARAMETERS))
    centres[[LOG_NU, LOG_MU]] = np.log([1.5, MU_CENTRE])
    return centres


def _binomial_error(rate: Floats, counts: Counts) -> Floats:
    return np.sqrt(rate * (1 - rate) / counts.shots)
