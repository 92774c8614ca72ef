"""The hashing bound thresholds."""

import math
from typing import cast

from qudec.support.checks import whole_number


def hashing_threshold(dimension: int) -> float:
    """The hashing bound of independent noise, for qudits with d = `dimension` levels.

    Returns:
        The p that solves H₂(p) + p·log₂(d−1) = ½·log₂ d.

    >>> round(hashing_threshold(3), 4)
    0.1595
    """
    d = whole_number("dimension", dimension, 2)
    return cast(float, half_entropy_rate(d, math.log(d - 1)))


def half_entropy_rate(outcomes: int, entropy: float, erasure: float = 0) -> float | None:
    """The least p at which a channel has half its most entropy; None if it never has.

    `entropy` is that of which error occurs, given that one does. With the chance p·`erasure` the
    outcome is uniform, and announced.
    """
    from scipy.optimize import brentq, minimize_scalar  # slow to import; sampling needs neither
    from scipy.special import entr

    def excess_entropy(p: float) -> float:
        erased, rest = p * erasure, p * (1 - erasure)
        unerased = float(entr(rest) + entr(1 - rest)) + rest * entropy
        return (erased - 0.5) * math.log(outcomes) + (1 - erased) * unerased

    peak = minimize_scalar(lambda p: -excess_entropy(p), bounds=(0, 1), options={"xatol": 1e-9}).x
    if excess_entropy(peak) <= 0:  # Z errors alone just touch the bound
        return float(peak) if excess_entropy(peak) > -1e-9 else None
    return float(brentq(excess_entropy, 0, 0.5 if excess_entropy(0.5) > 0 else peak, xtol=1e-15))
