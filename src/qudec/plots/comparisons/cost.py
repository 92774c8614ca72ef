"""What accuracy costs: failure rate against time, where decoders met the same noise."""

import math
import textwrap

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from qudec.plots.common import experiment
from qudec.plots.common.experiment import ExperimentKey
from qudec.plots.common.intervals import two_sigma
from qudec.plots.common.layout import legend_above
from qudec.plots.common.names import label_series
from qudec.plots.common.rates import plot_with_bars
from qudec.plots.common.selection import Results, SeriesKey
from qudec.plots.common.style import Drawing, Style, bars, hollow_key, key, literal
from qudec.sampling.method import MEASURES

MOST_PANELS = 6
_SCAN = [*experiment.COLUMNS, "d"]
_POINT = [*_SCAN, "L", "p"]
_METHOD = ["decoder", "options"]


def failure_against_time(results: Results) -> Drawing | None:
    panels = shared_points(results)
    if not panels:
        return None
    columns = len(panels) if len(panels) <= 3 else math.ceil(len(panels) / 2)
    rows = math.ceil(len(panels) / columns)
    size = (7.2 if columns > 1 else 4.8, 0.6 + 2.6 * rows)
    figure = Figure(figsize=size, layout="constrained")
    everything = pd.concat(panels)
    styles = label_series(map(SeriesKey, everything["decoder"], everything["options"]))
    titles = [ExperimentKey.of(panel.iloc[0]).title for panel in panels]
    for index, panel in enumerate(panels):
        axes = figure.add_subplot(rows, columns, index + 1)
        _plot_point(axes, panel, styles)
        first = panel.iloc[0]
        title = f"d = {first['d']}, L = {first['L']}, p = {100 * first['p']:g}%"
        if len(set(titles)) > 1:
            title += "\n" + textwrap.fill(literal(titles[index], 100), 90 // max(columns, 2))
        axes.set_title(title)
        if index + columns >= len(panels):
            axes.set_xlabel("CPU time per shot (s)")
        if index % columns == 0:
            axes.set_ylabel("Failure rate (%)")
    handles = [key(linestyle="none", **style) for style in styles.values()]
    caption = (
        "Failure rate against CPU time per shot, with sampling; lower left is better. Each panel "
        f"holds one d, L and p: {'; '.join(dict.fromkeys(titles))}. Bars are 2σ."
    )
    if (everything["failures"] == 0).any():
        caption += " A hollow marker with an arrow is the 2σ upper limit where no shot failed."
        handles.append(hollow_key("no failure: upper limit"))
    legend_above(figure, handles)
    return Drawing(figure, caption)


def shared_points(results: Results) -> list[pd.DataFrame]:
    """The points that several methods were timed at: one row a method, one table a point."""
    timed = results.timings[results.timings["seconds"] > 0]
    timed = timed.assign(time=timed["seconds"] / (timed["shots"] + timed["discards"]))
    keys = ["study", *_METHOD, *_POINT]
    table = results.points.merge(timed[[*keys, "time"]], on=keys)
    table = table[~table["decoder"].isin(list(MEASURES)) & (table["shots"] > 0)]
    # Threshold scans meet at a p only by chance; studies of one size were set up to meet.
    one_size = table[table.groupby(["study", "d"])["L"].transform("nunique") == 1]
    for candidates in (one_size, table):
        best = candidates.sort_values(["shots", "study"], ascending=[False, True])
        groups = best.drop_duplicates([*_METHOD, *_POINT]).groupby(_POINT)
        shared = [point for _, point in groups if len(point) > 1]
        if candidates is table:  # neighbouring points of a scan would repeat one picture
            shared = list({tuple(at[_SCAN].iloc[0]): at for at in sorted(shared, key=len)}.values())
        if shared:
            fullest = sorted(shared, key=lambda point: -point["decoder"].nunique())[:MOST_PANELS]
            return sorted(fullest, key=lambda point: tuple(point[_POINT].iloc[0]))
    return []


def _plot_point(axes: Axes, panel: pd.DataFrame, styles: dict[SeriesKey, Style]) -> None:
    for _, row in panel.iterrows():
        style = styles[SeriesKey(row["decoder"], row["options"])]
        rate, low, high = (100 * x for x in two_sigma(row["failures"], row["shots"]))
        if row["failures"]:
            # Decoders can tie: an outline and a little transparency keep both in sight.
            marker = style | {"markersize": 6.5, "mec": "white", "alpha": 0.8}
            plot_with_bars(axes, [row["time"]], [[rate], [low], [high]], marker)
        else:
            bars(axes, row["time"], high / 2, high, style["color"])
            axes.plot(row["time"], high / 2, marker=7, color=style["color"])  # a caret, downward
            axes.plot(row["time"], high, markersize=5, mfc="white", **style)
    axes.set(xscale="log", yscale="log")
    left, right = panel["time"].min(), panel["time"].max()
    axes.set_xlim(left / 3.5, right * 3.5)  # over a decade, so that a tick has a label
    bottom, top = axes.get_ylim()
    axes.set_ylim(bottom / 1.6, min(top * 1.6, 130))
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if top < 100 * bottom else (1,)))
    axes.yaxis.set_major_formatter("{x:g}")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_minor_formatter(NullFormatter())
