"""The paper's figures, on the torus with independent noise. Each is None without data."""

from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from qudec.models.hashing import hashing_threshold
from qudec.paper.selection import (
    NO_STEP,
    TORUS,
    Depth,
    as_in_paper,
    by_depth,
    on_torus,
    optimal,
    variants,
)
from qudec.plots.common.insets import CLEAR_OF_INSET, lower_inset
from qudec.plots.common.layout import (
    MEDIUM,
    NARROW,
    legend_above,
    letter_panels,
    one_panel,
    percent_ticks,
)
from qudec.plots.common.names import label_series, method_name
from qudec.plots.common.selection import (
    CrossingRow,
    Results,
    SeriesKey,
    best_by_dimension,
    fitted_lines,
    with_threshold,
)
from qudec.plots.common.style import GREY, INTERVALS, Drawing, Style, key, look
from qudec.plots.common.unsettled import UNSETTLED_NARROW, unsettled_keys
from qudec.plots.thresholds.by_dimension import (
    OPTIMAL,
    Lines,
    plot_lines,
    plot_shares,
    remarks,
    span,
)
from qudec.plots.thresholds.crossing import outcome
from qudec.plots.thresholds.curves import Curves, mark_threshold, plot_thresholds, point_keys

SITE_PERCOLATION = 0.5927  # on the square lattice, as the paper quotes it
_BEST_DEPTH = SeriesKey("enhanced-hdrg", "{}", TORUS)
_LARGEST_DIMENSION = 32749
_DASHED: Style = {"color": GREY, "linestyle": "--"}


def hdrg_crossing(results: Results) -> Drawing | None:
    return _crossing_with_collapse(as_in_paper(results, "hdrg").get(2))


def sdrg_crossing(results: Results) -> Drawing | None:
    any_rounds = best_by_dimension(
        c for v in variants(results, "sdrg").values() for c in v.values()
    )
    return _crossing_with_collapse((any_rounds | as_in_paper(results, "sdrg")).get(3))


def hdrg_thresholds(results: Results) -> Drawing | None:
    crossings = as_in_paper(results, "hdrg")
    thresholds = with_threshold(crossings)
    if not thresholds:
        return None
    figure, axes = one_panel()
    _plot_alone(axes, thresholds, "upper left")
    axes.set_ylabel("HDRG threshold (%)")
    highest = crossings[max(crossings)]
    inset = lower_inset(axes, "right")
    handles = Curves(highest, success=True).plot(inset, with_fit=False)
    for line in (*inset.lines, *handles):
        line.set(markersize=2, linewidth=0.7)
    inset.set_xlabel(f"p (%) at d = {highest.d}")
    legend_above(figure, [key("Inset:", linestyle="none"), *handles])
    return Drawing(
        figure,
        f"HDRG threshold against the qudit dimension. {INTERVALS} Inset: success against the "
        f"error rate at d = {highest.d}.{_remarks(crossings)}",
    )


def percolation(results: Results) -> Drawing | None:
    crossings = as_in_paper(results, "percolation")
    thresholds, qubit = with_threshold(crossings), crossings.get(2)
    count = bool(thresholds) + 2 * (qubit is not None)
    if not count:
        return None
    if count == 1:
        figure, first = one_panel()
        panels = [first]
    else:
        figure = Figure(figsize=(7.2, 3.1), layout="constrained")
        panels = list(figure.subplots(1, count, width_ratios=[1.75, 1, 1][-count:]))
    captions = []
    if thresholds:
        _plot_alone(panels[0], thresholds, "upper right")
        panels[0].set_ylabel("Percolation threshold (%)")
        others = {d: crossing for d, crossing in crossings.items() if d != 2}
        captions.append(f"Syndrome percolation threshold against d. {INTERVALS}{_remarks(others)}")
    if qubit is not None:
        captions += _qubit_percolation(panels[-2], panels[-1], qubit)
    if count > 1:
        letter_panels(figure)
        captions = [f"({letter}) {text}" for letter, text in zip("abc", captions, strict=False)]
    return Drawing(figure, " ".join(captions))


