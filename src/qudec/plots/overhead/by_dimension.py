"""Which d to build: the qudits that each needs for a target rate, and its break-even."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, MaxNLocator
from matplotlib.transforms import ScaledTranslation

from qudec.analysis.overhead.table import BOTH, MEASURED, family, memories_words
from qudec.analysis.suppression.scans import SeriesAtP, each_scan
from qudec.plots.common.experiment import ExperimentKey
from qudec.plots.common.layout import legend_above, letter_panels, p_axis, plain_log
from qudec.plots.common.names import method_name
from qudec.plots.common.rates import plot_with_bars
from qudec.plots.common.style import (
    GREY,
    Drawing,
    Style,
    hollow_key,
    house_style,
    key,
    literal,
    ordered_looks,
    power_of_ten,
    require_format,
    save,
)
from qudec.plots.overhead.answer import answer, comparable, each_family, shown_p
from qudec.plots.suppression.decay import scan_rates

Lines = list[tuple[pd.DataFrame, Style]]  # the rows of one d, and their look

_GAPS = {"x": "near or above threshold", "$?$": "the data cannot tell"}
_DODGE = 0.012  # of the axis of p, between dimensions
_MOST_TICKS = 6
_OPEN_END: Style = {"arrowstyle": "<-", "shrinkA": 0, "shrinkB": 0, "lw": 0.8}
_MARGIN_ENDS = ["break_even_low", "break_even_high"]


def draw_overhead(
    points: pd.DataFrame, estimates: pd.DataFrame, overhead: pd.DataFrame, path: Path
) -> None:
    """Draw an overhead.csv that has one decoder, code and noise."""
    require_format(path)
    if len(families := each_family(overhead)) > 1:
        raise ValueError(
            f"one plot compares the dimensions of one decoder, code and noise, and the table has "
            f"{len(families)}: choose with --where"
        )
    with house_style():
        save(overhead_by_dimension(points, estimates, overhead).figure, path)


def overhead_by_dimension(
    points: pd.DataFrame, estimates: pd.DataFrame, every: pd.DataFrame
) -> Drawing:
    rows = comparable(every)
    first, p = rows.iloc[0], shown_p(rows)
    groups = [group for _, group in rows.groupby("d", dropna=False)]
    lines = list(zip(groups, ordered_looks(len(groups)), strict=True))
    scans = _scans_at(p, family(first.to_dict()), points, estimates)
    panels: list[Callable[[Axes], None]] = [partial(_plot_decay, lines=lines, scans=scans, p=p)]
    if rows["per_qudit"].isna().all():
        panels.append(partial(_plot_cost, lines=lines, column="size", label="Size L"))
    else:
        for unit in ("qudit", "bit")[: 1 + (len(lines) > 1)]:
            label = f"Qudits per logical {unit}"
            panels.append(partial(_plot_cost, lines=lines, column=f"per_{unit}", label=label))
    has_margin = bool(rows[_MARGIN_ENDS].notna().to_numpy().any())
    panels += [partial(_plot_margin, lines=lines)] * int(has_margin)

    shape = (2, 2) if len(panels) == 4 else (1, len(panels))
    figure = Figure(figsize=(7.2, 0.7 + 2.55 * shape[0]), layout="constrained")
    for plot, axes in zip(panels, np.ravel(figure.subplots(*shape)), strict=True):
        plot(axes)
    letter_panels(figure)
    names = (method_name(first["decoder"], options, among=[]) for options in rows["options"])
    method = " or ".join(dict.fromkeys(names))
    title = "; ".join(filter(None, [ExperimentKey.of(first).title, method]))
    memories = first["memories"].replace("only", "memory only").replace(BOTH, f"{BOTH} failures")
    legend_above(figure, _keys(rows, lines), literal(title, 85) + (memories and f"; {memories}"))

    caption = (
        f"The qudits needed for the target rate, with ancillas where the noise has them: {title}. "
        f"{answer(rows)} {memories_words(first['memories'])} In (a), points are simulated and "
        "dashed lines are extrapolated. A hollow marker is an extrapolation. Bars are 95% "
        "intervals, which allow for a power of L in front of the exponential."
    )
    if len(lines) > 1:
        caption += " A logical qudit holds log₂ d bits."
    if has_margin:
        caption += (
            " The break-even is the p at which d needs as many qudits per logical bit as qubits "
            "do, over the qubits' p. An arrow marks an interval that is open at that end."
        )
    if len(rows) < len(every):
        caption += " Rows that count other memories are left out."
    return Drawing(figure, " ".join(caption.split()))


def _scans_at(
    p: float, name: object, points: pd.DataFrame, estimates: pd.DataFrame
) -> list[SeriesAtP]:
    tables = (table[table["p"] == p] for table in (points, estimates))
    return [each for each in each_scan(*tables, join_studies=True) if family(each.key) == name]


def _plot_decay(axes: Axes, lines: Lines, scans: list[SeriesAtP], p: float) -> None:
    """The rates at one p, summed over the memories, and their way on to the target."""
    first = lines[0][0].iloc[0]
    target = first["target"]
    for index, (rows, style) in enumerate(lines):
        d = rows["d"].iloc[0]
        parts = [scan_rates(each.scan) for each in scans if pd.isna(d) or each.key["d"] == d]
        if not parts or p not in set(rows["p"]):
            continue
        rates = sum(parts[1:], parts[0]).query("rate > 0")
        plot_with_bars(axes, rates.index, rates.T, style)
        row = rows[rows["p"] == p].iloc[0]
        if row["status"] != "ok" or rates.empty:
            continue
        if row["size"] > rates.index[-1]:
            ends = [rates.index[-1], row["size"]], [rates["rate"].iloc[-1], target]
            axes.plot(*ends, "--", color=style["color"])
        # Intervals that overlap would hide one another on the target's line.
        shift = ScaledTranslation(0, -(5 + 3 * (index % 4)) / 72, axes.figure.dpi_scale_trans)
        bar = [row["size_low"], row["size_high"]], [target] * 2
        axes.plot(*bar, "|-", color=style["color"], lw=0.8, transform=axes.transData + shift)
        axes.update_datalim(np.transpose(bar))
        face = style["color"] if row["reach"] == MEASURED else "white"
        axes.plot(row["size"], target, **style, mfc=face, zorder=3)
    axes.axhline(target, color=GREY, linewidth=0.5, linestyle=":", zorder=0)
    axes.xaxis.set_major_locator(MaxNLocator(8, integer=True, steps=[1, 2, 5, 10]))
    axes.set(yscale="log", xlabel="Size L", ylabel=f"Logical failure rate {first['reading']}")
    axes.set_ymargin(0.13 if len(lines) < 4 else 0.17)  # room for the lowest of those bars
    axes.set_title(f"At p = {100 * p:.4g}%")


def _plot_cost(axes: Axes, lines: Lines, column: str, label: str) -> None:
    gaps = [rows[~rows["status"].isin(["ok", "not run"])] for rows, _ in lines]
    for index, (rows, style) in enumerate(lines):
        known = rows[rows["status"] == "ok"]
        x = _dodged(known, lines, index)
        axes.plot(x, known[column], color=style["color"], linewidth=0.7)
        values = known[[column, f"{column}_low", f"{column}_high"]].T
        markers = style | {"linestyle": "none", "zorder": 3}
        plot_with_bars(axes, x, values, markers, hollow=known["reach"] != MEASURED)
        for at, status in zip(
            _dodged(gaps[index], lines, index, 3), gaps[index]["status"], strict=True
        ):
            look = {"color": style["color"], "marker": _gap_marker(status), "markersize": 5.5}
            axes.plot(at, 0.95, transform=axes.get_xaxis_transform(), **look)
    every = pd.concat([rows[rows["status"] == "ok"] for rows, _ in lines])
    # The two counts of qudits share one scale.
    alike = [column] if column == "size" or len(lines) == 1 else ["per_qudit", "per_bit"]
    low = every[[f"{name}_low" for name in alike]].min().min()
    high = every[[f"{name}_high" for name in alike]].max().max()
    room = max(high / low, 2) ** 0.05
    axes.set_ylim(low / room, high * room ** (3 if any(map(len, gaps)) else 1))
    plain_log(axes, "y")
    if 5 < high / low < 300:
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    first = lines[0][0].iloc[0]
    _label_p(axes, [p for rows, _ in lines for p in rows["p"]], ExperimentKey.of(first).p_label)
    axes.set_ylabel(label)
    axes.set_title(f"For a failure rate of {power_of_ten(first['target'])} {first['reading']}")


def _plot_margin(axes: Axes, lines: Lines) -> None:
    rates = []
    for index, (rows, style) in enumerate(lines):
        known = rows.dropna(subset=_MARGIN_ENDS, how="all")
        rates += list(known["p"])
        x = _dodged(known, lines, index)
        ends = known[["break_even_low", "break_even", "break_even_high"]]
        low, high = ends.min(axis="columns"), ends.max(axis="columns")
        line = style | {"mfc": "white", "linewidth": 0.7, "zorder": 3}
        plot_with_bars(axes, x, [known["break_even"], low, high], line)
        for end, column, way in zip((low, high), _MARGIN_ENDS, (-1, 1), strict=True):
            is_open, arrow = known[column].isna(), _OPEN_END | {"color": style["color"]}
            for at in zip(x[is_open], end[is_open], strict=True):
                axes.annotate("", at, (0, 13 * way), textcoords="offset points", arrowprops=arrow)
    axes.axhline(1, color=GREY, linewidth=0.5, linestyle=":", zorder=0)
    axes.set_ymargin(0.16)  # room for the arrows
    _label_p(axes, rates, "The qubits' p (%)")
    axes.set_ylabel("Qudits' p over qubits' p")
    axes.set_title("Break-even with qubits, per logical bit")


def _dodged(rows: pd.DataFrame, lines: Lines, index: int, scale: float = 1) -> "pd.Series[float]":
    """p in percent, moved a little so that the bars of two dimensions do not hide each other."""
    rates = pd.concat([each["p"] for each, _ in lines])
    span = max(float(rates.max() / rates.min()), 2.0)
    return rows["p"].mul(100 * span ** (scale * _DODGE * (index - (len(lines) - 1) / 2)))


def _label_p(axes: Axes, rates: list[float], label: str) -> None:
    ticks = p_axis(axes, rates, _MOST_TICKS)
    room = max(ticks[-1] / ticks[0], 2) ** 0.09
    axes.set(xlabel=label, xlim=(ticks[0] / room, ticks[-1] * room))


def _gap_marker(status: str) -> str:
    too_high, unknown = _GAPS
    return too_high if status.endswith("threshold") else unknown


def _keys(rows: pd.DataFrame, lines: Lines) -> list[Line2D]:
    keys = [
        key(f"d = {d:.0f}" if pd.notna(d := own["d"].iloc[0]) else "simulated", **style)
        for own, style in lines
    ]
    keys += [hollow_key("extrapolated")] * bool((rows["reach"] == "extrapolated").any())
    markers = {_gap_marker(status) for status in set(rows["status"]) - {"ok", "not run"}}
    is_open = rows["break_even_low"].isna() != rows["break_even_high"].isna()
    bound = key("only a bound", marker="$↕$", ms=8, mew=0, color=GREY, ls="none")
    keys += [
        key(label, marker=marker, color=GREY, linestyle="none", markersize=5.5)
        for marker, label in _GAPS.items()
        if marker in markers
    ]
    return keys + [bound] * bool(is_open.any())
