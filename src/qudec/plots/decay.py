"""The failure rate against the size, with the fits of Λ, for every series of a table."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from qudec.analysis.decay import NORMAL_95, Scan
from qudec.analysis.readings import per_round
from qudec.analysis.scans import each_scan, identity
from qudec.plots.crossing import FORMATS
from qudec.plots.curves import rates_with_bars
from qudec.plots.experiment import cell_text
from qudec.plots.names import series_names
from qudec.plots.selection import SeriesKey
from qudec.plots.style import (
    bars,
    hollow_key,
    house_style,
    legend_above,
    literal,
    ordered_looks,
    save,
    spread,
    upper_limit_key,
    upper_limits,
)

MOST_LINES = 16


def require_format(path: Path) -> None:
    if path.suffix.lower() not in FORMATS:
        raise ValueError(f"cannot draw to {path}: end the name in one of {', '.join(FORMATS)}")


def scan_rates(scan: Scan) -> pd.DataFrame:
    """By size, the rate per round and the ends of its bar, `low` and `high`."""
    counts = scan.counts
    rates = rates_with_bars(pd.DataFrame({"failures": counts.failures, "shots": counts.shots}))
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
    figure = Figure(figsize=(5.6, 4.2), layout="constrained")
    axes, rows = figure.subplots(), factors.to_dict("records")
    scans = {(identity(each.key), each.p): each.scan for each in each_scan(points, estimates)}
    names, handles, has_limits = series_names(map(SeriesKey.of, rows)), [], False
    ticks: set[float] = set()
    for row, style in zip(rows, ordered_looks(len(rows)), strict=True):
        scan = scans[identity(row), row["p"]]
        sizes, rates = scan.counts.size, scan_rates(scan).to_numpy().T
        seen = rates[0] > 0
        ticks.update(sizes)
        bars(axes, sizes[seen], rates[1][seen], rates[2][seen], style["color"])
        axes.plot(sizes[seen], rates[0][seen], linestyle="none", **style)
        split = scan.estimated
        axes.plot(sizes[split], rates[0][split], linestyle="none", mfc="white", **style)
        upper_limits(axes, sizes[~seen], rates[2][~seen], style["color"])
        has_limits |= not seen.all()
        outcome, style = row["status"], style | {"linestyle": "none"}
        if not pd.isna(row["lambda"]):
            used = np.array(row["sizes"].split(), float)
            fitted = np.exp(row["intercept"] - np.log(row["lambda"]) * used / 2)
            axes.plot(used, fitted, color=style["color"])
            style["linestyle"] = "-"
            outcome = f"Λ = {row['lambda']:.3g} ({row['low']:.3g} to {row['high']:.3g})"
            outcome += f", L = {used[0]:g} to {used[-1]:g}"
        label = f"{literal(_name(row, names, factors))}p = {100 * row['p']:g}%: {outcome}"
        handles.append(Line2D([], [], label=label, **style))
    axes.set(yscale="log", xlabel="Size L", ylabel=f"Failure rate {factors['reading'].iloc[0]}")
    axes.set_xticks(spread(sorted(ticks), 8))
    keys = handles + [upper_limit_key()] * has_limits
    keys += [hollow_key("by splitting")] * any(row["estimated_sizes"] for row in rows)
    legend_above(figure, keys, "Bars and ranges are 95% intervals")
    return figure


def _name(row: dict[Any, Any], names: dict[SeriesKey, str], factors: pd.DataFrame) -> str:
    words = [cell_text(row["study"])] * (factors["study"].nunique() > 1)
    words += [names[SeriesKey.of(row)], *[f"d = {row['d']}"] * (factors["d"].nunique() > 1)]
    return "".join(f"{word}, " for word in words if word)
