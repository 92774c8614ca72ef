"""The one drawing of rates: markers with error bars, and arrows where no shot failed.

Values come as an array of shape (3, points), whose rows are the value and the two ends of its bar.
"""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.path import Path
from numpy.typing import ArrayLike, NDArray

from qudec.plots.common.intervals import two_sigma
from qudec.plots.common.style import GREY, Style, bars, key

Floats = NDArray[np.float64]
_ARROW = Path(
    [(-0.3, 0), (0.3, 0), (0, 0), (0, -1), (-0.22, -0.62), (0, -1), (0.22, -0.62)],
    [Path.MOVETO, Path.LINETO] * 2 + [Path.MOVETO, Path.LINETO, Path.LINETO],
)
_LIMIT: Style = {"marker": _ARROW, "ms": 16, "mew": 0.9, "mfc": "none", "ls": "none"}
_HOLLOW: Style = {"linestyle": "none", "mfc": "white"}


def rates_with_bars(failures: ArrayLike, shots: ArrayLike) -> Floats:
    """The failure rates with their 2σ bars, as an array of shape (3, points)."""
    return np.reshape(list(map(two_sigma, np.asarray(failures), np.asarray(shots))), (-1, 3)).T


def plot_with_bars(
    axes: Axes, x: ArrayLike, values: ArrayLike, style: Style, hollow: ArrayLike = False
) -> Line2D:
    """Draw markers with error bars, and return the legend's handle.

    The style's line joins the filled markers. Those that the mask `hollow` picks stand alone.
    """
    x, (y, low, high) = np.asarray(x), np.asarray(values)
    hollow = np.broadcast_to(hollow, x.shape)
    bars(axes, x, low, high, style["color"])
    axes.plot(x[~hollow], y[~hollow], **style)
    if hollow.any():
        axes.plot(x[hollow], y[hollow], **style | _HOLLOW)
    return key(**style)


def plot_rates(
    axes: Axes, x: ArrayLike, rates: ArrayLike, style: Style, hollow: ArrayLike = False
) -> Line2D:
    """As `plot_with_bars`, for a logarithmic axis: a rate of 0 is an arrow from its upper limit.

    The arrow's length is fixed on the page, and means nothing.
    """
    x, rates = np.asarray(x), np.asarray(rates)
    seen, hollow = rates[0] != 0, np.broadcast_to(hollow, x.shape)
    handle = plot_with_bars(axes, x[seen], rates[:, seen], style, hollow[seen])
    if not seen.all():
        axes.plot(x[~seen], rates[2, ~seen], color=style["color"], **_LIMIT)
    return handle


def limit_keys(*panels: Axes, label: str = "no failure: upper limit") -> list[Line2D]:
    """The legend's entry for the arrows of `plot_rates`, if these panels have any."""
    has_arrows = any(line.get_marker() is _ARROW for axes in panels for line in axes.lines)
    return [key(label, color=GREY, **_LIMIT)] if has_arrows else []


def plot_decay_fit(axes: Axes, row: Any, colour: str, sizes: ArrayLike) -> None:
    """Draw the exponential of a row of suppression.csv, over the fitted sizes within `sizes`."""
    used = np.array(row["sizes"].split(), float).clip(np.min(sizes), np.max(sizes))
    axes.plot(used, np.exp(row["intercept"] - np.log(row["lambda"]) * used / 2), color=colour)


def log_rate_axis(axes: Axes, reading: str) -> None:
    """Make y a logarithmic axis of failure rates, with room for the arrows."""
    axes.set(yscale="log", ymargin=0.08, ylabel=f"Failure rate {reading}")
