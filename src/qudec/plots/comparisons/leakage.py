"""What leakage costs, and how much of that its heralds win back."""

import json

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qudec.analysis.suppression.scans import without
from qudec.plots.common.layout import legend_above, p_axis, size_axis
from qudec.plots.common.names import method_name
from qudec.plots.common.rates import limit_keys, log_rate_axis, plot_rates, rates_with_bars
from qudec.plots.common.selection import CrossingRow, Results, SeriesKey, group_by
from qudec.plots.common.style import INTERVALS, Drawing, Style, key, literal, look, spread

Case = tuple[float, float]  # the leakage_ratio and the herald_miss
_OPTIONS = ("leakage_ratio", "herald_miss")
_MOST_DIMENSIONS = 4


def cost_of_leakage(results: Results) -> Drawing | None:
    """A column for each d, with a line for the studies that differ only in their leakage.

    If the run has several such sets of studies, the one with the most points is drawn.
    """
    families = group_by((c for c in results.crossings if c.series.is_decoder), _without_leakage)
    tables = {rest: _points(own) for rest, own in families.items() if len(set(map(_case, own))) > 1}
    if not tables:
        return None
    rest = max(sorted(tables), key=lambda each: len(tables[each]))
    points = tables[rest]
    cases = sorted(set(points["case"]), reverse=True)
    styles = {case: look(i) | {"label": _label(case)} for i, case in enumerate(cases)}
    dimensions = spread(sorted(set(points["d"])), _MOST_DIMENSIONS)
    swept = [name for name in ("L", "p") if points[name].nunique() > 1] or ["L"]
    size = max(2.4 * len(dimensions), 4.8), 0.7 + 2.5 * len(swept)
    figure = Figure(figsize=size, layout="constrained")
    grid = figure.subplots(len(swept), len(dimensions), sharey="row", squeeze=False)
    for row, name in zip(grid, swept, strict=True):
        for axes, d in zip(row, dimensions, strict=True):
            _plot(axes, points[points["d"] == d], name, styles)
            if name == "p":
                axes.set_xlabel(rest.experiment.p_label)
            if axes is not row[0]:
                axes.set_ylabel("")
    title = f"{rest.experiment.title}; {method_name(rest.decoder)}"
    keys = [key(**style) for style in styles.values()] + limit_keys(*figure.axes)
    legend_above(figure, keys, literal(title, 90))
    caption = (
        f"What leakage costs, and what its heralds win back: {title}. A decoder is blind if the "
        f"heralds always miss, and then knows only how often qudits leak. {INTERVALS}"
    )
    return Drawing(figure, caption)


def _without_leakage(crossing: CrossingRow) -> SeriesKey:
    experiment = crossing.series.experiment
    rest = experiment._replace(noise_options=without(experiment.noise_options, *_OPTIONS))
    return crossing.series._replace(experiment=rest)


def _case(crossing: CrossingRow) -> Case:
    options = json.loads(crossing.series.experiment.noise_options)
    ratio, miss = (options.get(name, 0) for name in _OPTIONS)
    return ratio, miss


def _points(crossings: list[CrossingRow]) -> pd.DataFrame:
    """Studies with the same point share their first shots, so only the longest counts."""
    points = pd.concat([each.points for each in crossings])
    points["case"] = pd.Series([_case(c) for c in crossings for _ in c.points.index]).to_numpy()
    points = points[(points["shots"] > 0) & (points["p"] > 0)].sort_values("shots")
    return points.drop_duplicates(["case", "d", "L", "p"], keep="last")


def _label(case: Case) -> str:
    ratio, miss = case
    if not ratio:
        return "No leakage"
    heralds = "blind" if miss == 1 else f"heralds miss {100 * miss:g}%" if miss else "heralded"
    return f"Leaks at {ratio:g}·p, {heralds}"


def _plot(axes: Axes, points: pd.DataFrame, swept: str, styles: dict[Case, Style]) -> None:
    """Against L at the middle p, or against p at the largest L, of those with the most points."""
    fixed = "p" if swept == "L" else "L"
    counts = points.groupby(fixed).size()
    fullest = counts.index[counts == counts.max()]
    value = fullest[len(fullest) // 2 if fixed == "p" else -1]
    shown = points[points[fixed] == value].sort_values(swept)
    for case, curve in shown.groupby("case"):
        rates = rates_with_bars(curve["failures"], curve["shots"])
        plot_rates(axes, curve[swept] * (100 if swept == "p" else 1), rates, styles[case])
    log_rate_axis(axes, "per shot")
    (size_axis if swept == "L" else p_axis)(axes, shown[swept])
    where = f"p = {100 * value:g}%" if fixed == "p" else f"L = {value}"
    axes.set_title(f"d = {points['d'].iloc[0]}, {where}", loc="left")
