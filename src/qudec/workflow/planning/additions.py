"""The points that a fit of the counts so far asks for: more values of p, or a larger size.

They follow from finished points alone, so every run of a config adds the same ones.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qudec.sampling.store.shards_store import PointStore
from qudec.sampling.window.auto import rates_around
from qudec.sampling.window.extension import MOST_EXTENSIONS, between, beyond
from qudec.sampling.window.larger_sizes import size_within
from qudec.tables.stored.columns import ENTROPY_COLUMNS, POINT_COLUMNS
from qudec.workflow.jobs.points import point_rows
from qudec.workflow.planning.series import PlannedSeries

# The analysis is slow to import, and a review of `max_failures` alone needs no fit.
if TYPE_CHECKING:
    import pandas as pd

Rates = dict[int, list[float]]  # by size


def added_rates(series: PlannedSeries, points: list[PointStore]) -> Rates:
    """What to add to a series whose points are all complete. The additions are announced."""
    sweep, held = series.sweep, series.rates_by_size()
    has_grown = len(held) > len(series.goals)
    has_window = has_grown or (not sweep.rates and sweep.read_window()["status"] == "ok")
    may_extend = has_window and series.extension()["times"] < MOST_EXTENSIONS
    if not may_extend and not series.max_size:
        return {}
    fit = fitted_row(series, points)
    name = f"{series.study} at d = {sweep.dimension}"
    if series.max_size and fit["size_to_add"] > 0:
        rates = _larger_size(series, series.max_size, points, fit)
        for size in rates:
            print(f"qudec: the crossing of {name} may not have settled. Adding L = {size}.")
        return rates
    rates = _further_rates(series, fit) if may_extend else {}
    if added := [p for at_size in rates.values() for p in at_size]:
        print(
            f"qudec: the window of {name} missed the crossing. "
            f"Adding {len(added)} points from p = {min(added)} to {max(added)}."
        )
    return rates


def fitted_row(series: PlannedSeries, points: list[PointStore]) -> dict[Any, Any]:
    """The row that thresholds.csv would have now, for the first of several decoders."""
    from qudec.analysis.fit.table import fit_thresholds

    table = _table(series, points)
    tables = (table[:0], table) if series.sweep.method.is_entropy else (table,)
    return fit_thresholds(*tables).to_dict("records")[0]


def _table(series: PlannedSeries, points: list[PointStore]) -> pd.DataFrame:
    from qudec.tables.stored.frames import typed_frame

    method = series.sweep.method
    rows = [point_rows(series.study, method, store.point, store.tally)[0] for store in points]
    return typed_frame(ENTROPY_COLUMNS if method.is_entropy else POINT_COLUMNS, rows)


def _further_rates(series: PlannedSeries, fit: dict[Any, Any]) -> Rates:
    direction = fit["direction"]
    if direction == "between":
        return between(series.rates_by_size(), fit["bracket_low"], fit["bracket_high"])
    if direction not in ("lower", "higher"):
        return {}
    return beyond(series.rates_by_size(), direction == "higher", _noisiest(series))


def _larger_size(
    series: PlannedSeries, max_size: int, points: list[PointStore], fit: dict[Any, Any]
) -> Rates:
    from qudec.analysis.fit.next_window import next_window
    from qudec.analysis.fit.table import series_counts

    method, dimension = series.sweep.method, series.sweep.dimension
    sizes = sorted({*map(int, fit["sizes"].split()), max(series.rates_by_size())})
    if (size := size_within(method, dimension, sizes, max_size)) is None:
        return {}
    counts, saturation = (
        series_counts(_table(series, points)),
        method.saturation(sizes[-1], dimension),
    )
    rates = rates_around(*next_window(counts, size, saturation, fit["threshold"]))
    highest = max(_noisiest(series), counts.p.max())
    return {size: [p for p in rates if p <= highest]}


def _noisiest(series: PlannedSeries) -> float:
    sweep = series.sweep
    return sweep.method.scale(sweep.sizes[0], sweep.dimension).noisiest
