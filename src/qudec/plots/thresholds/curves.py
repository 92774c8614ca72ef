"""Rates or entropies against p for each lattice size, and their collapse under the fit."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from qudec.plots.common.experiment import cell_text
from qudec.plots.common.layout import plain_log
from qudec.plots.common.rates import Floats, limit_keys, plot_rates, plot_with_bars, rates_with_bars
from qudec.plots.common.selection import CrossingRow
from qudec.plots.common.style import GREY, Style, hollow_key, key, ordered_looks
from qudec.plots.common.unsettled import mark_unsettled

BAND: Style = {"color": "#e6e6e6", "linewidth": 0, "zorder": 0}  # an interval of p
_LINEAR_P_UP_TO = 4  # the ratio of the highest p to the lowest
_LINEAR_RATES_UP_TO = 100


class Curves:
    """One crossing's points, as failures or, with `success`, the other way up.

    Failure rates that span decades go on logarithmic axes, as fractions.
    """

    def __init__(self, crossing: CrossingRow, success: bool = False) -> None:
        self.crossing = crossing
        self._success = success
        self._points = crossing.points[crossing.points["shots"] > 0]
        self._counts_failures = crossing.series.is_decoder and not crossing.is_entropy
        self.logarithmic = self._counts_failures and not success and self._spans_decades()
        if self.logarithmic:
            self._points = self._points[self._points["p"] > 0]

    def plot(self, axes: Axes, with_fit: bool = True) -> list[Line2D]:
        """Draw each size's points, and the fit if there is one; returns the sizes' handles."""
        fit = self.crossing.fit if with_fit else None
        handles = []
        for size, curve, style in self._sizes():
            p, values = curve["p"].to_numpy(), self._values(curve)
            shown = self._shown(values, self.logarithmic)
            seen = values[0] > 0 if self.logarithmic else np.ones(len(p), bool)
            used = seen if fit is None else seen & fit.used(size, p)
            plot = plot_rates if self.logarithmic else plot_with_bars
            line = {"linestyle": "-" if fit is None else "none"}
            plot(axes, 100 * p, shown, style | line, hollow=~used)
            if fit is not None and self.logarithmic:  # most points lie outside the fit
                axes.plot(
                    100 * p[seen], shown[0, seen], ":", color=style["color"], lw=0.6, zorder=1
                )
            if fit is not None and used.any():
                grid = np.linspace(p[used].min(), p[used].max(), 24)
                model = self._shown(fit.failure_rate(size, grid), self.logarithmic)
                axes.plot(100 * grid, model, color=style["color"])
            handles.append(key(f"L = {size}", **style))
        axes.set_xlabel(self.crossing.series.experiment.p_label)
        axes.set_ylabel(self._name() + self._unit(self.logarithmic))
        if self.logarithmic:
            axes.set_yscale("log", nonpositive="mask")
            axes.set_ymargin(0.07)  # room for the arrows of upper limits
            plain_log(axes, "x")
        return handles

    def plot_collapse(self, axes: Axes, marker_size: float = 3.8) -> None:
        """Draw the fitted points against x, less the finite-size term, over the fitted curve."""
        fit = self.crossing.fit
        if fit is None:
            raise ValueError(f"no collapse without a fit: {self.crossing.row['status']}")
        reach: list[float] = []
        for size, curve, style in self._sizes():
            used = curve[fit.used(size, curve["p"].to_numpy())]
            if used.empty:
                continue
            x = fit.x(size, used["p"].to_numpy())
            values = self._shown(fit.corrected(size, self._values(used)))
            plot_with_bars(axes, x, values, style | {"linestyle": "none", "ms": marker_size})
            reach.extend(x)
        grid = np.linspace(min(reach), max(reach), 40)
        axes.plot(grid, self._shown(fit.collapsed(grid)), color="black", lw=0.7, zorder=1)
        axes.set_xlabel(fit.x_formula)
        name = "entropy" if self.crossing.is_entropy else self._name().lower() + self._unit()
        axes.set_ylabel(f"Rescaled {name}")

    def _spans_decades(self) -> bool:
        points = self._points[self._points["p"] > 0]
        rates = (points["failures"] / points["shots"])[points["failures"] > 0]
        return not rates.empty and bool(
            points["p"].max() > _LINEAR_P_UP_TO * points["p"].min()
            or rates.max() > _LINEAR_RATES_UP_TO * rates.min()
        )

    def _sizes(self) -> Iterator[tuple[int, pd.DataFrame, Style]]:
        sizes = self.crossing.sizes
        for size, style in zip(sizes, ordered_looks(len(sizes)), strict=True):
            yield size, self._points[self._points["L"] == size].sort_values("p"), style

    def _values(self, curve: pd.DataFrame) -> Floats:
        if not self.crossing.is_entropy:
            return rates_with_bars(curve["failures"], curve["shots"])
        mean, error = curve["entropy"].to_numpy(), curve["entropy_error"].to_numpy()
        return np.array([mean, mean - 2 * error, mean + 2 * error])

    def _shown(self, values: Floats, as_fraction: bool = False) -> Floats:
        if as_fraction or self.crossing.is_entropy:
            return values
        return 100 * (1 - values if self._success else values)

    def _name(self) -> str:
        if self.crossing.is_entropy:
            return "Entropy of the class"
        if not self._counts_failures:
            return "Percolating shots"
        if self._success:
            return "Success"
        return f"Failure rate {cell_text(self.crossing.row.get('reading'))}".strip()

    def _unit(self, as_fraction: bool = False) -> str:
        if self.crossing.is_entropy:
            return " (1 = uniform)"
        return "" if as_fraction else " (%)"


def point_keys(axes: Axes) -> list[Line2D]:
    """The legend's entries for the hollow points and the arrows of `Curves.plot`, if any."""
    has_hollow = any(line.get_markerfacecolor() == "white" for line in axes.lines)
    return [hollow_key("not fitted")] * has_hollow + limit_keys(axes)


def plot_thresholds(
    axes: Axes, x: Sequence[float], crossings: Sequence[CrossingRow], style: Style
) -> Line2D:
    """Draw each crossing's threshold in percent, with its bar and its mark; returns the key."""
    values = 100 * np.array([crossing.threshold for crossing in crossings]).T
    handle = plot_with_bars(axes, x, values, style)
    for place, value, crossing in zip(x, values[0], crossings, strict=True):
        if crossing.is_unsettled:
            mark_unsettled(axes, place, value, style["color"])
    return handle


def mark_threshold(axes: Axes, crossing: CrossingRow, bottom: float = 0) -> None:
    """Shade the threshold's interval, from a fraction `bottom` of the height upwards."""
    limits = axes.get_xlim()
    value, start, stop = (100 * x for x in crossing.threshold)
    axes.axvspan(start, stop, ymin=bottom, **BAND)
    axes.axvline(value, ymin=bottom, color=GREY, linewidth=0.6, linestyle="--", zorder=1)
    if crossing.is_unsettled:
        mark_unsettled(axes, value, 0.92, "black", transform=axes.get_xaxis_transform())
    if axes.get_xscale() == "log":  # where an interval may reach 0
        axes.set_xlim(limits)


def mark_bracket(axes: Axes, bracket: tuple[float, float]) -> Artist:
    """Hatch the values of p that hold a crossing which no fit could place; returns the key."""
    start, stop = (100 * p for p in bracket)
    return axes.axvspan(
        start, stop, fc="none", ec="#bbbbbb", hatch="////", lw=0, zorder=0, label="bracket"
    )
