"""Look at the counts so far, and list the jobs that they call for.

Those are more shots where a point has too few failures, and the points that a fit asks for.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from qudec.sampling.store.shards_store import PointStore, require_sound
from qudec.workflow.config.settings import read_settings
from qudec.workflow.jobs.packing import JOB_SECONDS, SimulationJob, job_count, pack, total_seconds
from qudec.workflow.jobs.tasks import Portion, Sweep
from qudec.workflow.planning.additions import added_rates
from qudec.workflow.planning.costs import LEAST_SECONDS, Costs
from qudec.workflow.planning.plan import require_within
from qudec.workflow.planning.series import PlannedSeries, list_series
from qudec.workflow.records import write_json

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


def _due_points(series: PlannedSeries) -> list[PointStore]:
    """The points that lack shots. An earlier run may hold all those of an addition already."""
    while True:
        points = series.load()
        require_sound(points)
        due = [store for store in points if not store.is_complete]
        if due or not points or series.is_finished(points):
            return due
        series.extend(added_rates(series, points))


def _work(
    series: PlannedSeries, points: list[PointStore], sweep: Sweep, costs: Costs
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
    jobs: list[SimulationJob] = []
    for series in list_series(config):
        if not series.sweep.is_splitting and (points := _due_points(series)):
            rates = tuple(sorted({store.point.p for store in points}))
            sweep = replace(series.sweep, sizes=tuple(series.rates_by_size()), rates=rates)
            work = list(_work(series, points, sweep, costs))
            require_within(config, "jobs", len(jobs) + job_count(total_seconds(work)))
            jobs += pack(sweep, work)
    write_json(output, {job.name: job.as_record() for job in jobs})
