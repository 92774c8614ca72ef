"""The failure rate of a code of one size against p, beside that of unencoded qudits."""

import numpy as np
from matplotlib.figure import Figure

from qudec.analysis.overhead.break_even import break_even_cells, unencoded_rate
from qudec.plots.common.layout import p_axis
from qudec.plots.common.rates import limit_keys, log_rate_axis, plot_rates
from qudec.plots.common.selection import CrossingRow
from qudec.plots.common.style import GREY, Drawing, look
from qudec.plots.suppression.below_threshold import RATE, with_rates
from qudec.plots.thresholds.crossing import describe, write_heading
from qudec.plots.thresholds.curves import BAND


def against_unencoded(crossing: CrossingRow) -> Drawing:
    points, cells = with_rates(crossing), break_even_cells(crossing.points)
    qudits, reading = cells["logical_qudits"], cells["reading"]
    figure = Figure(figsize=(7.2, 3.8))
    axes = figure.add_axes((0.1, 0.125, 0.6, 0.73))
    keys = [plot_rates(axes, 100 * points["p"], points[RATE].T, look(0) | {"label": "encoded"})]
    p = np.geomspace(points["p"].min(), points["p"].max(), 50)
    label = f"{qudits} unencoded qudit{'s' * (qudits > 1)}"
    keys += axes.plot(100 * p, unencoded_rate(p, qudits), "--", color=GREY, label=label)
    caption = (
        f"{describe(crossing)}. Failure rate {reading} against p, with 2σ bars. The dashed line "
        f"is 1 − (1 − p)^{qudits}, the chance of an error on {label}."
    )
    if cells["status"] == "ok":
        value, low, high = (100 * cells[name] for name in ("break_even", "low", "high"))
        axes.axvspan(low, high, **BAND)
        keys.append(axes.axvline(value, color=GREY, lw=0.6, label=f"break-even, {value:.2g}%"))
        caption += (
            f" The code breaks even near p = {value:.2g}%. The grey band, from {low:.3g}% to "
            f"{high:.3g}%, ends at the nearest points that lie clearly on either side."
        )
    else:
        caption += f" To find where the code breaks even, {cells['status']}."
    log_rate_axis(axes, reading)
    axes.set_xlabel(crossing.series.experiment.p_label)
    p_axis(axes, points["p"])
    axes.legend(handles=keys + limit_keys(axes), loc="upper left", bbox_to_anchor=(1, 1.02))
    write_heading(figure, crossing, 0.1)
    return Drawing(figure, caption)
