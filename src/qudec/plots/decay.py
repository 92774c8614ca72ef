"""The failure rate against the size, with the fits of Λ, for every series of a table."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from qudec.analysis.readings import per_round, series_saturation
from qudec.plots.crossing import FORMATS
from qudec.plots.curves import rates_with_bars
from qudec.plots.experiment import cell_text
from qudec.plots.names import series_names
from qudec.plots.selection import Series, pair_up
from qudec.plots.style import (
    bars,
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


def draw_decay(points: pd.DataFrame, factors: pd.DataFrame, path: Path) -> None:
    """A line for each row of `factors`, which is a suppression.csv of the `points`."""
    if path.suffix.lower() not in FORMATS:
        raise ValueError(f"cannot draw to {path}: end the name in one of {', '.join(FORMATS)}")
    if len(factors) > MOST_LINES:
        factors = factors[factors["lambda"].notna()]
    if not 0 < len(factors) <= MOST_LINES:
        raise ValueError(
            f"one plot holds 1 to {MOST_LINES} fits of Λ, not {len(factors)}: choose with --where"
        )
    if factors["reading"].nunique() > 1:
        raise ValueError("only some series have rounds, so they share no axis: choose with --where")
    with house_style():
        save(_figure(points, factors), path)


def _figure(points: pd.DataFrame, factors: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(5.6, 4.2), layout="constrained")
    axes, fits = figure.subplots(), pair_up(points, factors)
    names, handles, has_limits = series_names(fit.series for fit in fits), [], False
    for fit, style in zip(fits, ordered_looks(len(fits)), strict=True):
        row = fit.row
        at_p = fit.points[(fit.points["p"] == row["p"]) & (fit.points["shots"] > 0)]
        curve = at_p.groupby("L").agg({"shots": "sum", "failures": "sum", "rounds": "first"})
        rates = rates_with_bars(curve)
        if row["reading"] == "per round":
            rates = per_round(rates, curve["rounds"].to_numpy(), series_saturation(fit.points))
        sizes, seen = curve.index.to_numpy(), rates[0] > 0
        bars(axes, sizes[seen], rates[1][seen], rates[2][seen], style["color"])
        axes.plot(sizes[seen], rates[0][seen], linestyle="none", **style)
        upper_limits(axes, sizes[~seen], rates[2][~seen], style["color"])
        has_limits |= not seen.all()
        outcome, style = row["status"], style | {"linestyle": "none"}
        if not pd.isna(row["lambda"]):
            used = np.array(row["sizes"].split(), float)
            fitted = np.exp(row["intercept"] - np.log(row["lambda"]) * used / 2)
            axes.plot(used, fitted, color=style["color"])
            style["linestyle"] = "-"
            outcome = f"Λ = {row['lambda']:.3g} ({row['low']:.3g} to {row['high']:.3g})"
        label = f"{literal(_name(row, names, factors))}p = {100 * row['p']:g}%: {outcome}"
        handles.append(Line2D([], [], label=label, **style))
    axes.set(yscale="log", xlabel="Size L", ylabel=f"Failure rate {factors['reading'].iloc[0]}")
    axes.set_xticks(spread(sorted({size for fit in fits for size in fit.sizes}), 8))
    keys = handles + [upper_limit_key()] * has_limits
    legend_above(figure, keys, "Bars and ranges are 95% intervals")
    return figure


def _name(row: "pd.Series[Any]", names: dict[Series, str], factors: pd.DataFrame) -> str:
    words = [cell_text(row["study"])] * (factors["study"].nunique() > 1)
    words += [names[Series.of(row)], *[f"d = {row['d']}"] * (factors["d"].nunique() > 1)]
    return "".join(f"{word}, " for word in words if word)
