"""The plot by which a fitted threshold is checked: the crossing beside its collapse."""

import math
import textwrap
from collections.abc import Sequence
from pathlib import Path

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.figure import Figure, FigureBase, SubFigure

from qudec.plots.common.experiment import cell_text
from qudec.plots.common.intervals import percents
from qudec.plots.common.layout import SMALL_LEGEND, WIDE, round_ticks
from qudec.plots.common.names import method_name
from qudec.plots.common.selection import CrossingRow, pair_up
from qudec.plots.common.style import Drawing, house_style, literal, require_format, save, spread
from qudec.plots.common.unsettled import UNSETTLED, unsettled_keys
from qudec.plots.thresholds.curves import Curves, mark_bracket, mark_threshold, point_keys

MOST_FITS = 120
DPI = 120
_TITLE_WIDTH = 88
_MOST_KEYS = 12  # sizes in a legend; with more, their colours run in order


def draw_crossings(points: pd.DataFrame, thresholds: pd.DataFrame, path: str | Path) -> None:
    """Draw each row of `thresholds` over its `points`, all in one PNG, PDF or SVG file."""
    require_format(Path(path))
    crossings = pair_up(points, thresholds)
    if not crossings:
        raise ValueError("nothing to draw: no row of the thresholds table has points")
    if len(crossings) > MOST_FITS:
        raise ValueError(
            f"one plot holds at most {MOST_FITS} fits, not {len(crossings)}: split the table"
        )
    with house_style():
        save(crossing_figure(crossings), Path(path), dpi=DPI)


def check_of_fit(crossing: CrossingRow) -> Drawing:
    return Drawing(crossing_figure([crossing]), f"{describe(crossing)}; {outcome(crossing)}.")


def crossing_figure(crossings: Sequence[CrossingRow]) -> Figure:
    """A grid with one cell a fit. The layout is fixed, as a run draws dozens of these."""
    columns = math.ceil(math.sqrt(len(crossings) / 4))
    rows = math.ceil(len(crossings) / columns)
    figure = Figure(figsize=(WIDE[0] * columns, WIDE[1] * rows))
    cells = figure.subfigures(rows, columns, squeeze=False, wspace=0, hspace=0)
    for crossing, cell in zip(crossings, cells.flat, strict=False):
        title = heading(crossing)
        if len(title) > _TITLE_WIDTH:  # cut short, it could lose what tells two cells apart
            title = heading(crossing, among=[other.series.options for other in crossings])
        _draw_cell(cell, crossing, title)
    return figure


def heading(crossing: CrossingRow, among: Sequence[str] | None = None) -> str:
    """Which study, method and d a crossing belongs to; blank cells are left out."""
    d = cell_text(crossing.row.get("d"))
    method = method_name(crossing.series.decoder, crossing.series.options, among)
    text = ", ".join(filter(None, [method, d and f"d = {crossing.d}"]))
    return ": ".join(filter(None, [crossing.study, text]))


def describe(crossing: CrossingRow) -> str:
    """The heading, with the code and the noise."""
    return "; ".join(filter(None, [heading(crossing), crossing.series.experiment.title]))


def outcome(crossing: CrossingRow) -> str:
    """The threshold with its interval, or why there is none."""
    if crossing.bracket:
        low, high = (f"{100 * p:.4g}%" for p in crossing.bracket)
        return f"no fit ({crossing.row['status']}): any crossing lies between {low} and {high}"
    if not crossing.ok:
        return ": ".join(dict.fromkeys(["no threshold", crossing.row["status"]]))
    value, low, high = percents(crossing.threshold)
    name = "optimal threshold" if crossing.series.is_optimal else "threshold"
    return f"{name} {value}% (95% interval {low}% to {high}%)"


def write_heading(figure: FigureBase, crossing: CrossingRow, left: float, title: str = "") -> None:
    """Write the heading, and under it the code and the noise, above panels of a fixed layout."""
    figure.text(left, 0.945, literal(title or heading(crossing), _TITLE_WIDTH), fontsize=9.5)
    figure.text(left, 0.89, literal(crossing.series.experiment.title, 105), fontsize=8)


def _draw_cell(figure: SubFigure, crossing: CrossingRow, title: str) -> None:
    axes = figure.add_axes((0.085, 0.125, 0.36, 0.68))
    curves = Curves(crossing)
    handles: list[Artist] = [*spread(curves.plot(axes), _MOST_KEYS)]
    if crossing.ok:
        mark_threshold(axes, crossing)
    for key in point_keys(axes) + unsettled_keys(axes):
        key.set_label(textwrap.fill(str(key.get_label()), 12))
        handles.append(key)
    if crossing.bracket:
        handles.append(mark_bracket(axes, crossing.bracket))
    figure.legend(handles=handles, bbox_to_anchor=(0.445, 0.82), handlelength=1.0, **SMALL_LEGEND)
    write_heading(figure, crossing, 0.085, title)
    if not curves.logarithmic:
        round_ticks(6, axes.xaxis, axes.yaxis)
    if crossing.ok:
        figure.text(0.085, 0.835, f"{outcome(crossing)}, {_quality(crossing)}", fontsize=8)
        collapse = figure.add_axes((0.665, 0.125, 0.31, 0.68))
        curves.plot_collapse(collapse)
        round_ticks(6, collapse.xaxis, collapse.yaxis)
    else:
        paragraphs = filter(None, [outcome(crossing), cell_text(crossing.row.get("note"))])
        reason = "\n\n".join(textwrap.fill(literal(text, 440), 42) for text in paragraphs)
        figure.text(0.61, 0.465, reason, va="center", fontsize=8)


def _quality(crossing: CrossingRow) -> str:
    parts = [f"ν = {crossing.row['nu']:.2f}"]
    if cell_text(chi2 := crossing.row.get("chi2_dof")):
        parts.append(f"χ²/dof = {chi2:.2f}")
    if crossing.poor:
        parts.append("poor fit: interval widened")
    elif crossing.is_unsettled:
        parts.append(f"{UNSETTLED}: add L = {crossing.row['size_to_add']:.0f}")
    return ", ".join(parts)
