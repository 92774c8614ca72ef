"""One shot on its detectors' coordinates: the detection events, and the faults that join them."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from qudec.models.faults import Faults
from qudec.plots.common.style import COLOURS, GREY, Style, key
from qudec.support.algebra.ragged import Floats, Integers
from qudec.support.algebra.spans import Row

MOST_LABELS = 60  # with more events, their values would hide the picture
_EVENT: Style = {"marker": "o", "linestyle": "none", "color": "black", "markersize": 4}
_QUIET: Style = {"marker": ".", "linestyle": "none", "color": "#CCCCCC", "markersize": 3}
_FAULT: Style = {"color": COLOURS[0], "linewidth": 1.4}
_LOGICAL: Style = {"color": COLOURS[1], "linewidth": 1.4, "linestyle": "--"}
_RING: Style = {"marker": "o", "mfc": "none", "markersize": 9, "markeredgewidth": 1.2}


def required_coordinates(model: Faults, name: str) -> Floats:
    """The coordinates of the model that is called `name`, or a ValueError if it has none."""
    if model.coordinates is None or np.isnan(model.coordinates).all():
        raise ValueError(
            f"cannot draw a shot of {name}, since its detectors have no coordinates. Give them "
            "some, as in DETECTOR(x, y, t), or remove --plot."
        )
    return model.coordinates


def draw_shot(
    coordinates: Floats, detectors: Integers, effects: Sequence[Row], title: str
) -> Figure:
    """Draw each axis of space against time, and the first two against each other.

    Args:
        coordinates: Shape (num_detectors, axes), filled up with NaN. A row's last number is time.
        detectors: The shot, of shape (num_detectors,).
        effects: What each fault adds to the detectors, and to the observables that follow them.
        title: The words above the panels.
    """
    points, names = _in_space_and_time(coordinates)
    time = len(names) - 1
    views = [(0, 1)] * (time > 1) + [(time, axis) for axis in range(time)]
    columns = min(len(views), 3)
    rows = -(-len(views) // columns)
    figure = Figure((max(6.4, 3.2 * columns), 0.6 + 3 * rows), layout="constrained")
    for number, view in enumerate(views, 1):
        axes = figure.add_subplot(rows, columns, number)
        _draw_view(axes, points[:, view], detectors, effects)
        axes.set(xlabel=names[view[0]], ylabel=names[view[1]])
    if hidden := np.count_nonzero(detectors[np.isnan(points[:, time])]):
        title += f"\nDetection events without coordinates, which are not drawn: {hidden}."
    figure.suptitle(title, fontsize=9)
    keys = [
        key("detector", **_QUIET),
        key("detection event, with its value", **_EVENT),
        key("fault (a ring, if at one point)", **_FAULT),
        key("fault that changes an observable", **_LOGICAL),
    ]
    figure.legend(handles=keys, loc="outside lower center", ncols=2 * min(columns, 2))
    return figure


def _in_space_and_time(coordinates: Floats) -> tuple[Floats, list[str]]:
    """Time goes to the last column. Where there is only time, space is the order at each time."""
    rows, last = np.arange(len(coordinates)), np.isfinite(coordinates).sum(axis=1) - 1
    times, space = coordinates[rows, last], np.nan_to_num(coordinates)
    space[rows, last] = 0
    space[np.isnan(times)] = np.nan
    if count := coordinates.shape[1] - 1:
        names = [f"coordinate {axis + 1}" for axis in range(count)]
        return np.column_stack([space[:, :-1], times]), [*names, "time (last coordinate)"]
    order = np.argsort(times, kind="stable")
    space[order, 0] = rows - np.searchsorted(times[order], times[order])
    return np.column_stack([space, times]), ["order among the detectors of a time", "time"]


def _draw_view(axes: Axes, points: Floats, detectors: Integers, effects: Sequence[Row]) -> None:
    is_placed = np.isfinite(points.sum(axis=1))
    axes.plot(*np.unique(points[is_placed], axis=0).T, **_QUIET)
    for effect in effects:
        style = _LOGICAL if max(effect, default=0) >= len(points) else _FAULT
        ends = np.unique(points[[t for t in effect if t < len(points) and is_placed[t]]], axis=0)
        if len(ends) == 1:
            axes.plot(*ends.T, **style, **_RING)
        elif len(ends):  # a star, which for two detectors is a line
            for end in ends:
                axes.plot(*np.column_stack([end, ends.mean(axis=0)]), **style)
    events = np.flatnonzero(is_placed & (detectors != 0))
    axes.plot(*points[events].T, **_EVENT)
    for point in np.unique(points[events], axis=0) if len(events) <= MOST_LABELS else ():
        values = ",".join(map(str, detectors[events[(points[events] == point).all(axis=1)]]))
        axes.annotate(values, point, (4, 4), textcoords="offset points", fontsize=7, color=GREY)
    axes.margins(0.1)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))
