"""An error budget, as a bar for each group of channels."""

from pathlib import Path

from matplotlib.figure import Figure

from qudec.plots.common.style import COLOURS, GREY, house_style, literal, save
from qudec.sampling.budget.sensitivities import Budget

_MOST_GROUPS = 30


def draw_budget(budget: Budget, path: Path) -> None:
    with house_style():
        save(budget_figure(budget), path)


def budget_figure(budget: Budget) -> Figure:
    groups = list(budget.sensitivities)[:_MOST_GROUPS]
    values, lows, highs = zip(*(budget.sensitivities[group] for group in groups), strict=True)
    figure = Figure(figsize=(6, 1.3 + 0.27 * len(groups)), layout="constrained")
    axes, rows = figure.subplots(), range(len(groups))
    axes.barh(rows, values, height=0.65, color=COLOURS[5])
    axes.hlines(rows, lows, highs, color="black", linewidth=1)
    axes.axvline(0, color=GREY, linewidth=0.7)
    axes.set_yticks(rows, [literal(group, width=32) for group in groups])
    axes.tick_params(axis="y", length=0)
    axes.set_ylim(len(groups) - 0.4, -0.6)
    axes.set_xlabel("Sensitivity, d ln(failure rate) / d ln(the group's rates)")
    slope, count = budget.slope, len(budget.sensitivities)
    shown = f", the largest {len(groups)} of {count:,} groups" * (count > len(groups))
    axes.set_title(
        f"Error budget{shown}\n{budget.failures:,} failures in {budget.shots:,} shots. "
        f"Sum {slope.value:.2f} ± {slope.high - slope.value:.2f}, with 95% intervals."
    )
    return figure
