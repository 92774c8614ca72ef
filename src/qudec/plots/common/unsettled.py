"""The mark of a threshold that larger sizes could still move: a ring around it.

The tables' ‡ would have to stand beside its point, and in a crowded figure lands on another.
"""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from qudec.plots.common.style import GREY, Style, key

UNSETTLED = "may not have settled"
UNSETTLED_NARROW = "may not\nhave settled"  # for a legend beside the axes
_RING: Style = {"marker": "o", "markersize": 9, "mfc": "none", "linestyle": "none"}


def mark_unsettled(axes: Axes, x: float, y: float, colour: str, **place: Any) -> None:
    """Ring a point. `place` may give the `transform` of its coordinates."""
    axes.plot(x, y, color=colour, gid=UNSETTLED, **_RING, **place)


def unsettled_keys(*panels: Axes, label: str = UNSETTLED) -> list[Line2D]:
    """The legend's entry for the ring, if these panels have any."""
    has_rings = any(line.get_gid() == UNSETTLED for axes in panels for line in axes.lines)
    return [key(label, color=GREY, **_RING)] if has_rings else []
