"""Choose the points that lie within the quadratic's reach, and fit them."""

import numpy as np

from qudec.analysis.counts import Counts, NoThreshold
from qudec.analysis.locate import Split
from qudec.analysis.model import Floats, Mask
from qudec.analysis.scaling import Frame, Solution, degrees_of_freedom

# Distances from the crossing, in logits of the failure rate.
REACH = 1.4
_NARROWER = (1.1, 0.9, 0.75, 0.6, 0.45)
_WIDER = (2.0, 3.0)


def fit_within_reach(counts: Counts, crossing: Split) -> Solution:
    """Fit the points within `REACH`, or nearer while a cubic term shows that it is too far."""
    observed = np.concatenate([_climb(curve, crossing) for curve in counts.curves()])
    near = _nearest(counts, observed)
    solution = Solution.fit(near, _frame(near, crossing))
    # Choosing by the fitted x keeps each point's own noise from deciding whether it counts.
    model = solution.model()
    frame = solution.frame
    distance = np.abs(model.B * model.x(counts.size, counts.p)) / frame.logit_unit
    # Saturated points stay out even if a rough first fit has made the curves too shallow.
    distance = np.maximum(distance, observed / 2)
    solution = Solution.fit(_nearest(counts, distance), frame)
    for reach in _NARROWER:
        if solution.p_value > 0.05 or solution.cubic_gain() < 4:
            break
        inner = _within(counts, distance <= reach)
        if inner.sizes != solution.counts.sizes or not can_fit(inner):
            break
        solution = Solution.fit(inner, frame)
    return solution


def can_fit(counts: Counts) -> bool:
    """Whether there are two sizes, and a point to spare for χ²."""
    return len(counts.sizes) >= 2 and degrees_of_freedom(counts) > 0


def _within(counts: Counts, near: Mask) -> Counts:
    """Drop sizes with under three near points: they would pin the threshold, unchecked by χ²."""
    sizes, lengths = np.unique(counts.size[near], return_counts=True)
    return counts.where(near & np.isin(counts.size, sizes[lengths >= 3]))


def _climb(curve: Counts, crossing: Split) -> Floats:
    """The furthest, in logits, that a curve strays from the crossing on the way to each point.

    A curve that rises and falls again, as percolation's can, thus loses its far side.
    """
    away = curve.logit - crossing.height
    cut = int(np.searchsorted(curve.p, crossing.p))
    left, right = np.minimum.accumulate(away[:cut][::-1]), np.maximum.accumulate(away[cut:])
    return np.asarray(np.abs(np.concatenate([left[::-1], right])))


def _nearest(counts: Counts, distance: Floats) -> Counts:
    """The points within `REACH`; more where a coarse grid of p leaves too few."""
    choices = [_within(counts, distance <= reach) for reach in (REACH, *_WIDER)]
    usable = list(filter(can_fit, choices))
    if not usable:
        raise NoThreshold(
            "too few points", "The curves cross, but too few values of p lie near the crossing."
        )
    return max(usable, key=lambda near: (min(len(near.sizes), 3), degrees_of_freedom(near) >= 3))


def _frame(near: Counts, crossing: Split) -> Frame:
    steepest = max(np.ptp(c.logit) / np.ptp(c.p) for c in near.curves())
    if steepest == 0:
        raise NoThreshold("too few points", "The curves jump between two values of p.")
    return Frame(crossing.p, float(1 / steepest), crossing.height)
