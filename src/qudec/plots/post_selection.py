"""What post-selection buys: the failure rate of the kept shots against the share discarded."""

import json
import math
from collections.abc import Sequence
from pathlib import Path

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qudec.analysis.rates import discarded_share, with_discards
from qudec.plots.common.layout import MEDIUM, WIDE, legend_above, one_panel
from qudec.plots.common.names import method_name, series_names
from qudec.plots.common.rates import limit_keys, log_rate_axis, plot_rates, rates_with_bars
from qudec.plots.common.selection import SeriesKey
from qudec.plots.common.style import (
    GREY,
    INTERVALS,
    Drawing,
    Style,
    house_style,
    key,
    literal,
    look,
    save,
    spread,
)
from qudec.sampling.scores import Scores

MOST_PANELS, MOST_SIZES = 3, 5
_MOST_LABELS = 8  # of gaps, along one curve
_LINES = ("-", "--", ":", "-.")


def post_selected(points: pd.DataFrame) -> pd.DataFrame:
    """The points of the studies that discarded any shot.

    They gain `gap`, which may be NaN, and `own_options`, which are the others.
    """
    table = with_discards(points)
    options = [json.loads(cell) for cell in table["options"]]
    gaps = pd.to_numeric(pd.Series([each.pop("min_gap", None) for each in options]), "coerce")
    return table.assign(gap=gaps.to_numpy(float), own_options=list(map(json.dumps, options)))


def against_discards(table: pd.DataFrame) -> Drawing | None:
    """One study of `post_selected` at one d, with a panel for each p and a colour for each size."""
    shown = table[table["shots"] > 0]
    if shown.empty:
        return None
    rates = spread(sorted(set(shown["p"])), MOST_PANELS)
    sizes = spread(sorted(set(shown["L"])), MOST_SIZES)
    shown = shown[shown["p"].isin(rates) & shown["L"].isin(sizes)]
    names = series_names(map(SeriesKey, shown["decoder"], shown["own_options"]))
    lines = {
        series: {"linestyle": _LINES[index % len(_LINES)], "marker": look(index)["marker"]}
        for index, series in enumerate(names)
    }
    colours = {size: look(index)["color"] for index, size in enumerate(sizes)}

    figure = Figure(figsize=WIDE if len(rates) > 1 else MEDIUM, layout="constrained")
    panels = list(figure.subplots(1, len(rates), sharex=True, sharey=True, squeeze=False)[0])
    for axes, p in zip(panels, rates, strict=True):
        at_p = shown[shown["p"] == p]
        for (*method, size), curve in at_p.groupby(["decoder", "own_options", "L"]):
            series = SeriesKey(str(method[0]), str(method[1]))
            style = lines[series] | {"color": colours[size]}
            _plot_curve(axes, curve, style, is_labelled=series == next(iter(names)))
        _finish(axes, shown)
        axes.set_title(f"p = {100 * p:g}%")
        axes.label_outer()
    handles = [key(f"L = {size}", color=colour, linewidth=4) for size, colour in colours.items()]
    handles += [key(literal(names[each], 60), color=GREY, **line) for each, line in lines.items()]
    title = f"{table['study'].iloc[0]}, d = {table['d'].iloc[0]}"
    legend_above(figure, handles + limit_keys(*panels), literal(title, 80))
    caption = (
        f"{title}: the failure rate of the kept shots against the share discarded. {INTERVALS}"
        + " The number above a bar is its least gap." * bool(shown["gap"].notna().any())
        + f" {len(shown)} of the {len(table)} rows of points.csv are shown."
        * (len(shown) < len(table))
    )
    return Drawing(figure, caption)


@house_style()
def draw_scores(decoders: Sequence[str], scores: Sequence[Scores], path: Path) -> None:
    """The same for `qudec score`, with a line for each decoder."""
    figure, axes = one_panel(MEDIUM)
    handles, curves = [], []
    for index, name in enumerate(decoders):
        rows = [
            (each.kept[index], each.shots - each.kept[index], each.failures[index, 0])
            for each in scores
        ]
        curve = pd.DataFrame(rows, columns=["shots", "discards", "failures"])
        curve["gap"] = pd.Series([each.selection.min_gap for each in scores], dtype=float)
        curves.append(curve[curve["shots"] > 0])
        _plot_curve(axes, curves[-1], look(index), index == 0)
        handles.append(key(literal(method_name(name)), **look(index)))
    _finish(axes, pd.concat(curves))
    has_gaps = any(each.selection.min_gap is not None for each in scores)
    title = f"{scores[0].shots:,} shots. {INTERVALS}" + " Numbers are least gaps." * has_gaps
    legend_above(figure, handles + limit_keys(axes), title)
    save(figure, path)


def _percent_discarded(table: pd.DataFrame) -> "pd.Series[float]":
    return pd.Series(100 * discarded_share(table["shots"], table["discards"]))


def _plot_curve(axes: Axes, curve: pd.DataFrame, style: Style, is_labelled: bool) -> None:
    """Of several gaps that discard the same shots, the largest is shown."""
    curve = curve.sort_values(["discards", "gap"], na_position="first")
    curve = curve.drop_duplicates("discards", keep="last")
    x, rates = _percent_discarded(curve), rates_with_bars(curve["failures"], curve["shots"])
    plot_rates(axes, x, rates, style)
    tops = zip(curve["gap"], zip(x, rates[2], strict=True), strict=True)
    labels = [(gap, place) for gap, place in tops if not math.isnan(gap)]
    words: Style = {"textcoords": "offset points", "fontsize": 7, "color": style["color"]}
    for gap, place in spread(labels, _MOST_LABELS) if is_labelled else ():
        axes.annotate(f"{gap:g}", place, (0, 2), ha="center", **words)


def _finish(axes: Axes, table: pd.DataFrame) -> None:
    """Shares span decades and include 0, so the axis is linear up to its first decade."""
    shares = _percent_discarded(table)
    least = shares[shares > 0].min() if (shares > 0).any() else 1
    linear = 10 ** min(math.floor(math.log10(least)), 1)
    if shares.max() > 10 * least:
        axes.set_xscale("symlog", linthresh=linear, linscale=0.5)
        axes.set_xlim(-0.25 * linear, min(2.5 * shares.max(), 160))
    else:
        top = max(shares.max(), least)
        axes.set_xlim(-0.04 * top, 1.12 * top)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.set_xlabel("Shots discarded (%)")
    log_rate_axis(axes, "per kept shot")
