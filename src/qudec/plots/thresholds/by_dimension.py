"""Thresholds against d, for one code and noise."""

import math
from collections.abc import Callable, Collection, Mapping

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from qudec.plots.common.dimension_axis import DimensionAxis
from qudec.plots.common.experiment import ExperimentKey
from qudec.plots.common.intervals import share_of
from qudec.plots.common.layout import NARROW, WIDE, legend_above, plain_log
from qudec.plots.common.names import common_title, label_series, series_names
from qudec.plots.common.selection import CrossingRow, Results, SeriesKey, fitted_lines
from qudec.plots.common.style import INTERVALS, Drawing, Style, key, literal
from qudec.plots.common.unsettled import unsettled_keys

Lines = Mapping[SeriesKey, Mapping[int, CrossingRow]]
Bound = Callable[[int], float]  # by d
BOUND: Style = {"label": "Hashing bound", "color": "#999999", "linewidth": 1.4, "zorder": 1}
OPTIMAL = " The optimal threshold is where the entropy of the class, given the syndrome, crosses."
_LINEAR_UP_TO = 15  # the ratio of the highest threshold to the lowest


def thresholds_against_d(results: Results, family: ExperimentKey) -> Drawing | None:
    """Every series of this code and noise; where the noise has a hashing bound, shares of it."""
    own = {each: row for each, row in results.series.items() if each.experiment.family == family}
    lines = fitted_lines(own)
    if not lines:
        return None
    bounds = {series: _bound_of(series.experiment) for series in lines}
    has_bound = all(bounds[series](d) > 0 for series, line in lines.items() for d in line)
    figure = Figure(figsize=WIDE if has_bound else NARROW, layout="constrained")
    axes = figure.add_subplot(1, 2 if has_bound else 1, 1)
    styles = label_series(own)
    axis, handles = plot_lines(axes, lines, styles)
    axes.set_ylabel(family.threshold_label)
    title = common_title(own)
    caption = f"Threshold against the qudit dimension: {title}. {INTERVALS}"
    if has_bound:
        channels = {series.experiment: series for series in reversed(lines)}
        for series in channels.values():
            own_look = {"color": styles[series]["color"], "linestyle": ":"}
            axis.formula(bounds[series], **BOUND | (own_look if len(channels) > 1 else {}))
        shared_look: Style = {"linestyle": ":"} if len(channels) > 1 else {}
        handles.append(key(**BOUND | shared_look))
        plot_shares(figure.add_subplot(1, 2, 2), lines, styles, bounds)
        caption += " Right: each as a share of the hashing bound of its own channel."
    values = [crossing.threshold.value for line in lines.values() for crossing in line.values()]
    if max(values) > _LINEAR_UP_TO * min(values):
        plain_log(axes, "y")
    legend_above(figure, handles + unsettled_keys(axes), literal(title, 75))
    caption += OPTIMAL * any(series.is_optimal for series in lines)
    for series, name in series_names(own).items():
        caption += f" {name}: {remarks(own[series])}."
    return Drawing(figure, caption)


def _bound_of(experiment: ExperimentKey) -> Bound:
    """NaN where the noise has none."""
    return lambda d: experiment.hashing_bound(d) or math.nan


def plot_lines(
    axes: Axes,
    lines: Lines,
    styles: Mapping[SeriesKey, Style],
    bounds: Mapping[SeriesKey, Bound] | None = None,
) -> tuple[DimensionAxis, list[Line2D]]:
    """Draw each line on a new axis of dimensions; returns it and the legend's handles.

    Thresholds are in percent, or in units of `bounds` if those are given.
    """
    axis = DimensionAxis(axes, (d for line in lines.values() for d in line), 1 if bounds else 100)
    handles = []
    for series in filter(lines.__contains__, styles):
        values = {
            d: share_of(crossing.threshold, bounds[series](d) if bounds else 1)
            for d, crossing in lines[series].items()
        }
        unsettled = [d for d, crossing in lines[series].items() if crossing.is_unsettled]
        handles.append(axis.series(values, unsettled=unsettled, **styles[series]))
    return axis, handles


def plot_shares(
    axes: Axes, lines: Lines, styles: Mapping[SeriesKey, Style], bounds: Mapping[SeriesKey, Bound]
) -> list[Line2D]:
    """Draw thresholds in units of the bound; returns the legend's handles."""
    _, handles = plot_lines(axes, lines, styles, bounds)
    axes.axhline(1, **BOUND)
    axes.set_ylabel("Threshold / hashing bound")
    return [*handles, key(**BOUND)]


def remarks(crossings: Mapping[int, CrossingRow]) -> str:
    """How large the lattices were, and which dimensions have no point or a doubtful one."""
    largest = [max(crossing.fit.ranges) for crossing in crossings.values() if crossing.fit]
    failed = [str(d) for d, crossing in crossings.items() if not crossing.ok]
    parts = [f"the largest fitted size is L = {span(largest)}"] if largest else []
    unsettled = [str(d) for d, c in crossings.items() if c.is_unsettled]
    if unsettled:
        parts.append(f"the crossing may not have settled at d = {', '.join(unsettled)}")
    if failed:
        parts.append(f"no threshold could be fitted at d = {', '.join(failed)}")
    return "; ".join(parts)


def span(counts: Collection[int]) -> str:
    """The least and the greatest, or the one value."""
    return " to ".join(str(count) for count in sorted({min(counts), max(counts)}))
