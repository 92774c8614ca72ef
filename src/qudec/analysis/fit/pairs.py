"""Compare the curves of two sizes, without a model: which fails less, and where that changes."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import expit

from qudec.analysis.counts import Counts
from qudec.analysis.model import Floats

CLEAR = 3.3  # standard errors that noise alone rarely reaches, even at the best split
_SEARCH_COST = 0.7  # standard errors gained by chance from choosing the best stretch of p


@dataclass(frozen=True, eq=False)
class Pair:
    """Two sizes at the larger one's values of p, `grid`.

    `gap` is the larger's logit less the smaller's, and `z` that difference in standard errors.
    The larger fails less before the index `cut` by `below` standard errors in all, and more from
    there on by `above`.
    """

    small: Counts
    large: Counts
    gap: Floats
    z: Floats
    cut: int
    below: float
    above: float

    @classmethod
    def compare(cls, small: Counts, large: Counts) -> Self | None:
        """None unless the curves share a range with two values of p."""
        large = large.where((small.p[0] <= large.p) & (large.p <= small.p[-1]))
        if len(large) < 2:
            return None
        here, there = np.log(large.p), np.log(small.p)
        blend = np.array([np.interp(here, there, unit) for unit in np.eye(len(small))]).T
        # An exact 0 stays one, or unequal shots would pass for unequal rates.
        other = np.where(blend.max(axis=1) == 1, blend @ small.rate, expit(blend @ small.logit))
        # Interpolated values share the noise of the points that they lie between.
        covariance = np.diag(1 / large.shots) + (blend / small.shots) @ blend.T
        error = np.sqrt(np.diag(covariance))
        z = (_angle(large.rate) - _angle(other)) / error
        # The angle's noise is far from normal where either size has next to no failures.
        pooled = (large.rate * large.shots + other / (blend @ (1 / small.shots))) / (
            large.shots + 1 / (blend @ (1 / small.shots))
        )
        events = np.minimum(pooled, 1 - pooled) / error**2
        z = np.where(events < 3, np.clip(z, -1, 1) * events / 3, z)
        correlation = covariance / np.outer(error, error)
        total = np.append(0, np.cumsum(z))
        top = int(np.argmax(total - np.minimum.accumulate(total)))
        cut = int(np.argmin(total[: top + 1])) if top else len(z)
        below = _significance(-z[:cut][::-1], correlation[:cut, :cut][::-1, ::-1])
        above = _significance(z[cut:], correlation[cut:, cut:])
        return cls(small, large, large.logit - blend @ small.logit, z, cut, below, above)

    @property
    def grid(self) -> Floats:
        return self.large.p

    @property
    def sizes(self) -> tuple[float, float]:
        return float(self.small.size[0]), float(self.large.size[0])

    @property
    def weaker(self) -> float:
        return min(self.below, self.above)

    @property
    def crosses(self) -> bool:
        # Curves that merely merge, as at saturation, have one strong side and one of noise.
        needed = min(max(2.0, max(self.below, self.above) / 3), CLEAR)
        return self.weaker >= needed and math.hypot(self.below, self.above) >= 4

    @property
    def bracket(self) -> tuple[float, float]:
        """The nearest values of p either side of the crossing at which the order is clear."""
        first, last = self._clear_ends(2)
        return float(self.grid[first]), float(self.grid[last])

    @property
    def p(self) -> float:
        return math.exp(self.position()[0])

    @property
    def rate(self) -> float:
        """The rate at the crossing."""
        return float(expit(np.interp(self.position()[0], np.log(self.small.p), self.small.logit)))

    def position(self) -> tuple[float, float]:
        """ln p at the crossing and its standard error, from a line through the gaps near it."""
        first, last = self._clear_ends(4)
        near = slice(first, last + 1)
        x, gap, rate = np.log(self.grid[near]), self.gap[near], self.large.smoothed_rate[near]
        shots = np.interp(self.grid[near], self.small.p, self.small.shots)
        weight = rate * (1 - rate) / (1 / self.large.shots[near] + 1 / shots)
        middle, mean_gap = np.average(x, weights=weight), np.average(gap, weights=weight)
        moment = weight @ (x - middle) ** 2
        slope = weight @ ((x - middle) * gap) / moment
        if slope <= 0:
            return float(middle), float(np.ptp(x))
        root = np.clip(middle - mean_gap / slope, x[0], x[-1])
        noise = math.sqrt(1 / weight.sum() + (root - middle) ** 2 / moment) / slope
        # The gap is no straight line over a long step of p.
        return float(root), math.hypot(noise, 0.06 * np.diff(x).max())

    def _clear_ends(self, level: float) -> tuple[int, int]:
        """The indices nearest the cut where z passes ∓level, or else is strongest."""
        before, after = -self.z[: self.cut][::-1], self.z[self.cut :]
        first, last = (int(np.argmax(z >= min(level, z.max()))) for z in (before, after))
        return self.cut - 1 - first, self.cut + last


def _angle(rate: Floats) -> Floats:
    """The rate on the scale where its variance is 1 / shots, whatever the rate."""
    return 2 * np.arcsin(np.sqrt(np.clip(rate, 0, 1)))


def _significance(z: Floats, correlation: Floats) -> float:
    """Of all the points together, or of the first few if saturation dilutes the rest."""
    if not len(z):
        return 0.0
    runs = np.cumsum(z) / np.sqrt(np.diag(correlation.cumsum(axis=0).cumsum(axis=1)))
    return float(max(runs[-1], runs.max() - _SEARCH_COST))
