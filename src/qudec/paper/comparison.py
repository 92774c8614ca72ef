"""Every decoder on the torus, beside the others and the hashing bound."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from qudec.models.hashing import hashing_threshold
from qudec.paper.selection import TORUS, on_torus, optimal
from qudec.plots.dimension_axis import DimensionAxis
from qudec.plots.error_bar import ErrorBar
from qudec.plots.names import Style, label_series
from qudec.plots.selection import Results, SeriesKey, fitted
from qudec.plots.style import GREY, INTERVALS, NARROW, Drawing, legend_above, look
from qudec.plots.thresholds import OPTIMAL, plot_lines, plot_shares

Lines = dict[SeriesKey, dict[int, ErrorBar]]
_BEST_DEPTH = SeriesKey("enhanced-hdrg", "{}", TORUS)
_LARGEST_DIMENSION = 32749
_SIZE = (5.6, 4.2)


def all_decoders(results: Results) -> Drawing | None:
    lines = _decoders(results)
    if not lines:
        return None
    figure = Figure(figsize=_SIZE, layout="constrained")
    axes = figure.subplots()
    axis, handles = plot_lines(axes, lines, _styles(lines))
    handles.append(plot_scaled_bound(axis, 0.69))
    axes.set_ylabel("Threshold (%)")
    legend_above(figure, handles)
    return Drawing(
        figure,
        f"Threshold of every decoder against the qudit dimension: {TORUS.title}. {INTERVALS} "
        f"Dashed: the paper's comparison, 0.69 of the hashing bound.{_depth_remark(lines)}",
    )


def hashing_share(results: Results) -> Drawing | None:
    lines = _decoders(results)
    if not lines:
        return None
    best = {series: fitted(row) for series, row in optimal(results).items() if fitted(row)}
    styles = {
        series: style | {"label": f"Optimal, {series.experiment.code} code"}
        for series, style in label_series(lines | best).items()
        if series in best
    }
    figure = Figure(figsize=_SIZE, layout="constrained")
    axes = figure.subplots()
    handles = plot_shares(axes, best | lines, styles | _styles(lines), hashing_threshold)
    axes.axhline(0.81, color=GREY, linestyle="--", zorder=1)
    handles.append(Line2D([], [], color=GREY, linestyle="--", label="0.81 × hashing bound"))
    legend_above(figure, handles)
    caption = (
        f"Each decoder's threshold as a share of the hashing bound: {TORUS.title}. {INTERVALS} "
        "Dashed: 0.81, which the paper reports for Duclos-Cianci and Poulin's decoder at small d."
        f"{_depth_remark(lines)}"
    )
    if best:
        caption += f"{OPTIMAL} It is measured with the same noise, on the code in the legend."
    return Drawing(figure, caption)


def hashing_bound(results: Results) -> Drawing | None:
    simulated = sorted({int(d) for d in TORUS.rows(results.points)["d"]})
    if not simulated:
        return None
    grid = np.unique(np.geomspace(2, max([_LARGEST_DIMENSION, *simulated]), 80).round())
    figure = Figure(figsize=NARROW, layout="constrained")
    axes = figure.subplots()
    axes.plot(grid, [100 * hashing_threshold(int(d)) for d in grid], color=look(0)["color"])
    axes.plot(simulated, [100 * hashing_threshold(d) for d in simulated], ls="none", **look(0))
    axes.axhline(50, color=GREY, linestyle="--")
    axes.text(2, 48.7, "limit as d → ∞", va="top", fontsize=8)
    axes.set(xscale="log", ylim=(0, 53))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.set(xlabel="Qudit dimension d", ylabel="Hashing bound threshold (%)")
    return Drawing(
        figure,
        "The hashing bound threshold of independent noise: the p that solves "
        "H₂(p) + p log₂(d−1) = ½ log₂ d. Markers are the dimensions that ran on the torus.",
    )


def plot_scaled_bound(axis: DimensionAxis, share: float) -> Line2D:
    """Draw a multiple of the hashing bound; returns the legend's handle."""
    label = f"{share:g} × hashing bound"
    return axis.formula(lambda d: share * hashing_threshold(d), label, color=GREY, linestyle="--")


def _decoders(results: Results) -> Lines:
    lines = {
        series: fitted(row)
        for series, row in on_torus(results).items()
        if series.is_decoder and fitted(row)
    }
    depths = [series for series in lines if series.decoder == _BEST_DEPTH.decoder]
    if len(depths) > 1:  # the depths have a figure of their own
        pairs = [pair for series in depths for pair in lines.pop(series).items()]
        lines[_BEST_DEPTH] = dict(sorted(pairs))
    return lines


def _styles(lines: Lines) -> dict[SeriesKey, Style]:
    styles = label_series(lines)
    if _BEST_DEPTH in styles:
        styles[_BEST_DEPTH]["label"] += ", best depth"
    return styles


def _depth_remark(lines: Lines) -> str:
    remark = " Enhanced HDRG is shown at the depth with the highest threshold for each d."
    return remark if _BEST_DEPTH in lines else ""