def enhanced_hdrg(results: Results) -> Drawing | None:
    steps = {
        depth: with_threshold(row) for depth, row in by_depth(results, "enhanced-hdrg").items()
    }
    dimensions = sorted({d for step in steps.values() for d in step})
    if not dimensions:
        return None
    steps[NO_STEP] = steps.get(NO_STEP, {}) | with_threshold(as_in_paper(results, "hdrg"))
    bounds = {depth: with_threshold(row) for depth, row in by_depth(results, "percolation").items()}
    top = max((d for depth in bounds if depth != NO_STEP for d in bounds[depth]), default=None)
    bound = {depth: row[top] for depth, row in bounds.items() if top in row}
    lines = {d: {depth: row[d] for depth, row in steps.items() if d in row} for d in dimensions}
    depths = sorted({depth for line in (bound, *lines.values()) for depth in line})

    figure, axes = one_panel(MEDIUM)
    handles = [
        _step_line(axes, depths, lines[d], f"d = {d}", **look(index))
        for index, d in enumerate(dimensions)
    ]
    caption = "Enhanced HDRG threshold against the initialization step; I(0,0) is plain HDRG. "
    caption += INTERVALS
    if bound:
        label = f"Percolation,\nd = {top}"
        handles.append(_step_line(axes, depths, bound, label, color=GREY, marker="_", ls="--"))
        caption += f" Dashed: the percolation threshold after the same step, at d = {top}."
    axes.set_xticks(range(len(depths)), [f"I({r},{s})" for r, s in depths])
    axes.set(xlabel="Initialization step", ylabel="Threshold (%)")
    handles = handles[::-1] + unsettled_keys(axes, label=UNSETTLED_NARROW)
    figure.legend(handles=handles, loc="outside right upper", ncols=1 + len(handles) // 22)
    return Drawing(figure, caption)


def sdrg_thresholds(results: Results) -> Drawing | None:
    lines = fitted_lines(variants(results, "sdrg"))
    if not lines:
        return None
    return Drawing(
        _beside_scaled_bound(lines, label_series(lines), 0.68, NARROW),
        "SDRG threshold against the qudit dimension, beside the paper's comparison: 0.68 of the "
        f"hashing bound. {INTERVALS}{_remarks(as_in_paper(results, 'sdrg'))}",
    )


def all_decoders(results: Results) -> Drawing | None:
    lines = _decoders(results)
    if not lines:
        return None
    return Drawing(
        _beside_scaled_bound(lines, _styles(lines), 0.69, MEDIUM),
        f"Threshold of every decoder against the qudit dimension: {TORUS.title}. {INTERVALS} "
        f"Dashed: the paper's comparison, 0.69 of the hashing bound.{_depth_remark(lines)}",
    )


def hashing_share(results: Results) -> Drawing | None:
    lines = _decoders(results)
    if not lines:
        return None
    best = fitted_lines(optimal(results))
    styles = {
        series: style | {"label": f"Optimal, {series.experiment.code} code"}
        for series, style in label_series([*lines, *best]).items()
        if series in best
    }
    figure, axes = one_panel(MEDIUM)
    bounds = dict.fromkeys([*best, *lines], hashing_threshold)
    handles = plot_shares(axes, {**best, **lines}, styles | _styles(lines), bounds)
    axes.axhline(0.81, **_DASHED, zorder=1)
    handles.append(key("0.81 × hashing bound", **_DASHED))
    legend_above(figure, handles + unsettled_keys(axes))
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
    figure, axes = one_panel()
    axes.plot(grid, [100 * hashing_threshold(int(d)) for d in grid], color=look(0)["color"])
    axes.plot(simulated, [100 * hashing_threshold(d) for d in simulated], ls="none", **look(0))
    axes.axhline(50, **_DASHED)
    axes.text(2, 48.7, "limit as d → ∞", va="top", fontsize=8)
    axes.set(xscale="log", ylim=(0, 53))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.set(xlabel="Qudit dimension d", ylabel="Hashing bound threshold (%)")
    return Drawing(
        figure,
        "The hashing bound threshold of independent noise: the p that solves "
        "H₂(p) + p log₂(d−1) = ½ log₂ d. Markers are the dimensions that ran on the torus.",
    )


def _plot_alone(
    axes: Axes, crossings: dict[int, CrossingRow], corner: Literal["upper left", "upper right"]
) -> None:
    """One method's thresholds against d. The axis names it, so only the mark needs a legend."""
    series = next(iter(crossings.values())).series
    plot_lines(axes, {series: crossings}, {series: look(0) | {"label": ""}})
    if keys := unsettled_keys(axes):
        axes.legend(handles=keys, loc=corner, frameon=True)


def _beside_scaled_bound(
    lines: Lines, styles: dict[SeriesKey, Style], share: float, size: tuple[float, float]
) -> Figure:
    """Thresholds against d, with the multiple of the hashing bound that the paper compares to."""
    figure, axes = one_panel(size)
    axis, handles = plot_lines(axes, lines, styles)
    label = f"{share:g} × hashing bound"
    handles.append(axis.formula(lambda d: share * hashing_threshold(d), label, **_DASHED))
    axes.set_ylabel("Threshold (%)")
    legend_above(figure, handles + unsettled_keys(axes))
    return figure


def _decoders(results: Results) -> Lines:
    lines = fitted_lines({each: row for each, row in on_torus(results).items() if each.is_decoder})
    depths = [series for series in lines if series.decoder == _BEST_DEPTH.decoder]
    if len(depths) > 1:  # the depths have a figure of their own
        pairs = [pair for series in depths for pair in lines.pop(series).items()]
        lines[_BEST_DEPTH] = dict(sorted(pairs, key=lambda pair: (pair[0], pair[1].threshold)))
    return lines


def _styles(lines: Lines) -> dict[SeriesKey, Style]:
    styles = label_series(lines)
    if _BEST_DEPTH in styles:
        styles[_BEST_DEPTH]["label"] += ", best depth"
    return styles


def _depth_remark(lines: Lines) -> str:
    remark = " Enhanced HDRG is shown at the depth with the highest threshold for each d."
    return remark if _BEST_DEPTH in lines else ""


def _crossing_with_collapse(crossing: CrossingRow | None) -> Drawing | None:
    if crossing is None:
        return None
    figure, axes = one_panel()
    curves, series = Curves(crossing, success=True), crossing.series
    handles = curves.plot(axes) + point_keys(axes)
    title = f"{method_name(series.decoder)}, d = {crossing.d}"
    shots = span(crossing.points["shots"])
    caption = (
        f"{method_name(series.decoder, series.options)} at d = {crossing.d}: success against "
        f"the error rate, from {shots} shots a point, with 2σ bars; {outcome(crossing)}."
    )
    if crossing.ok:
        curves.plot_collapse(lower_inset(axes, "left"), marker_size=2)
        mark_threshold(axes, crossing, bottom=CLEAR_OF_INSET)
        title += f"\n$p_{{th}}$ = {crossing.threshold.value:.2%}"
        title += f"\n({100 * crossing.threshold.low:.2f} to {100 * crossing.threshold.high:.2f})"
        caption += (
            " Lines are the fit, the grey band its interval; hollow points are left out of it. "
            "Inset: the scaling collapse of success less the fit's finite-size term, with "
            f"ν = {crossing.row['nu']:.2f}."
        )
    legend_above(figure, handles + unsettled_keys(axes))
    axes.text(0.97, 0.96, title, transform=axes.transAxes, ha="right", va="top", linespacing=1.5)
    return Drawing(figure, caption)


def _qubit_percolation(curves: Axes, density: Axes, qubit: CrossingRow) -> list[str]:
    handles = Curves(qubit).plot(curves, with_fit=False)
    bottom, top = curves.get_ylim()
    curves.set_ylim(bottom, top + (top - bottom) * 0.09 * len(handles))
    percent_ticks(curves, top)
    curves.legend(handles=handles, loc="upper center", labelspacing=0.3)
    curves.set_title("d = 2")
    p = np.linspace(0, 1, 101)
    density.plot(100 * p, 100 * (4 * p * (1 - p) ** 3 + 4 * p**3 * (1 - p)), color="black")
    density.axhline(100 * SITE_PERCOLATION, **_DASHED)
    density.text(50, 100 * SITE_PERCOLATION + 1.5, "site percolation", ha="center", fontsize=8)
    density.set(xlabel="Error rate p (%)", ylabel="Charged plaquettes (%)", ylim=(0, 68))
    density.set_title("d = 2, exact")
    return [
        f"Share of qubit syndromes that percolate, with 2σ bars; {outcome(qubit)}.",
        "The share of charged plaquettes for qubits, 4p(1−p)³ + 4p³(1−p), is symmetric about "
        f"p = 50% and never passes 50%; independent sites need {SITE_PERCOLATION:.2%}.",
    ]


def _step_line(
    axes: Axes, depths: list[Depth], line: dict[Depth, CrossingRow], label: str, **style: str
) -> Line2D:
    own = sorted(line)
    x = [depths.index(depth) for depth in own]
    return plot_thresholds(axes, x, [line[depth] for depth in own], style | {"label": label})


def _remarks(crossings: dict[int, CrossingRow]) -> str:
    text = remarks(crossings)
    return f" {text[0].upper()}{text[1:]}." if text else ""
