"""The plot by which a fitted threshold is checked: the crossing beside its collapse."""

import math
import textwrap
from collections.abc import Sequence
from pathlib import Path

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from qudec.plots.curves import Curves, mark_bracket, mark_threshold
from qudec.plots.error_bar import percent_digits
from qudec.plots.experiment import cell_text
from qudec.plots.names import method_name
from qudec.plots.selection import CrossingRow, pair_up
from qudec.plots.style import house_style, literal, save, spread

FORMATS = (".png", ".pdf", ".svg")
MOST_FITS = 120
DPI = 120
_CELL = (7.2, 3.5)  # inches for one fit
_TITLE_WIDTH = 88
_MOST_KEYS = 12  # sizes in a legend; with more, their colours run in order


def draw_crossings(points: pd.DataFrame, thresholds: pd.DataFrame, path: str | Path) -> None:
    """Draw each row of `thresholds` over its `points`, all in one PNG, PDF or SVG file."""
    path = Path(path)
    if path.suffix.lower() not in FORMATS:
        raise ValueError(f"cannot draw to {path}: end the name in one of {', '.join(FORMATS)}")
    crossings = pair_up(points, thresholds)
    if not crossings:
        raise ValueError("nothing to draw: no row of the thresholds table has points")
    if len(crossings) > MOST_FITS:
        raise ValueError(
            f"one plot holds at most {MOST_FITS} fits, not {len(crossings)}: split the table"
        )
    with house_style():
        save(crossing_figure(crossings), path, dpi=DPI)


def crossing_figure(crossings: Sequence[CrossingRow]) -> Figure:
    """A grid with one cell a fit. The layout is fixed, as a run draws dozens of these."""
    columns = math.ceil(math.sqrt(len(crossings) / 4))
    rows = math.ceil(len(crossings) / columns)
    figure = Figure(figsize=(_CELL[0] * columns, _CELL[1] * rows))
    for index, crossing in enumerate(crossings):
        row, column = divmod(index, columns)
        title = heading(crossing)
        if len(title) > _TITLE_WIDTH:  # cut short, it could lose what tells two cells apart
            title = heading(crossing, among=[other.series.options for other in crossings])
        corner = column / columns, 1 - (row + 1) / rows
        _draw_cell(figure, crossing, title, corner, (columns, rows))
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
    value, low, high = (f"{x:.{percent_digits(crossing.threshold)}%}" for x in crossing.threshold)
    name = "optimal threshold" if crossing.series.is_optimal else "threshold"
    return f"{name} {value} (95% interval {low} to {high})"


def is_unsettled(crossing: CrossingRow) -> bool:
    """Whether there is a threshold that a larger size could still move."""
    return crossing.ok and bool(crossing.row.get("size_to_add", 0) > 0)


def _draw_cell(
    figure: Figure,
    crossing: CrossingRow,
    title: str,
    corner: tuple[float, float],
    grid: tuple[int, int],
) -> None:
    def at(x: float, y: float) -> tuple[float, float]:
        return corner[0] + x / grid[0], corner[1] + y / grid[1]

    height = 0.68 / grid[1]
    axes = figure.add_axes((*at(0.085, 0.125), 0.36 / grid[0], height))
    curves = Curves(crossing)
    handles = _legend_entries(curves.plot(axes), curves.keys())
    if crossing.bracket:
        handles.append(mark_bracket(axes, crossing.bracket))
    figure.legend(
        handles=handles,
        loc="upper left",
        bbox_to_anchor=at(0.445, 0.82),
        fontsize=7.5,
        handlelength=1.0,
        labelspacing=0.4,
        borderaxespad=0.1,
    )
    figure.text(*at(0.085, 0.945), literal(title, _TITLE_WIDTH), fontsize=9.5)
    figure.text(*at(0.085, 0.89), literal(crossing.series.experiment.title, 105), fontsize=8)
    if not curves.logarithmic:
        _few_ticks(axes)
    if crossing.ok:
        figure.text(*at(0.085, 0.835), f"{outcome(crossing)}, {_quality(crossing)}", fontsize=8)
        mark_threshold(axes, crossing)
        collapse = figure.add_axes((*at(0.665, 0.125), 0.31 / grid[0], height))
        curves.plot_collapse(collapse)
        _few_ticks(collapse)
    else:
        paragraphs = filter(None, [outcome(crossing), cell_text(crossing.row.get("note"))])
        reason = "\n\n".join(textwrap.fill(literal(text, 440), 42) for text in paragraphs)
        figure.text(*at(0.61, 0.465), reason, va="center", fontsize=8)


def _legend_entries(sizes: list[Line2D], keys: list[Line2D]) -> list[Artist]:
    for key in keys:
        key.set_label(textwrap.fill(str(key.get_label()), 12))
    return [*spread(sizes, _MOST_KEYS), *keys]


def _few_ticks(axes: Axes) -> None:
    axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))


def _quality(crossing: CrossingRow) -> str:
    parts = [f"ν = {crossing.row['nu']:.2f}"]
    if cell_text(chi2 := crossing.row.get("chi2_dof")):
        parts.append(f"χ²/dof = {chi2:.2f}")
    if crossing.poor:
        parts.append("poor fit: interval widened")
    elif is_unsettled(crossing):
        parts.append(f"may not have settled: add L = {crossing.row['size_to_add']:.0f}")
    return ", ".join(parts)
