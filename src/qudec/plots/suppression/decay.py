"""The failure rate against the size, with the fits of Λ, for every series of a table."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from qudec.analysis.readings import per_round
from qudec.analysis.suppression.decay import NORMAL_95, Scan
from qudec.analysis.suppression.scans import each_scan, identity
from qudec.plots.common.experiment import cell_text
from qudec.plots.common.layout import MEDIUM, legend_above, one_panel, size_axis
from qudec.plots.common.names import series_names
from qudec.plots.common.rates import limit_keys, plot_decay_fit, plot_rates, rates_with_bars
from qudec.plots.common.selection import Row, SeriesKey
from qudec.plots.common.style import (
    hollow_key,
    house_style,
    key,
    literal,
    ordered_looks,
    require_format,
    save,
)

MOST_LINES = 16


def scan_rates(scan: Scan) -> pd.DataFrame:
    """By size, the rate per round and the ends of its bar, `low` and `high`."""
    counts = scan.counts
    rates = rates_with_bars(counts.failures, counts.shots)
    errors = counts.failures[scan.estimated] ** -0.5
    factors = np.exp(NORMAL_95 * np.outer([0, -1, 1], errors))
    rates[:, scan.estimated] = counts.rate[scan.estimated] * factors
    rates = per_round(rates, scan.rounds, scan.top)
    return pd.DataFrame(rates.T, index=counts.size, columns=["rate", "low", "high"])


def draw_decay(
    points: pd.DataFrame, factors: pd.DataFrame, path: Path, estimates: pd.DataFrame | None = None
) -> None:
    """A line for each row of `factors`, which is a suppression.csv of the other tables."""
    require_format(path)
    # Studies that share their points through splitting have the same line.
    is_repeat = factors.duplicated([name for name in factors if name != "study"])
    factors = factors[~(is_repeat & (factors["noise"] != ""))]
    if len(factors) > MOST_LINES:
        factors = factors[factors["lambda"].notna()]
    if not 0 < len(factors) <= MOST_LINES:
        raise ValueError(
            f"one plot holds 1 to {MOST_LINES} fits of Λ, not {len(factors)}: choose with --where"
        )
    if factors["reading"].nunique() > 1:
        raise ValueError("only some series have rounds, so they share no axis: choose with --where")
    with house_style():
        save(_figure(points, estimates, factors), path)


def _figure(points: pd.DataFrame, estimates: pd.DataFrame | None, factors: pd.DataFrame) -> Figure:
    figure, axes = one_panel(MEDIUM)
    rows = factors.to_dict("records")
    scans = {(identity(each.key), each.p): each.scan for each in each_scan(points, estimates)}
    names, handles = series_names(map(SeriesKey.of, rows)), []
    ticks: set[float] = set()
    for row, style in zip(rows, ordered_looks(len(rows)), strict=True):
        scan = scans[identity(row), row["p"]]
        ticks.update(sizes := scan.counts.size)
        outcome, style = row["status"], style | {"linestyle": "none"}
        plot_rates(axes, sizes, scan_rates(scan).T, style, hollow=scan.estimated)
        if not pd.isna(row["lambda"]):
            used = row["sizes"].split()
            plot_decay_fit(axes, row, style["color"], sizes)
            style["linestyle"] = "-"
            outcome = f"Λ = {row['lambda']:.3g} ({row['low']:.3g} to {row['high']:.3g})"
            outcome += f", L = {used[0]} to {used[-1]}"
        label = f"{literal(_name(row, names, factors))}p = {100 * row['p']:g}%: {outcome}"
        handles.append(key(label, **style))
    axes.set(yscale="log", ylabel=f"Failure rate {factors['reading'].iloc[0]}")
    size_axis(axes, ticks)
    keys = handles + limit_keys(axes)
    keys += [hollow_key("by splitting")] * any(row["estimated_sizes"] for row in rows)
    legend_above(figure, keys, "Bars and ranges are 95% intervals")
    return figure


def _name(row: Row, names: dict[SeriesKey, str], factors: pd.DataFrame) -> str:
    words = [cell_text(row["study"])] * (factors["study"].nunique() > 1)
    words += [names[SeriesKey.of(row)], *[f"d = {row['d']}"] * (factors["d"].nunique() > 1)]
    return "".join(f"{word}, " for word in words if word)
