"""Panels, axes and legends."""

from collections.abc import Iterable, Sequence
from string import ascii_lowercase
from typing import Literal

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, NullLocator

from qudec.plots.common.style import Style, spread

NARROW, MEDIUM, WIDE = (4.8, 3.7), (5.6, 4.2), (7.2, 3.5)  # a figure's size in inches
MOST_KEYS = 8  # entries in a legend, or ticks on an axis
SMALL_LEGEND: Style = {
    "loc": "upper left",
    "fontsize": 7.5,
    "labelspacing": 0.4,
    "borderaxespad": 0.1,
}


def one_panel(size: tuple[float, float] = NARROW) -> tuple[Figure, Axes]:
    figure = Figure(figsize=size, layout="constrained")
    return figure, figure.subplots()


def letter_panels(figure: Figure) -> None:
    """Start the panels' titles with (a), (b) and so on."""
    for letter, axes in zip(ascii_lowercase, figure.axes, strict=False):
        axes.set_title(f"({letter}) {axes.get_title('left')}")


def round_ticks(most: int, *each_axis: Axis) -> None:
    """Put about so many ticks on each axis, at round numbers."""
    for axis in each_axis:
        axis.set_major_locator(MaxNLocator(most, steps=[1, 2, 5, 10]))


def percent_ticks(axes: Axes, top: float) -> None:
    """Keep the y ticks from 0 to 100 and up to `top`, on an axis that was extended for room."""
    bottom = axes.get_ylim()[0]
    axes.set_yticks([y for y in axes.get_yticks() if max(bottom, 0) <= y <= min(top, 100)])


def size_axis(axes: Axes, sizes: Iterable[float]) -> None:
    """Make x an axis of the sizes that ran."""
    axes.set(xlabel="Size L", xticks=spread(sorted(set(sizes)), MOST_KEYS))


def p_axis(axes: Axes, rates: Iterable[float], most: int = MOST_KEYS) -> list[float]:
    """Make x a logarithmic axis in percent, with ticks at the p that ran; returns the ticks."""
    ticks = spread(sorted({float(f"{100 * p:.3g}") for p in rates}), most)
    plain_log(axes, "x")
    axes.set_xticks(ticks)
    axes.set_xticks([], minor=True)
    return ticks


def plain_log(axes: Axes, name: Literal["x", "y"]) -> None:
    """Make an axis logarithmic, once its data are drawn, with labels such as 0.2 and 50."""
    axes.set(**{f"{name}scale": "log"})
    axis = axes.xaxis if name == "x" else axes.yaxis
    low, high = axis.get_view_interval()
    if high < 5 * low:
        round_ticks(5, axis)
        axis.set_minor_locator(NullLocator())
    else:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 60 * low else (1,)))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(NullFormatter())


def legend_above(figure: Figure, handles: Sequence[Artist], title: str | None = None) -> None:
    """Put the legend outside the axes, where it cannot cover data."""
    longest = max(len(str(handle.get_label()).replace("$", "")) for handle in handles)
    fitting = max(1, int(figure.get_figwidth() / (0.062 * longest + 0.42)))
    rows = -(-len(handles) // fitting)
    figure.set_figheight(figure.get_figheight() + 0.18 * (rows - 1))
    columns = -(-len(handles) // rows)
    figure.legend(handles=handles, loc="outside upper center", ncols=columns, title=title)
