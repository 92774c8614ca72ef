"""Penalised least squares for the scaling formula, under many priors at once.

    height = A + Bx + Cx² + Ex³ + (D + Fx)·(L / smallest)^(−1/μ) + one offset a size
    x = ((p / threshold)^power − 1) / power · (L / largest)^(1/ν) / width + G·ln(L / largest)

The height is the distance from the crossing in logits, and the threshold is origin·exp(T·width),
so every parameter is of order one. G is the slow drift of a power of L in the rates. SciPy's
solvers take one problem at a time, which is a hundred times slower here.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy.special import expit, exprel

from qudec.analysis.counts import Counts
from qudec.analysis.model import Floats

# The sizes' offsets follow these.
SHARED = T, LOG_NU, LOG_MU, POWER, A, B, C, D, E, F, G = range(11)
_MOST_STEPS = 60
_CONVERGED = 0.02  # in χ²


class Frame(NamedTuple):
    """Units near the crossing, where the curves have the value `rate` at p = `origin`.

    Over `width` in ln p, the steepest curve rises by one logit.
    """

    origin: float
    width: float
    rate: float

    @property
    def logit_unit(self) -> float:
        """The change in rate for one logit."""
        return self.rate * (1 - self.rate)


class Prior(NamedTuple):
    """Normal priors on the parameters, of which a spread of 0 pins one.

    The rate follows a logistic curve of the height up to `saturation`; for NaN, a straight line.
    """

    centre: Floats
    spread: Floats
    saturation: float


class Solved(NamedTuple):
    """A row for each prior. `dof` is the points less the parameters that the data determine."""

    theta: Floats
    covariance: Floats
    rates: Floats
    chi2: Floats
    dof: Floats
    log_evidence: Floats


@dataclass(frozen=True, eq=False)
class Problem:
    """Points with their standard errors."""

    counts: Counts
    frame: Frame
    error: Floats

    def with_error(self, error: Floats) -> Self:
        return type(self)(self.counts, self.frame, error)

    def predict(self, theta: Floats, saturation: Floats) -> tuple[Floats, Floats]:
        """Rates (fits, points) and derivatives (fits, parameters, points) at each row of theta."""
        size, frame = self.counts.size, self.frame
        t, log_nu, log_mu, power, a, b, c, d, e, f, g = theta.T[: len(SHARED), :, None]
        membership = np.equal.outer(self.counts.sizes, size)
        log_size = np.log(size / size[-1])
        growth = log_size * np.exp(-log_nu)
        decay = np.log(size / size[0]) * np.exp(-log_mu)
        stretch, small = np.exp(growth), np.exp(-decay)
        away = np.log(self.counts.p / frame.origin) - t * frame.width
        scaled = away * exprel(power * away) * stretch / frame.width
        x = scaled + g * log_size
        correction = (d + f * x) * small
        height = a + x * (b + x * (c + x * e)) + correction + theta[:, len(SHARED) :] @ membership
        slope = b + x * (2 * c + 3 * e * x) + f * small
        derivatives = np.empty((*theta.shape, len(size)))
        derivatives[:, len(SHARED) :] = membership
        derivatives[:, T] = -slope * stretch * np.exp(power * away)
        derivatives[:, LOG_NU] = -slope * scaled * growth
        derivatives[:, LOG_MU] = correction * decay
        derivatives[:, POWER] = slope * scaled * away * _log_exprel_slope(power * away)
        derivatives[:, G] = slope * log_size
        for index, term in {A: 1, B: x, C: x * x, D: small, E: x * x * x, F: x * small}.items():
            derivatives[:, index] = term
        rates, gain = _rates(height, frame, saturation[:, None])
        return rates, derivatives * gain[:, None, :]

    def solve(self, priors: list[Prior], start: Floats | None = None) -> Solved:
        """Gauss–Newton under each prior, in units of that prior's spreads."""
        centre, spread, saturation = map(np.array, zip(*priors, strict=True))
        identity = np.eye(centre.shape[1])

        def linearise(offset: Floats, rows: np.ndarray) -> list[Floats]:
            with np.errstate(all="ignore"):  # a wild step costs NaN, and is not taken
                theta = centre[rows] + spread[rows] * offset
                rates, design = self.predict(theta, saturation[rows])
                design *= spread[rows, :, None] / self.error
                residual = (self.counts.rate - rates) / self.error
                cost = (residual**2).sum(axis=1) + (offset**2).sum(axis=1)
                pull = (design @ residual[:, :, None])[:, :, 0] - offset
                return [cost, pull, design @ design.transpose(0, 2, 1) + identity, rates]

        offset = np.zeros_like(centre)
        if start is not None:
            np.divide(start - centre, spread, out=offset, where=spread > 0)
        rows = np.arange(len(centre))
        stride = np.ones(len(centre))
        cost, pull, curvature, rates = state = linearise(offset, rows)
        for _ in range(_MOST_STEPS):
            force = pull[rows]
            step = np.linalg.solve(curvature[rows] * (1 + 1e-13 * identity), force[:, :, None])
            step = step[:, :, 0] * stride[rows, None]
            trial = linearise(offset[rows] + step, rows)
            better = (trial[0] <= cost[rows]) & np.isfinite(trial[2]).all(axis=(1, 2))
            offset[rows[better]] += step[better]
            for held, new in zip(state, trial, strict=True):
                held[rows[better]] = new[better]
            stride[rows] = np.minimum(stride[rows] * np.where(better, 2, 0.3), 1)
            rows = rows[(step * force).sum(axis=1) > _CONVERGED]
            if not len(rows):
                break
        # The priors keep every eigenvalue at 1 or more, whatever rounding does.
        stiffness, axes = np.linalg.eigh(curvature)
        stiffness = np.maximum(stiffness, 1)
        axes = axes * spread[:, :, None]
        return Solved(
            theta=centre + spread * offset,
            covariance=(axes / stiffness[:, None, :]) @ axes.transpose(0, 2, 1),
            rates=rates,
            chi2=cost - (offset**2).sum(axis=1),
            dof=np.maximum(len(self.counts) - (1 - 1 / stiffness).sum(axis=1), 0.5),
            log_evidence=-(cost + np.log(stiffness).sum(axis=1)) / 2,
        )


def _log_exprel_slope(z: Floats) -> Floats:
    """The derivative of ln((exp(z) − 1) / z)."""
    safe = np.where(np.abs(z) < 1e-5, 1e-5, z)
    return np.asarray(-1 / np.expm1(-safe) - 1 / safe)


def _rates(height: Floats, frame: Frame, saturation: Floats) -> tuple[Floats, Floats]:
    """Rates and their slopes. The line and the logistic curve touch at height 0."""
    straight = np.isnan(saturation)
    top = np.where(straight, 1, saturation)
    steepness = (1 - frame.rate) / (1 - frame.rate / top)
    share = expit(np.log(frame.rate / (top - frame.rate)) + steepness * height)
    return (
        np.where(straight, frame.rate + frame.logit_unit * height, top * share),
        np.where(straight, frame.logit_unit, top * steepness * share * (1 - share)),
    )
