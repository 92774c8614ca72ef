"""Thresholds against one option of the noise, such as its bias, beside the hashing bound."""

import json
import math
from collections import defaultdict
from collections.abc import Callable, Collection

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qudec.analysis.suppression.scans import without
from qudec.models.registry import NOISES, noise_options
from qudec.plots.common.experiment import ExperimentKey
from qudec.plots.common.layout import NARROW, legend_above
from qudec.plots.common.names import common_title, label_series
from qudec.plots.common.selection import CrossingRow, Results, SeriesKey, with_threshold
from qudec.plots.common.style import INTERVALS, Drawing, key, literal
from qudec.plots.common.unsettled import unsettled_keys
from qudec.plots.thresholds.by_dimension import BOUND
from qudec.plots.thresholds.curves import plot_thresholds

SWEPT = {"bias": "Bias: Z errors over all others", "erasure": "Share of errors that are erasures"}
Line = dict[float, CrossingRow]  # by the option's value
_COLUMNS = 3


def thresholds_against_option(results: Results, noise: str, option: str) -> Drawing | None:
    """A panel for each d, with a line for the studies that differ only in the option."""
    panels = _panels(results, noise, option)
    if not panels:
        return None
    styles = label_series(series for lines in panels.values() for series in lines)
    columns = min(len(panels), _COLUMNS)
    rows = math.ceil(len(panels) / columns)
    size = NARROW if len(panels) == 1 else (7.2, 0.7 + 2.7 * rows)
    figure = Figure(figsize=size, layout="constrained")
    has_bound = False
    for index, (d, lines) in enumerate(panels.items(), start=1):
        axes = figure.add_subplot(rows, columns, index, sharey=next(iter(figure.axes), None))
        values = {value for line in lines.values() for value in line}
        place = _bias_axis(axes, values) if option == "bias" else float
        for series, line in lines.items():
            # Two points cannot show the curve between them, which is seldom straight.
            style = styles[series] | {"linestyle": "-" if len(line) > 2 else "none"}
            plot_thresholds(axes, [place(value) for value in line], list(line.values()), style)
        for experiment in sorted({series.experiment for series in lines}):
            has_bound |= _plot_bound(axes, experiment, option, d, values, place)
        axes.set(title=f"d = {d}", xlabel=SWEPT[option])
        if (index - 1) % columns == 0:
            axes.set_ylabel(ExperimentKey(noise=noise).threshold_label)
    keys = [key(**style) for style in styles.values()]
    keys += [key(**BOUND)] * has_bound + unsettled_keys(*figure.axes)
    title = common_title(styles)
    legend_above(figure, keys, literal(title, 75))
    caption = f"Threshold against the {option}: {title}. {INTERVALS}"
    return Drawing(figure, caption + " Grey: the hashing bound of the same channel." * has_bound)


def _panels(results: Results, noise: str, option: str) -> dict[int, dict[SeriesKey, Line]]:
    if noise not in NOISES or option not in (defaults := noise_options(noise)):
        return {}
    lines: dict[tuple[int, SeriesKey], Line] = defaultdict(dict)
    for series, row in results.series.items():
        if series.experiment.noise == noise:
            cell = series.experiment.noise_options
            value = float(json.loads(cell).get(option, defaults[option]))
            rest = series.experiment._replace(noise_options=without(cell, option))
            for d, crossing in with_threshold(row).items():
                lines[d, series._replace(experiment=rest)][value] = crossing
    panels: dict[int, dict[SeriesKey, Line]] = defaultdict(dict)
    for (d, series), line in sorted(lines.items()):
        if len(line) > 1:
            panels[d][series] = dict(sorted(line.items()))
    return panels


def _bias_axis(axes: Axes, values: Collection[float]) -> Callable[[float], float]:
    """Logarithmic, with a place past each end for 0 and for ∞. Returns the place of a value."""
    finite = [value for value in values if 0 < value < math.inf] or [1.0]
    low, high = math.log10(min(finite)), math.log10(max(finite))
    step = max((high - low) / 4, 0.5)

    def place(value: float) -> float:
        return low - step if value == 0 else high + step if value == math.inf else math.log10(value)

    ticks: list[float] = []
    for value in sorted(values, reverse=True):
        if not ticks or place(ticks[-1]) - place(value) >= step / 2:
            ticks.append(value)
    labels = [f"{float(f'{value:.3g}'):g}".replace("inf", "∞") for value in ticks]
    axes.set_xticks(list(map(place, ticks)), labels)
    return place


def _plot_bound(
    axes: Axes,
    experiment: ExperimentKey,
    option: str,
    d: int,
    values: Collection[float],
    place: Callable[[float], float],
) -> bool:
    """Draw the hashing bound against the option; returns whether the noise has one."""
    grid = np.linspace(min(values), max(values), 25) if option != "bias" else np.zeros(0)
    if option == "bias" and (finite := [value for value in values if 0 < value < math.inf]):
        grid = np.geomspace(min(finite), max(finite), 25)
    x, y = [], []
    for value in sorted({*values, *grid.tolist()}):
        options = json.dumps(json.loads(experiment.noise_options) | {option: value})
        if (bound := experiment._replace(noise_options=options).hashing_bound(d)) is not None:
            x.append(place(value))
            y.append(100 * bound)
    axes.plot(x, y, **BOUND)
    return bool(x)
