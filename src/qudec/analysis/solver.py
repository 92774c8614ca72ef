"""Penalised least squares for the scaling model, on many resamples at once.

    rate = A + Bx + Cx² + Ex³ + (D + Fx)·(L / smallest)^(−1/μ)
    x = (u − T)·(L / largest)^(1/ν)

u is p in units that make every parameter of order one. E and F are zero in the paper's model.
SciPy's solvers take one problem at a time, which makes a bootstrap a hundred times slower.
"""

from dataclasses import dataclass

import numpy as np

from qudec.analysis.model import Floats

PARAMETERS = T, LOG_NU, LOG_MU, A, B, C, D, E, F = range(9)
NU_BOUNDS = (0.3, 10.0)
MU_BOUNDS = (0.2, 4.0)
PINNED = 1e-9  # a prior's spread that holds its parameter still

_LOWER, _UPPER = np.full((2, len(PARAMETERS)), [[-np.inf], [np.inf]])
_LOWER[LOG_NU], _UPPER[LOG_NU] = np.log(NU_BOUNDS)
_LOWER[LOG_MU], _UPPER[LOG_MU] = np.log(MU_BOUNDS)
_MOST_STEPS = 60
_CONVERGED = 1e-3  # in χ²


@dataclass(frozen=True, eq=False)
class Problem:
    """Points with their standard errors, and the spread of each parameter's normal prior."""

    u: Floats
    log_over_largest: Floats
    log_over_smallest: Floats
    error: Floats
    spread: Floats

    def predict(self, theta: Floats) -> tuple[Floats, Floats]:
        """Rates (fits, points) and derivatives (fits, parameters, points) at each row of theta."""
        t, log_nu, log_mu, a, b, c, d, e, f = theta.T[:, :, None]
        growth = self.log_over_largest * np.exp(-log_nu)
        decay = self.log_over_smallest * np.exp(-log_mu)
        stretch, small = np.exp(growth), np.exp(-decay)
        x = (self.u - t) * stretch
        correction = (d + f * x) * small
        slope = b + x * (2 * c + 3 * e * x) + f * small
        nonlinear = [-slope * stretch, -slope * x * growth, correction * decay]
        linear = [np.ones_like(x), x, x * x, small, x * x * x, x * small]
        return a + x * (b + x * (c + x * e)) + correction, np.stack(nonlinear + linear, axis=1)

    def covariance(self, theta: Floats) -> Floats:
        """The parameters' covariance about one solution."""
        design = self.predict(theta[None])[1][0] / self.error
        return np.asarray(np.linalg.inv(design @ design.T + np.diag(self.spread**-2.0)), float)

    def solve(self, rates: Floats, centres: Floats, start: Floats) -> Floats:
        """Levenberg–Marquardt for each row of `rates`, with that row of prior `centres`."""
        precision = self.spread**-2.0
        identity = np.eye(len(PARAMETERS))
        centres = np.clip(centres, _LOWER, _UPPER)

        def linearise(theta: Floats, rows: np.ndarray) -> tuple[Floats, Floats, Floats]:
            predicted, derivatives = self.predict(theta)
            design, residual = derivatives / self.error, (rates[rows] - predicted) / self.error
            offset = centres[rows] - theta
            cost = (residual**2).sum(axis=1) + offset**2 @ precision
            pull = (design @ residual[:, :, None])[:, :, 0] + offset * precision
            return cost, pull, design @ design.transpose(0, 2, 1) + identity * precision

        theta = np.where(self.spread <= PINNED, centres, start)
        rows = np.arange(len(theta))
        damping = np.full(len(theta), 1e-6)
        cost, pull, curvature = linearise(theta, rows)
        for _ in range(_MOST_STEPS):
            here, force = theta[rows], pull[rows]
            blocked = ((here <= _LOWER) & (force < 0)) | ((here >= _UPPER) & (force > 0))
            stiffness = damping[rows, None] + 1e12 * blocked
            damped = curvature[rows] * (1 + identity * stiffness[:, None, :])
            step = np.linalg.solve(damped, force[:, :, None])[:, :, 0]
            trial = np.clip(here + step, _LOWER, _UPPER)
            new_cost, new_pull, new_curvature = linearise(trial, rows)
            better = new_cost <= cost[rows]
            moved = rows[better]
            theta[moved], cost[moved] = trial[better], new_cost[better]
            pull[moved], curvature[moved] = new_pull[better], new_curvature[better]
            damping[rows] = np.maximum(damping[rows] * np.where(better, 0.2, 20), 1e-10)
            rows = rows[(step * force).sum(axis=1) > _CONVERGED]
            if not len(rows):
                break
        return theta
