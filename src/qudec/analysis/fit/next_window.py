"""Where a larger size should be simulated, as the counts of the smaller ones foretell it."""

import math

import numpy as np
from scipy.special import logit

from qudec.analysis.counts import Counts
from qudec.analysis.fit.locate import clearest_crossing
from qudec.analysis.fit.selection import REACH
from qudec.sampling.window.auto import HALF_WIDTH

_STEEPENING = 0.7  # 1/ν lies between 0.55 and 1 for the codes here
_DRIFT = 0.15  # logits of the largest size, by which the next crossing may move


def next_window(
    counts: Counts, size: int, saturation: float, threshold: float
) -> tuple[float, float]:
    """The middle of the window for `size`, and its half-width in ln p.

    The counts must have a crossing. `threshold` is their fitted one, or NaN.
    """
    pair = clearest_crossing(counts.where(counts.p > 0))
    last, error = pair.position()
    expected = math.log(threshold) if threshold > 0 else last
    curve = pair.large
    height = logit(np.minimum(curve.smoothed_rate / saturation, 1 - 1e-9))
    away = np.abs(height - np.interp(last, np.log(curve.p), height))
    near = (away <= REACH) | np.isin(curve.p, pair.bracket)
    slope = max(np.polyfit(np.log(curve.p[near]), height[near], 1)[0], 1.0)
    steeper = slope * (size / pair.sizes[1]) ** _STEEPENING
    margin = math.hypot(error, _DRIFT / slope, (expected - last) / 2)
    return math.exp((expected + last) / 2), float(HALF_WIDTH / steeper + margin)
