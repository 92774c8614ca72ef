"""Choose the points that lie within the quadratic's reach, and fit them."""

import numpy as np

from qudec.analysis.counts import Counts, NoThreshold
from qudec.analysis.locate import Split
from qudec.analysis.model import Floats
from qudec.analysis.scaling import Frame, Solution, degrees_of_freedom

# Distances from the crossing, in logits of the failure rate.
REACH = 1.4
_NARROWER = (1.1, 0.9, 0.75, 0.6, 0.45)
_WIDER = (2.0, 3.0, 4.5)


def fit_within_reach(counts: Counts, crossing: Split) -> Solution:
    """Fit the points within `REACH`, or nearer while a cubic term shows that it is too far."""
    near = _nearest(counts, np.abs(counts.logit - crossing.height))
    solution = Solution.fit(near, _frame(near, crossing))
    # Choosing by the fitted x keeps each point's own noise from deciding whether it counts.
    model = solution.model()
    frame = solution.frame
    distance = np.abs(model.B * model.x(counts.size, counts.p)) / frame.logit_unit
    # Saturated points stay out even if a rough first fit has made the curves too shallow.
    distance = np.maximum(distance, np.abs(counts.logit - crossing.height) / 2)
    solution = Solution.fit(_nearest(counts, distance), frame)
    for reach in _NARROWER:
        if solution.p_value > 0.05 or solution.cubic_gain() < 4:
            break
        inner = counts.where(distance <= reach)
        lengths = [len(curve) for curve in inner.curves()]
        if inner.sizes != solution.counts.sizes or min(lengths) < 3 or not can_fit(inner):
            break
        solution = Solution.fit(inner, frame)
    return solution


def can_fit(counts: Counts) -> bool:
    """Whether two sizes have a slope, with a point to spare for χ²."""
    return sum(len(curve) >= 2 for curve in counts.curves()) >= 2 and degrees_of_freedom(counts) > 0


def _nearest(counts: Counts, distance: Floats) -> Counts:
    """The points within `REACH`; more where a coarse grid of p leaves too few."""
    usable = None
    for reach in (REACH, *_WIDER):
        near = counts.where(distance <= reach)
        if can_fit(near):
            if degrees_of_freedom(near) >= 3:
                return near
            usable = usable or near
    if usable is None:
        raise NoThreshold(
            "too few points", "The curves cross, but too few values of p lie near the crossing."
        )
    return usable


def _frame(near: Counts, crossing: Split) -> Frame:
    steepest = max(np.ptp(c.logit) / np.ptp(c.p) for c in near.curves() if len(c) >= 2)
    if steepest == 0:
        raise NoThreshold("too few points", "The curves jump between two values of p.")
    return Frame(crossing.p, float(1 / steepest), crossing.height)
