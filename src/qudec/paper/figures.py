"""The figures of the paper's own methods. Each is None where the run has no data for it."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from qudec.paper.comparison import plot_scaled_bound
from qudec.paper.selection import NO_STEP, Depth, as_in_paper, by_depth, variants
from qudec.plots.crossing import outcome
from qudec.plots.curves import Curves, mark_threshold
from qudec.plots.dimension_axis import DimensionAxis
from qudec.plots.error_bar import ErrorBar
from qudec.plots.insets import CLEAR_OF_INSET, lower_inset
from qudec.plots.names import label_series, method_name
from qudec.plots.selection import CrossingRow, Results, best_by_dimension, fitted
from qudec.plots.style import GREY, INTERVALS, NARROW, Drawing, bars, legend_above, look
from qudec.plots.thresholds import plot_lines, remarks, span

SITE_PERCOLATION = 0.5927  # on the square lattice, as the paper quotes it


def hdrg_crossing(results: Results) -> Drawing | None:
    return _crossing_with_collapse(as_in_paper(results, "hdrg").get(2))


def sdrg_crossing(results: Results) -> Drawing | None:
    any_rounds = best_by_dimension(
        c for v in variants(results, "sdrg").values() for c in v.values()
    )
    return _crossing_with_collapse((any_rounds | as_in_paper(results, "sdrg")).get(3))


def hdrg_thresholds(results: Results) -> Drawing | None:
    crossings = as_in_paper(results, "hdrg")
    thresholds = fitted(crossings)
    if not thresholds:
        return None
    figure, axes = _single_panel()
    DimensionAxis(axes, thresholds).series(thresholds, "HDRG", **look(0))
    axes.set_ylabel("HDRG threshold (%)")
    highest = crossings[max(crossings)]
    inset = lower_inset(axes, "right")
    handles = Curves(highest, success=True).plot(inset, with_fit=False)
    for line in (*inset.lines, *handles):
        line.set(markersize=2, linewidth=0.7)
    inset.set_xlabel(f"p (%) at d = {highest.d}")
    legend_above(figure, [Line2D([], [], linestyle="none", label="Inset:"), *handles])
    return Drawing(
        figure,
        f"HDRG threshold against the qudit dimension. {INTERVALS} Inset: success against the "
        f"error rate at d = {highest.d}.{_remarks(crossings)}",
    )


def percolation(results: Results) -> Drawing | None:
    crossings = as_in_paper(results, "percolation")
    thresholds, qubit = fitted(crossings), crossings.get(2)
    count = bool(thresholds) + 2 * (qubit is not None)
    if not count:
        return None
    if count == 1:
        figure, first = _single_panel()
        panels = [first]
    else:
        figure = Figure(figsize=(7.2, 3.1), layout="constrained")
        panels = list(figure.subplots(1, count, width_ratios=[1.75, 1, 1][-count:]))
    captions = []
    if thresholds:
        DimensionAxis(panels[0], thresholds).series(thresholds, "Percolation", **look(0))
        panels[0].set_ylabel("Percolation threshold (%)")
        others = {d: crossing for d, crossing in crossings.items() if d != 2}
        captions.append(f"Syndrome percolation threshold against d. {INTERVALS}{_remarks(others)}")
    if qubit is not None:
        captions += _qubit_percolation(panels[-2], panels[-1], qubit)
    if count > 1:
        for letter, axes in zip("abc", panels, strict=False):
            axes.set_title(f"({letter}) {axes.get_title('left')}")
        captions = [f"({letter}) {text}" for letter, text in zip("abc", captions, strict=False)]
    return Drawing(figure, " ".join(captions))


def enhanced_hdrg(results: Results) -> Drawing | None:
    steps = {depth: fitted(row) for depth, row in by_depth(results, "enhanced-hdrg").items()}
    dimensions = sorted({d for step in steps.values() for d in step})
    if not dimensions:
        return None
    steps[NO_STEP] = steps.get(NO_STEP, {}) | fitted(as_in_paper(results, "hdrg"))
    bounds = {depth: fitted(row) for depth, row in by_depth(results, "percolation").items()}
    top = max((d for depth in bounds if depth != NO_STEP for d in bounds[depth]), default=None)
    bound = {depth: row[top] for depth, row in bounds.items() if top in row}
    lines = {d: {depth: row[d] for depth, row in steps.items() if d in row} for d in dimensions}
    depths = sorted({depth for line in (bound, *lines.values()) for depth in line})

    figure = Figure(figsize=(5.6, 4.2), layout="constrained")
    axes = figure.subplots()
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
    figure.legend(handles=handles[::-1], loc="outside right upper", ncols=1 + len(handles) // 22)
    return Drawing(figure, caption)


def sdrg_thresholds(results: Results) -> Drawing | None:
    lines = {key: fitted(row) for key, row in variants(results, "sdrg").items() if fitted(row)}
    if not lines:
        return None
    figure, axes = _single_panel()
    axis, handles = plot_lines(axes, lines, label_series(lines))
    handles.append(plot_scaled_bound(axis, 0.68))
    axes.set_ylabel("Threshold (%)")
    legend_above(figure, handles)
    return Drawing(
        figure,
        "SDRG threshold against the qudit dimension, beside the paper's comparison: 0.68 of the "
        f"hashing bound. {INTERVALS}{_remarks(as_in_paper(results, 'sdrg'))}",
    )


def _single_panel() -> tuple[Figure, Axes]:
    figure = Figure(figsize=NARROW, layout="constrained")
    return figure, figure.subplots()


def _crossing_with_collapse(crossing: CrossingRow | None) -> Drawing | None:
    if crossing is None:
        return None
    figure, axes = _single_panel()
    curves, series = Curves(crossing, success=True), crossing.series
    legend_above(figure, curves.plot(axes) + curves.keys())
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
    axes.text(0.97, 0.96, title, transform=axes.transAxes, ha="right", va="top", linespacing=1.5)
    return Drawing(figure, caption)


def _qubit_percolation(curves: Axes, density: Axes, qubit: CrossingRow) -> list[str]:
    handles = Curves(qubit).plot(curves, with_fit=False)
    bottom, top = curves.get_ylim()
    curves.set_ylim(bottom, top + (top - bottom) * 0.09 * len(handles))
    curves.set_yticks([y for y in curves.get_yticks() if max(bottom, 0) <= y <= min(top, 100)])
    curves.legend(handles=handles, loc="upper center", labelspacing=0.3)
    curves.set_title("d = 2")
    p = np.linspace(0, 1, 101)
    density.plot(100 * p, 100 * (4 * p * (1 - p) ** 3 + 4 * p**3 * (1 - p)), color="black")
    density.axhline(100 * SITE_PERCOLATION, color=GREY, linestyle="--")
    density.text(50, 100 * SITE_PERCOLATION + 1.5, "site percolation", ha="center", fontsize=8)
    density.set(xlabel="Error rate p (%)", ylabel="Charged plaquettes (%)", ylim=(0, 68))
    density.set_title("d = 2, exact")
    return [
        f"Share of qubit syndromes that percolate, with 2σ bars; {outcome(qubit)}.",
        "The share of charged plaquettes for qubits, 4p(1−p)³ + 4p³(1−p), is symmetric about "
        f"p = 50% and never passes 50%; independent sites need {SITE_PERCOLATION:.2%}.",
    ]


def _step_line(
    axes: Axes, depths: list[Depth], line: dict[Depth, ErrorBar], label: str, **style: str
) -> Line2D:
    own = sorted(line)
    x = [depths.index(depth) for depth in own]
    value, low, high = 100 * np.array([line[depth] for depth in own]).T
    bars(axes, x, low, high, style["color"])
    (handle,) = axes.plot(x, value, label=label, **style)  # type: ignore[arg-type]
    return handle


def _remarks(crossings: dict[int, CrossingRow]) -> str:
    text = remarks(crossings)
    return f" {text[0].upper()}{text[1:]}." if text else ""
