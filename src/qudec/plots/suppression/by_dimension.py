"""Λ against d, and the size and qudits that it extrapolates to, for one code and noise."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qudec.analysis.suppression.table import TARGET_RATE
from qudec.plots.common.dimension_axis import DimensionAxis
from qudec.plots.common.experiment import ExperimentKey
from qudec.plots.common.intervals import interval_of
from qudec.plots.common.layout import legend_above, plain_log
from qudec.plots.common.names import common_title, series_names
from qudec.plots.common.selection import Results, SeriesKey
from qudec.plots.common.style import (
    INTERVALS,
    Drawing,
    Style,
    hollow_key,
    literal,
    look,
    power_of_ten,
)
from qudec.plots.suppression.below_threshold import factors_of, far_below
from qudec.support.intervals import Interval

MOST_LINES = 7
Key = tuple[SeriesKey, float]  # and p
Line = dict[int, "pd.Series[Any]"]
_TARGETS = {"target_size": "Size L", "target_qudits": "Qudits"}


def suppression_against_d(results: Results, family: ExperimentKey) -> Drawing | None:
    every = _lines(results, family)
    if not every:
        return None
    keys = _thinned(every)
    lines = {key: every[key] for key in keys}
    rows = [row for line in lines.values() for row in line.values()]
    targets = [column for column in _TARGETS if any(_is_quotable(row, column) for row in rows)]
    units = {key: _unit(line) for key, line in lines.items()}
    unit = " or ".join(sorted(set(units.values())))  # a memory may stand beside other experiments
    target = float(np.nan_to_num(rows[0]["target"], nan=TARGET_RATE))  # format 2 has no target
    names = series_names(series for series, _ in keys)
    styles = {}
    for index, (series, p) in enumerate(keys):
        reading = f", per {units[series, p]}" * (units[series, p] != unit)
        label = literal(f"{names[series]}, p = {100 * p:.4g}%{reading}", 90)
        styles[series, p] = {"label": label, **look(index)}

    figure = Figure(figsize=(7.2 if targets else 4.8, 3.3), layout="constrained")
    first, *others = figure.subplots(1, 1 + len(targets), squeeze=False)[0]
    dimensions = {d for line in lines.values() for d in line}
    axis = DimensionAxis(first, dimensions, scale=1)
    handles = [axis.series(_factors(lines[key]), **styles[key]) for key in keys]
    bent = [(key, d) for key in keys for d, row in lines[key].items() if row["status"] != "ok"]
    for key, d in bent:
        first.plot(axis.position[d], lines[key][d]["lambda"], mfc="white", **styles[key])
    if bent:
        handles.append(hollow_key("two largest sizes only"))
    first.set(ylabel=f"Λ, per {unit}", title="Measured")
    plain_log(first, "y")
    for axes, column in zip(others, targets, strict=True):
        _plot_target(axes, dimensions, lines, styles, column)
        label = f"{_TARGETS[column]} for {power_of_ten(target)} per {unit}"
        axes.set(ylabel=label, title="Extrapolated")
    title = common_title(names)
    legend_above(figure, handles, literal(title, 75))

    caption = (
        f"Λ, the factor by which the failure rate per {unit} falls when L grows by 2: {title}. "
        f"{INTERVALS}"
    )
    if bent:
        caption += " Hollow: the sizes follow no one exponential, and Λ is that of the largest two."
    if targets:
        largest = max(int(str(row["sizes"]).split()[-1]) for row in rows)
        caption += (
            f" Shaded panels: what a rate of {target:g} per {unit} would take if Λ held. These are "
            f"extrapolations from sizes up to L = {largest}."
        )
    if len(every) > len(lines):
        caption += f" Of {len(every)} lines, those with the most d and the lowest p are drawn."
    return Drawing(figure, caption)


def _unit(line: Line) -> str:
    return "round" if next(iter(line.values()))["reading"] == "per round" else "shot"


def _lines(results: Results, family: ExperimentKey) -> dict[Key, Line]:
    """Where studies meet at a series, p and d, the one with the largest sizes is drawn.

    A Λ that uses splitting replaces theirs, since it is fitted to the points of them all.
    """
    own = [c for c in far_below(results) if c.series.experiment.family == family]
    own.sort(key=lambda crossing: crossing.study, reverse=True)
    lines: dict[Key, Line] = {}
    for crossing in sorted(own, key=lambda crossing: crossing.merit[1:]):
        for _, row in factors_of(results, crossing).iterrows():
            lines.setdefault((crossing.series, row["p"]), {})[crossing.d] = row
    table = results.suppression
    for _, row in table[(table["estimated_sizes"] != "") & table["lambda"].notna()].iterrows():
        if (series := SeriesKey.of(row)).experiment.family == family:
            lines.setdefault((series, row["p"]), {})[row["d"]] = row
    return lines


def _thinned(lines: dict[Key, Line]) -> list[Key]:
    """If there are too many lines, keep the long ones: threshold scans give many of one point."""
    keys = sorted(lines, key=lambda key: (-len(lines[key]), key[1]))
    if len(keys) > MOST_LINES:
        keys = [key for key in keys[:MOST_LINES] if 2 * len(lines[key]) > len(lines[keys[0]])]
    return sorted(keys)


def _factors(line: Line) -> dict[int, Interval]:
    return {d: interval_of(row, "lambda") for d, row in line.items()}


def _is_quotable(row: "pd.Series[Any]", column: str) -> bool:
    """Whether the value has a closed interval; in format 2, which has none, whether it exists."""
    return bool(pd.notna(row[column if pd.isna(row["target"]) else f"{column}_high"]))


def _plot_target(
    axes: Axes, dimensions: set[int], lines: dict[Key, Line], styles: dict[Key, Style], column: str
) -> None:
    axis = DimensionAxis(axes, dimensions, scale=1)
    for key, line in lines.items():
        known = {
            d: Interval(*(row[column + end] for end in ("", "_low", "_high")))
            for d, row in line.items()
            if _is_quotable(row, column)
        }
        if known:
            axis.series(known, **styles[key], linestyle="--")
    axes.set_facecolor("#ebebeb")  # a PNG's palette would merge a paler grey with white
    plain_log(axes, "y")
