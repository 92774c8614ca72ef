"""The failure rate of a code of one size against p, beside that of unencoded qudits."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from qudec.analysis.break_even import break_even_cells, unencoded_rate
from qudec.plots.below_threshold import MOST_KEYS, plot_rates, with_rates
from qudec.plots.crossing import describe, heading
from qudec.plots.selection import CrossingRow, Results
from qudec.plots.style import (
    GREY,
    Drawing,
    literal,
    ordered_looks,
    plain_log,
    spread,
    upper_limit_key,
)


def against_unencoded(_: Results, crossing: CrossingRow) -> Drawing:
    points, cells = with_rates(crossing), break_even_cells(crossing.points)
    qudits, reading = cells["logical_qudits"], cells["reading"]
    figure = Figure(figsize=(7.2, 3.8))
    axes = figure.add_axes((0.1, 0.125, 0.6, 0.73))
    (style,) = ordered_looks(1)
    plot_rates(axes, 100 * points["p"], points, style)
    keys = [Line2D([], [], label="encoded", **style)]
    p = np.geomspace(points["p"].min(), points["p"].max(), 50)
    label = f"{qudits} unencoded qudit{'s' * (qudits > 1)}"
    keys += axes.plot(100 * p, unencoded_rate(p, qudits), "--", color=GREY, label=label)
    caption = (
        f"{describe(crossing)}. Failure rate {reading} against p, with 2σ bars. The dashed line "
        f"is 1 − (1 − p)^{qudits}, the chance of an error on {label}."
    )
    if cells["status"] == "ok":
        value, low, high = (100 * cells[name] for name in ("break_even", "low", "high"))
        axes.axvspan(low, high, color="#e6e6e6", linewidth=0, zorder=0)
        keys.append(axes.axvline(value, color=GREY, lw=0.6, label=f"break-even, {value:.2g}%"))
        caption += (
            f" The code breaks even near p = {value:.2g}%. The grey band, from {low:.3g}% to "
            f"{high:.3g}%, ends at the nearest points that lie clearly on either side."
        )
    else:
        caption += f" To find where the code breaks even, {cells['status']}."
    if not points["failures"].all():
        keys.append(upper_limit_key("no failure: upper limit"))
    axes.set(yscale="log", ymargin=0.08, ylabel=f"Failure rate {reading}")
    axes.set_xlabel(crossing.series.experiment.p_label)
    plain_log(axes, "x")
    axes.set_xticks(spread([float(f"{100 * each:.3g}") for each in points["p"]], MOST_KEYS))
    axes.set_xticks([], minor=True)
    axes.legend(handles=keys, loc="upper left", bbox_to_anchor=(1, 1.02))
    figure.text(0.1, 0.945, literal(heading(crossing), 88), fontsize=9.5)
    figure.text(0.1, 0.89, literal(crossing.series.experiment.title, 105), fontsize=8)
    return Drawing(figure, caption)
