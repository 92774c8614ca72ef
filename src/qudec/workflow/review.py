"""Look at the counts so far, and list the jobs that they call for.

Those are more shots where a point has too few failures, and more values of p where a window missed.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from qudec.sampling.extension import MOST_EXTENSIONS, between, beyond
from qudec.sampling.shards_store import PointStore, require_sound
from qudec.tables.columns import ENTROPY_COLUMNS, POINT_COLUMNS
from qudec.workflow.costs import LEAST_SECONDS, Costs
from qudec.workflow.jobs import JOB_SECONDS, Job, job_count, pack, total_seconds
from qudec.workflow.plan import require_within
from qudec.workflow.points import point_rows
from qudec.workflow.records import write_json
from qudec.workflow.series import Series, list_series
from qudec.workflow.settings import read_settings
from qudec.workflow.tasks import Portion, Sweep

_SURE = 3.0  # standard errors


def next_shots(store: PointStore, cost: float) -> int:
    """How far to take a point: as far as it surely needs, or as one short job would get.

    A job that starts where the counted shots end stops by itself, so it wastes nothing. Jobs that
    run side by side cannot, and so get only shots that are sure to count.
    """
    goal, held = store.goal, store.tally
    if goal.max_failures is None:
        return goal.shots
    margin = _SURE * math.sqrt(held.total)
    least = held.shots * goal.max_failures / (held.total + margin + _SURE + 1)
    most = math.inf
    if held.total > margin:
        most = held.shots * goal.max_failures / (held.total - margin)
    shots = max(held.shots, least, min(most, held.shots + JOB_SECONDS[0] / cost))
    return min(store.end, goal.checkpoint_after(int(shots)))


def _fitted_row(series: Series, points: list[PointStore]) -> dict[Any, Any]:
    """The row that thresholds.csv would have now, for the first of several decoders."""
    # Slow to import, and a review of `max_failures` alone needs no fit.
    from qudec.analysis.thresholds import fit_thresholds
    from qudec.tables.stored import typed_frame

    method = series.sweep.method
    rows = [point_rows(series.study, method, store.point, store.tally)[0] for store in points]
    counts, entropies = ([], rows) if method.is_entropy else (rows, [])
    tables = typed_frame(POINT_COLUMNS, counts), typed_frame(ENTROPY_COLUMNS, entropies)
    return fit_thresholds(*tables).to_dict("records")[0]


def _added_rates(series: Series, points: list[PointStore]) -> dict[int, list[float]]:
    """The values of p that the fit asks for."""
    sweep = series.sweep
    if series.extension()["times"] >= MOST_EXTENSIONS or sweep.read_window()["status"] != "ok":
        return {}
    fit = _fitted_row(series, points)
    direction = fit["direction"]
    if direction == "between":
        return between(series.rates_by_size(), fit["bracket_low"], fit["bracket_high"])
    if direction not in ("lower", "higher"):
        return {}
    noisiest = sweep.method.scale(sweep.sizes[0], sweep.dimension).noisiest
    return beyond(series.rates_by_size(), direction == "higher", noisiest)


def _due_points(series: Series) -> list[PointStore]:
    points = series.load()
    require_sound(points)
    if all(store.is_complete for store in points) and not series.is_finished(points):
        rates = _added_rates(series, points)
        series.extend(rates)
        if added := [p for at_size in rates.values() for p in at_size]:
            print(
                f"qudec: the window of {series.study} at d = {series.sweep.dimension} missed the "
                f"crossing. Adding {len(added)} points from p = {min(added)} to {max(added)}."
            )
            points = series.load()
    return [store for store in points if not store.is_complete]


def _work(
    series: Series, points: list[PointStore], sweep: Sweep, costs: Costs
) -> Iterator[tuple[Portion, float]]:
    rates = sweep.rates_by_size()
    for store in reversed(points):
        goal, size = store.goal, store.point.size
        if store.tally.shots:
            cost = max(store.seconds / store.tally.shots, LEAST_SECONDS)
        else:
            cost = costs.of(series.sweep, size)
        slot = rates[size].index(store.point.p)
        for gap in store.gaps(range(next_shots(store, cost))):
            yield Portion(size, slot, goal.shots, goal.max_failures, gap.start, gap.stop), cost


def review(settings_json: Path, output: Path) -> None:
    """Write the next stage's jobs. There are none once every series is finished."""
    config, costs = read_settings(settings_json), Costs()
    jobs: list[Job] = []
    for series in list_series(config):
        if points := _due_points(series):
            rates = tuple(sorted({store.point.p for store in points}))
            sweep = replace(series.sweep, rates=rates)
            work = list(_work(series, points, sweep, costs))
            require_within(config, "jobs", len(jobs) + job_count(total_seconds(work)))
            jobs += pack(sweep, work)
    write_json(output, {job.name: job.as_record() for job in jobs})
