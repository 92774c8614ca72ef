"""The decoders of one study on the same shots: their curves, and the ratios of their failures."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from qudec.plots.common.layout import WIDE, legend_above, plain_log, size_axis
from qudec.plots.common.names import series_names
from qudec.plots.common.rates import (
    limit_keys,
    log_rate_axis,
    plot_rates,
    plot_with_bars,
    rates_with_bars,
)
from qudec.plots.common.selection import CrossingRow, Results
from qudec.plots.common.style import (
    GREY,
    MARKERS,
    Drawing,
    Style,
    key,
    literal,
    ordered_looks,
    spread,
)

MOST_SIZES = 4
_LINES = ("-", "--", ":", "-.")
_NUDGE = 0.012  # of the axis, so that the ratios' bars at one x do not hide each other


def compared(results: Results) -> list[tuple[str, int]]:
    """Each study and d that has several decoders."""
    return sorted({(str(study), int(d)) for study, d in results.comparisons[["study", "d"]].values})


def paired_decoders(results: Results, study: str, d: int) -> Drawing | None:
    """Against p, with a line for each size; or against L, if the study has one p."""
    table = results.comparisons
    table = table[(table["study"] == study) & (table["d"] == d) & (table["p"] > 0)]
    if table.empty:
        return None
    first = table.iloc[0]
    is_first = (table["baseline"] == first["baseline"]) & (
        table["baseline_options"] == first["baseline_options"]
    )
    ratios = table[is_first]
    order = [(first["baseline"], first["baseline_options"])]
    order += dict.fromkeys(zip(ratios["decoder"], ratios["options"], strict=True))
    own = {c.series[:2]: c for c in results.crossings if (c.study, c.d) == (study, d)}
    crossings = [own[method] for method in order]
    names = series_names([crossing.series for crossing in crossings])
    by_p = table["p"].nunique() > 1
    sizes = spread(sorted(set(table["L"])), MOST_SIZES) if by_p else [None]

    figure = Figure(figsize=WIDE, layout="constrained")
    left, right = figure.subplots(1, 2, sharex=True)
    handles = []
    looks = ordered_looks(len(crossings))
    for index, (crossing, look) in enumerate(zip(crossings, looks, strict=True)):
        line = {"color": look["color"], "linestyle": _LINES[index % len(_LINES)]}
        handles.append(key(literal(names[crossing.series]), **line))
        rows = ratios[(ratios[["decoder", "options"]] == list(order[index])).all(axis=1)]
        for place, size in enumerate(sizes):
            style = line | {"marker": MARKERS[place]}
            curve = _curve(crossing.points, size)
            plot_rates(left, curve["x"], rates_with_bars(curve["failures"], curve["shots"]), style)
            slot = (place * (len(order) - 1) + index - 1) - (len(sizes) * (len(order) - 1) - 1) / 2
            _plot_ratios(right, _curve(rows, size), style, _nudge(table, by_p) ** slot)
    handles += [
        key(f"L = {size}", color=GREY, marker=marker, linestyle="none")
        for size, marker in zip(sizes, MARKERS, strict=False)
        if size
    ]
    _finish(left, right, crossings[0], by_p, literal(names[crossings[0].series], 30))
    title = literal(f"{study}, d = {d}" + f", p = {100 * first['p']:g}%" * (not by_p), 80)
    legend_above(figure, handles + limit_keys(left), title)
    caption = (
        f"{study}, d = {d}: {len(order)} decoders on the same shots. Left, the failure rate per "
        "shot, with 2σ bars. Right, each decoder's failures over the first's, with paired 95% "
        "intervals, moved sideways a little; a point at which either never failed is left out."
        + f" {len(sizes)} of the sizes are shown."
        * (by_p and len(sizes) < table["L"].nunique())
    )
    return Drawing(figure, caption)


def _curve(table: pd.DataFrame, size: int | None) -> pd.DataFrame:
    table = table[(table["p"] > 0) & (table["shots"] > 0)]
    if size is None:
        return table.assign(x=table["L"]).sort_values("x")
    return table.assign(x=100 * table["p"])[table["L"] == size].sort_values("x")


def _nudge(table: pd.DataFrame, by_p: bool) -> float:
    x = table["p" if by_p else "L"]
    return float(max(x.max() / x.min(), 1.1) ** _NUDGE)


def _plot_ratios(axes: Axes, curve: pd.DataFrame, style: Style, nudge: float) -> None:
    curve = curve[np.isfinite(curve["ratio"]) & (curve["ratio"] > 0)]
    plot_with_bars(axes, curve["x"] * nudge, curve[["ratio", "low", "high"]].T, style)


def _finish(left: Axes, right: Axes, crossing: CrossingRow, by_p: bool, baseline: str) -> None:
    log_rate_axis(left, "per shot")
    right.axhline(1, color=GREY, linewidth=0.6, zorder=0)
    right.set_ylabel(f"Failures over those of\n{baseline}")
    plain_log(right, "y")
    low, high = right.get_ylim()
    if 5 * low <= high < 20 * low:
        right.yaxis.set_major_locator(LogLocator(subs=(1, 1.5, 2, 3, 5, 7)))
    if by_p:
        plain_log(left, "x")
        left.set_xlabel(crossing.series.experiment.p_label)
    else:
        size_axis(left, crossing.sizes)
    right.set_xlabel(left.get_xlabel())
