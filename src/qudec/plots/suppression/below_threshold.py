"""One study's failure rates far below threshold, against p and against L."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from qudec.analysis.readings import per_round, series_saturation, with_shots_and_noise
from qudec.models.registry import CODES
from qudec.plots.common.layout import MOST_KEYS, SMALL_LEGEND, WIDE, plain_log, size_axis
from qudec.plots.common.rates import (
    limit_keys,
    log_rate_axis,
    plot_decay_fit,
    plot_rates,
    rates_with_bars,
)
from qudec.plots.common.selection import CrossingRow, Results
from qudec.plots.common.style import Drawing, Style, key, ordered_looks, spread
from qudec.plots.common.unsettled import UNSETTLED_NARROW, unsettled_keys
from qudec.plots.thresholds.crossing import describe, write_heading
from qudec.plots.thresholds.curves import mark_threshold

LOW_RATE = 0.01  # per shot
CLEAR_FACTOR = 1.5
RATE = ["rate", "low", "high"]
_LEGEND: Style = SMALL_LEGEND | {"bbox_to_anchor": (1, 1.02), "handlelength": 1.2}


def far_below(results: Results) -> list[CrossingRow]:
    """The studies that say something on suppression. A scan round the threshold does not."""
    return [crossing for crossing in results.crossings if _is_far_below(results, crossing)]


def factors_of(results: Results, crossing: CrossingRow) -> pd.DataFrame:
    """The crossing's rows of suppression.csv that have a Λ, if only that of two sizes."""
    table = results.suppression
    own = (table["study"] == crossing.study) & (table["d"] == crossing.d)
    own &= (table["decoder"] == crossing.series.decoder) & (
        table["options"] == crossing.series.options
    )
    return table[own & table["lambda"].notna()]


def below_threshold(results: Results, crossing: CrossingRow) -> Drawing:
    """Two panels in a fixed layout, which is faster to draw: a run may have many of these."""
    points = with_rates(crossing)
    factors = factors_of(results, crossing).set_index("p")
    reading = "per round" if points["rounds"].notna().all() else "per shot"
    figure = Figure(figsize=WIDE)
    by_p = figure.add_axes((0.085, 0.125, 0.295, 0.73))
    by_size = figure.add_axes((0.515, 0.125, 0.295, 0.73), sharey=by_p)
    by_size.tick_params(labelleft=False)
    sizes = spread(_plot_against_p(by_p, points), MOST_KEYS)
    limit_key = limit_keys(by_p, label="no failure:\nupper limit")
    # The rate per round falls with L even above the threshold, where it would mislead.
    below = points[points["p"] <= crossing.threshold.high] if crossing.ok else points
    by_size.legend(handles=_plot_against_size(by_size, below, factors), **_LEGEND)
    log_rate_axis(by_p, reading)
    by_p.set_xlabel(crossing.series.experiment.p_label)
    _show_two_powers_of_ten(by_p)
    plain_log(by_p, "x")
    if crossing.ok:
        mark_threshold(by_p, crossing)
    mark_key = unsettled_keys(by_p, label=UNSETTLED_NARROW)
    by_p.legend(handles=sizes + limit_key + mark_key, **_LEGEND)
    write_heading(figure, crossing, 0.085)
    caption = (
        f"{describe(crossing)}. Failure rate {reading} against p and against L, with 2σ bars."
        + " The grey band is the threshold, where the rates per shot cross." * crossing.ok
        + " An arrow hangs from the 2σ upper limit where no shot failed." * len(limit_key)
        + " Straight lines on the right are the fits that give Λ, over the sizes that they use."
        * (not factors.empty)
    )
    return Drawing(figure, caption)


def _is_far_below(results: Results, crossing: CrossingRow) -> bool:
    if not crossing.series.is_decoder or len(points := with_shots_and_noise(crossing.points)) < 2:
        return False
    kind = CODES.get(crossing.series.experiment.code.partition("(")[0])
    if kind and not kind.has_sizes:
        return False
    if (points["failures"] < LOW_RATE * points["shots"]).any():
        return True
    factors = factors_of(results, crossing)["lambda"]
    return not factors.empty and (not crossing.ok or factors.max() >= CLEAR_FACTOR)


def with_rates(crossing: CrossingRow) -> pd.DataFrame:
    """The points with the columns `RATE`, which are per round if every point has rounds."""
    points = with_shots_and_noise(crossing.points)
    rates = rates_with_bars(points["failures"], points["shots"])
    if points["rounds"].notna().all():
        rates = per_round(rates, points["rounds"].to_numpy(), series_saturation(points))
    return points.assign(rate=rates[0], low=rates[1], high=rates[2]).sort_values(["L", "p"])


def _plot_against_p(axes: Axes, points: pd.DataFrame) -> list[Line2D]:
    sizes = points["L"].unique()
    handles = []
    for size, style in zip(sizes, ordered_looks(len(sizes)), strict=True):
        curve = points[points["L"] == size]
        style["label"] = f"L = {size}"
        handles.append(plot_rates(axes, 100 * curve["p"], curve[RATE].T, style))
    return handles


def _plot_against_size(axes: Axes, points: pd.DataFrame, factors: pd.DataFrame) -> list[Line2D]:
    sizes_at = points.groupby("p")["L"].nunique()
    shared = [p for p in sizes_at.index if sizes_at[p] > 1] or list(sizes_at.index)
    rates = sorted(sorted(shared, key=lambda p: p not in factors.index)[:MOST_KEYS])
    handles = []
    # The left panel's colours stand for sizes, so the values of p get a palette of their own.
    for p, style in zip(rates, ordered_looks(len(rates), shades="plasma"), strict=True):
        curve = points[points["p"] == p]
        label, has_fit = f"p = {100 * p:.4g}%", p in factors.index
        if has_fit:
            fit = factors.loc[p]
            plot_decay_fit(axes, fit, style["color"], points["L"])
            label += f"\nΛ = {fit['lambda']:#.3g}".rstrip(".")
        plot_rates(
            axes, curve["L"], curve[RATE].T, style | {"linestyle": "none" if has_fit else ":"}
        )
        handles.append(key(label, linestyle="-" if has_fit else ":", **style))
    size_axis(axes, points["L"])
    return handles[::-1]


def _show_two_powers_of_ten(axes: Axes) -> None:
    """With fewer, Matplotlib labels the minor ticks, and the fixed layout has no room for that."""
    low, high = np.log10(axes.get_ylim())
    if np.floor(high) <= np.ceil(low):
        axes.set_ylim(10 ** min(low, np.floor(high) - 1.05), 10**high)
