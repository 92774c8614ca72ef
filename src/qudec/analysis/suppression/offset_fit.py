"""The error per round of one size, from shots of several lengths, as experiments fit it.

The fidelity 1 − rate/top falls as A·(1 − ε/top)^rounds. The offset A takes up the errors of
preparation and readout, which do not grow with the rounds.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from qudec.analysis.fit.threshold import POOR_FIT
from qudec.analysis.model import Floats

_STEPS = 12


class RoundError(NamedTuple):
    """ε as the counts of single rounds that have its value and its error."""

    shots: float
    failures: float
    widened: bool = False  # for scatter about the fitted curve


def fit_round_error(rounds: Floats, shots: Floats, failures: Floats, top: float) -> RoundError:
    """Weighted least squares on −ln fidelity, with the binomial variance of the fitted curve.

    >>> rounds = np.array([5.0, 10, 20])
    >>> fit = fit_round_error(rounds, np.full(3, 1e6), 5e5 * (1 - 0.9 * 0.998**rounds), top=0.5)
    >>> round(fit.failures / fit.shots, 6)
    0.001
    """
    if not failures.any():
        return RoundError(float(shots @ rounds), 0.0)
    loss = -np.log1p(-np.minimum((failures + 0.5) / (shots + 1) / top, 0.999))
    # A line through few failures can dip below 0, where it would have no variance.
    floor = 0.3 * np.minimum(loss, failures.sum() / (shots @ rounds) * rounds / top)
    for _ in range(_STEPS):
        rate = -top * np.expm1(-loss)
        weight = shots * (top - rate) ** 2 / (rate * (1 - rate))
        seen = loss + (failures / shots - rate) / (top - rate)
        weight = np.maximum(weight, 1e-12 * weight.max())
        spread = rounds - np.average(rounds, weights=weight)
        variance = 1 / float(weight @ spread**2)
        slope = variance * float(weight * spread @ seen)
        line = np.average(seen, weights=weight) + slope * spread
        loss = np.clip(line, floor, 10)
    chi2, dof = float(weight @ (seen - line) ** 2), len(rounds) - 2
    widened = dof > 0 and bool(chdtrc(dof, chi2) < POOR_FIT)
    slope, error = min(max(slope, 0), 10), math.sqrt(variance * (chi2 / dof if widened else 1))
    value, error = -top * math.expm1(-slope), top * math.exp(-slope) * error
    typical = min(max(value, error), 0.5)
    trials = typical * (1 - typical) / error**2
    return RoundError(float(trials), float(trials * value), widened)
