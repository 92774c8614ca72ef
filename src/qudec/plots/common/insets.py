"""Insets that never cover the data around them."""

from typing import Literal

import numpy as np
from matplotlib.axes import Axes

from qudec.plots.common.layout import percent_ticks, round_ticks

_WIDTH, _HEIGHT = 0.38, 0.33
_BOTTOM = 0.125  # room for the inset's own labels
CLEAR_OF_INSET = _BOTTOM + _HEIGHT + 0.03  # as a fraction of the outer axes' height
_LEFT = {"left": 0.125, "right": 0.59}


def lower_inset(axes: Axes, side: Literal["left", "right"]) -> Axes:
    """Add an inset in a lower corner, extending the y axis until the corner is empty."""
    left = _LEFT[side]
    x_low, x_high = axes.get_xlim()
    start, stop = (x_low + f * (x_high - x_low) for f in (left - 0.125, left + _WIDTH + 0.02))
    bottom, top = axes.get_ylim()
    lowest = min(_heights(axes, start, stop), default=top)
    needed = CLEAR_OF_INSET + 0.04
    axes.set_ylim(min(bottom, (lowest - needed * top) / (1 - needed)), top)
    percent_ticks(axes, top)

    inset = axes.inset_axes((left, _BOTTOM, _WIDTH, _HEIGHT))
    inset.tick_params(labelsize=6.5, length=2, pad=2)
    for axis in (inset.xaxis, inset.yaxis):
        round_ticks(4, axis)
        axis.label.set_fontsize(7)
        axis.labelpad = 1.5
    return inset


def _heights(axes: Axes, start: float, stop: float) -> list[float]:
    """The y values that curves and error bars reach between two x values."""
    paths = [
        np.asarray(line.get_xydata())
        for line in axes.lines
        if line.get_transform() == axes.transData
    ]
    for collection in axes.collections:
        paths += [np.asarray(path.vertices) for path in collection.get_paths()]
    heights: list[float] = []
    for x, y in (path.T for path in paths if len(path)):
        heights.extend(y[(x >= start) & (x <= stop)])
        heights.extend(float(np.interp(end, x, y)) for end in (start, stop) if x[0] < end < x[-1])
    return heights
