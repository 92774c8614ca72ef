"""Solve the measured parities for the faults' rates, under a log-normal prior about the given ones.

A fault's rate is −ln(1 − q), in which the logarithm of a parity's mean is linear. See Spitz et al.,
and Blume-Kohout and Young (arXiv:2504.14643).
"""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import lsqr

from qudec.models.calibration.parities import Parities
from qudec.models.faults import Faults

Floats = NDArray[np.float64]

WIDTHS = (0.05, 1.5)  # of the prior, in the logarithm of a rate; under the first, none is fitted
_CLEAR = 4.0  # standard errors by which a mean must pass 0 to have a useful logarithm
_PRIOR_EVENTS = 200.0  # lit detectors that weigh as much as the given model's overall level
_STEPS = 30
_SETTLED = 0.01  # a step in the logarithm of a rate


def fitted_probabilities(model: Faults, parities: Parities) -> Floats:
    """Each fault's q. One that no usable parity sees keeps its own, as does a q of 0, or from 1."""
    if not parities.shots:
        raise ValueError("Calibration needs at least one shot; got none.")
    q = model.probabilities.copy()
    equations = _Equations(model, parities)
    if equations.free.any():
        given = -np.log1p(-q[equations.free])
        centre = given * equations.overall_factor(given)
        width = equations.prior_width(centre)
        rates = equations.solve(centre, width) if width > WIDTHS[0] else centre
        q[equations.free] = -np.expm1(-rates)
    return q


class _Equations:
    """`matrix` times the rates of the `free` faults should give the `measured` cumulants."""

    def __init__(self, model: Faults, parities: Parities) -> None:
        d, q, means = model.dimension, model.probabilities, parities.means
        sensitivity, cumulants = parities.sensitivity(), parities.cumulants()
        is_vague = (means < _CLEAR / np.sqrt(parities.shots)) | (sensitivity @ (q >= 1) > 0)
        matrix = sparse.csr_array(cumulants @ sensitivity)
        rows = (abs(cumulants) @ is_vague == 0) & (abs(matrix) @ (q > 0) > 0)
        self.free = (abs(matrix).T @ rows > 0) & (q > 0) & (q < 1)
        self.matrix = matrix[rows][:, self.free]
        self.measured = (cumulants @ -np.log(np.where(is_vague, 1, means)))[rows]
        self._shots, self._all_lit = parities.shots, parities.all_lit[rows]
        self._is_single = parities.orders[rows] == 1
        if not self.free.any():
            return
        # What one shot with all of a parity's detectors lit adds to its cumulant, times the shots.
        self._jump = d / (d - 1) * abs(self.matrix).max(axis=1).toarray().ravel()
        self._chance_jumps = parities.chance_jumps()[rows]
        lit = np.minimum(parities.lit / parities.shots, 0.95 * (1 - 1 / d))
        dilution = np.log1p(-lit) - 2 * np.log1p(-lit * d / (d - 1))
        touched = parities.matrix[rows].sign()
        self._dilution = np.exp(touched @ dilution)
        all_at_once = np.exp(touched @ np.log(np.maximum(lit, 1e-300)))
        self._coincidences = np.where(self._is_single, 0, all_at_once * parities.shots)

    def errors(self, rates: Floats) -> Floats:
        """Standard errors, were these the rates. Measured counts alone would favour low ones."""
        per_count = self._jump / self._shots
        expected = abs(self.matrix @ rates) / per_count
        direct = np.minimum(abs(self.measured) / per_count, expected)
        by_chance = np.maximum(self._all_lit - direct, self._coincidences)
        squares = (expected + 1) * self._jump**2 + by_chance * self._chance_jumps
        return np.asarray(np.sqrt(squares * self._dilution) / self._shots)

    def overall_factor(self, rates: Floats) -> float:
        single = self._is_single
        per_count = self._jump[single] / self._shots
        seen, expected = ((each[single] / per_count).sum() for each in self._sides(rates))
        return float((seen + _PRIOR_EVENTS) / (expected + _PRIOR_EVENTS))

    def prior_width(self, rates: Floats) -> float:
        """From the misfit that the shots' own noise does not explain.

        So few shots, or a model that is right already, leave the rates nearly as they are.
        """
        variances = self.errors(rates) ** 2
        excess = np.subtract(*self._sides(rates)) ** 2 / variances - 1
        leverage = self.matrix.power(2) @ rates**2 / variances
        weights = leverage / (1 + leverage) ** 2
        surely = weights @ excess - np.sqrt(2 * weights @ weights)
        spread = max(surely, 0) / max(weights @ leverage, 1e-300)
        return float(np.clip(np.sqrt(np.log1p(spread)), *WIDTHS))

    def solve(self, centre: Floats, width: float) -> Floats:
        """Gauss-Newton steps in the logarithms of the rates."""
        logs = np.zeros(len(centre))
        prior = sparse.diags_array(np.full(len(centre), 1 / width))
        for count in range(_STEPS):
            rates = centre * np.exp(logs)
            weights = 1 / self.errors(rates)
            slopes = sparse.diags_array(weights) @ self.matrix @ sparse.diags_array(rates)
            system = sparse.vstack([slopes, prior], format="csr")
            misfit = np.concatenate([weights * np.subtract(*self._sides(rates)), -logs / width])
            scales = 1 / np.sqrt(system.power(2).sum(axis=0))
            step = scales * lsqr(system @ sparse.diags_array(scales), misfit, 0, 1e-4, 1e-4)[0]
            # Later steps are halved, or a rate whose cumulant came out negative would swing.
            logs += np.clip(step, -1, 1) * (1 if count < _STEPS // 6 else 0.5)
            if abs(step).max() < _SETTLED:
                break
        return centre * np.exp(logs)

    def _sides(self, rates: Floats) -> tuple[Floats, Floats]:
        return self.measured, self.matrix @ rates
