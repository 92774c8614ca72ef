"""One study's failure rates far below threshold, against p and against L."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from qudec.analysis.readings import per_round, series_saturation, with_shots_and_noise
from qudec.models.registry import CODES
from qudec.plots.crossing import describe, heading
from qudec.plots.curves import mark_threshold, rates_with_bars
from qudec.plots.names import Style
from qudec.plots.selection import CrossingRow, Results
from qudec.plots.style import (
    Drawing,
    bars,
    literal,
    ordered_looks,
    plain_log,
    spread,
    upper_limit_key,
    upper_limits,
)

LOW_RATE = 0.01  # per shot
CLEAR_FACTOR = 1.5
MOST_KEYS = 8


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
    """The layout is fixed, as a run may draw many of these."""
    points = with_rates(crossing)
    factors = factors_of(results, crossing).set_index("p")
    reading = "per round" if points["rounds"].notna().all() else "per shot"
    figure = Figure(figsize=(7.2, 3.5))
    by_p = figure.add_axes((0.085, 0.125, 0.295, 0.73))
    by_size = figure.add_axes((0.515, 0.125, 0.295, 0.73), sharey=by_p)
    by_size.tick_params(labelleft=False)
    limit_key = [upper_limit_key("no failure:\nupper limit")] * (not points["failures"].all())
    _legend(by_p, spread(_plot_against_p(by_p, points), MOST_KEYS) + limit_key)
    # The rate per round falls with L even above the threshold, where it would mislead.
    below = points[points["p"] <= crossing.threshold.high] if crossing.ok else points
    _legend(by_size, _plot_against_size(by_size, below, factors))
    by_p.set(yscale="log", ymargin=0.08, ylabel=f"Failure rate {reading}")
    by_p.set_xlabel(crossing.series.experiment.p_label)
    _show_two_powers_of_ten(by_p)
    plain_log(by_p, "x")
    if crossing.ok:
        mark_threshold(by_p, crossing)
    figure.text(0.085, 0.945, literal(heading(crossing), 88), fontsize=9.5)
    figure.text(0.085, 0.89, literal(crossing.series.experiment.title, 105), fontsize=8)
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
    points = with_shots_and_noise(crossing.points)
    rates = rates_with_bars(points)
    if points["rounds"].notna().all():
        rates = per_round(rates, points["rounds"].to_numpy(), series_saturation(points))
    return points.assign(rate=rates[0], low=rates[1], high=rates[2]).sort_values(["L", "p"])


def _plot_against_p(axes: Axes, points: pd.DataFrame) -> list[Line2D]:
    sizes = points["L"].unique()
    handles = []
    for size, style in zip(sizes, ordered_looks(len(sizes)), strict=True):
        curve = points[points["L"] == size]
        plot_rates(axes, 100 * curve["p"], curve, style)
        handles.append(Line2D([], [], label=f"L = {size}", **style))
    return handles


def _plot_against_size(axes: Axes, points: pd.DataFrame, factors: pd.DataFrame) -> list[Line2D]:
    sizes_at = points.groupby("p")["L"].nunique()
    shared = [p for p in sizes_at.index if sizes_at[p] > 1] or list(sizes_at.index)
    rates = sorted(sorted(shared, key=lambda p: p not in factors.index)[:MOST_KEYS])
    handles = []
    # Other looks than the left panel's, where they stand for sizes.
    for p, style in zip(rates, ordered_looks(len(rates), shades="plasma"), strict=True):
        curve = points[points["p"] == p]
        label, has_fit = f"p = {100 * p:.4g}%", p in factors.index
        if has_fit:
            fit = factors.loc[p]
            used = np.array(str(fit["sizes"]).split(), float)
            used = used.clip(points["L"].min(), points["L"].max())  # splitting may reach further
            rate = np.exp(fit["intercept"] - np.log(fit["lambda"]) * used / 2)
            axes.plot(used, rate, color=style["color"])
            label += f"\nΛ = {fit['lambda']:#.3g}".rstrip(".")
        plot_rates(axes, curve["L"], curve, style | {"linestyle": "none" if has_fit else ":"})
        handles.append(Line2D([], [], label=label, linestyle="-" if has_fit else ":", **style))
    axes.set_xticks(spread(list(points["L"].unique()), MOST_KEYS))
    axes.set_xlabel("Size L")
    return handles[::-1]


def plot_rates(axes: Axes, x: "pd.Series[float]", curve: pd.DataFrame, style: Style) -> None:
    seen = curve["failures"] > 0
    bars(axes, x[seen], curve["low"][seen], curve["high"][seen], style["color"])
    axes.plot(x[seen], curve["rate"][seen], **style)
    if not seen.all():
        upper_limits(axes, x[~seen], curve["high"][~seen], style["color"])


def _show_two_powers_of_ten(axes: Axes) -> None:
    """With fewer, Matplotlib labels the minor ticks, and the fixed layout has no room for that."""
    low, high = np.log10(axes.get_ylim())
    if np.floor(high) <= np.ceil(low):
        axes.set_ylim(10 ** min(low, np.floor(high) - 1.05), 10**high)


def _legend(axes: Axes, handles: list[Line2D]) -> None:
    axes.legend(
        handles=handles,
        loc="upper left",
        bbox_to_anchor=(1, 1.02),
        fontsize=7.5,
        handlelength=1.2,
        labelspacing=0.4,
        borderaxespad=0.1,
    )
