"""Solve the measured parities for the faults' rates, under a log-normal prior about the given ones.

A fault's rate is −ln(1 − q), in which the logarithm of a parity's mean is linear. See Spitz et al.,
and Blume-Kohout and Young (arXiv:2504.14643). With a table it is only nearly linear, so the
fit is made twice, the second time about the first one's result.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import lsqr

from qudec.models.calibration.level import is_adjustable, levelled_probabilities
from qudec.models.calibration.parities import Parities
from qudec.models.codes.base import ABSENT
from qudec.models.faults import Faults
from qudec.models.heralds import chances_for_shares
from qudec.support.algebra.ragged import Floats

WIDTHS = (0.05, 1.5)  # of the prior, in the logarithm of a rate; under the first, none is fitted
_CLEAR = 4.0  # standard errors by which a mean must pass 0 to have a useful logarithm
_MOST_LOSS = 5.0  # from the faults that keep their rates, past which a parity is only noise
_STEPS = 30
_SETTLED = 0.01  # a step in the logarithm of a rate


def fitted_probabilities(model: Faults, parities: Parities) -> Floats:
    """Each fault's q. One that fires no detector keeps its own, as does one that is too strong."""
    if not parities.shots:
        raise ValueError("Calibration needs at least one shot; got none.")
    centre = levelled_probabilities(model, parities.fired, parities.shots)
    q, own = centre.copy(), is_adjustable(model) & (centre > 0) & (centre < 1)
    for _ in range(2 if model.tables else 1):
        # The heralded faults count as often as they fired in these shots.
        q[model.heralds != ABSENT] = chances_for_shares(model, parities.fired / parities.shots)
        equations = _Equations(model.dimension, parities, q, own)
        free, q = equations.free, centre.copy()
        rates = -np.log1p(-centre[free])
        if free.any() and (width := equations.prior_width(rates)) > WIDTHS[0]:
            q[free] = np.minimum(-np.expm1(-equations.solve(rates, width)), 1 - 1e-9)
    return q


class _Equations:
    """`matrix` times the rates of the `free` faults should give the `measured` cumulants.

    The faults that are not `own` keep their `q`, and what they add has been taken out.
    """

    def __init__(self, d: int, parities: Parities, q: Floats, own: NDArray[np.bool_]) -> None:
        means, cumulants, losses = parities.means, parities.cumulants(), parities.losses(q)
        is_vague = (means < _CLEAR / np.sqrt(parities.shots)) | (losses @ ~own > _MOST_LOSS)
        per_rate = np.where(own, -1 / np.log1p(-np.where(own, q, 0.5)), 0)
        matrix = sparse.csr_array(cumulants @ losses @ sparse.diags_array(per_rate))
        matrix.data[abs(matrix.data) < 1e-9] = 0  # what rounding leaves of terms that cancel
        rows = (abs(cumulants) @ is_vague == 0) & (abs(matrix) @ own > 0)
        self.free = abs(matrix).T @ rows > 0
        self.matrix = matrix[rows][:, self.free]
        self._known = (cumulants @ (losses @ ~own))[rows]
        self.measured = (cumulants @ -np.log(np.where(is_vague, 1, means)))[rows] - self._known
        self._shots, self._all_fired = parities.shots, parities.all_fired[rows]
        self._is_single = parities.orders[rows] == 1
        if not self.free.any():
            return
        # What a shot with events on all of a parity's detectors adds to its cumulant, × the shots.
        self._jump = d / (d - 1) * abs(self.matrix).max(axis=1).toarray().ravel()
        self._chance_jumps = parities.chance_jumps()[rows]
        events = np.minimum(parities.fired / parities.shots, 0.95 * (1 - 1 / d))
        dilution = np.log1p(-events) - 2 * np.log1p(-events * d / (d - 1))
        touched = parities.matrix[rows].sign()
        self._dilution = np.exp(touched @ dilution)
        all_at_once = np.exp(touched @ np.log(np.maximum(events, 1e-300)))
        self._coincidences = np.where(self._is_single, 0, all_at_once * parities.shots)

    def errors(self, rates: Floats) -> Floats:
        """Standard errors, were these the rates. Measured counts alone would favour low ones."""
        per_count = self._jump / self._shots
        expected = abs(self.matrix @ rates + self._known) / per_count
        direct = np.minimum(abs(self.measured + self._known) / per_count, expected)
        by_chance = np.maximum(self._all_fired - direct, self._coincidences)
        squares = (expected + 1) * self._jump**2 + by_chance * self._chance_jumps
        return np.asarray(np.sqrt(squares * self._dilution) / self._shots)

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
