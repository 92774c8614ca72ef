"""Estimate what a plan will cost on this machine, from a few seconds of timing."""

import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from qudec.sampling.pilot import ROUNDS
from qudec.sampling.shards import Goal, Point, Tally
from qudec.sampling.shards_store import PointStore, expected_files
from qudec.sampling.splitting.run_store import RunStore
from qudec.sampling.window import pilot_budget
from qudec.workflow.costs import TIMED_SHOTS, time_point, time_run, typical_rate
from qudec.workflow.jobs import Job, job_count
from qudec.workflow.plan import Plan
from qudec.workflow.progress import Survey
from qudec.workflow.series import Series
from qudec.workflow.splitting_jobs import pack_runs
from qudec.workflow.splitting_points import SplittingPoint
from qudec.workflow.tasks import Sweep

TIMING_SECONDS = 6.0  # shared among the sweeps
START_UP_SECONDS = 0.3  # of each job: Python, NumPy and Snakemake's bookkeeping
_BISECTIONS = 6
_FAILURES_TO_JUDGE = 5


@dataclass(frozen=True)
class Estimate:
    """The cost of one study, or of all. `remaining_seconds` leaves out the stored shots.

    `is_bound` if a point that may stop early is priced at its cap, for want of its failure rate.
    """

    study: str
    jobs: int
    files: int
    seconds: float
    remaining_seconds: float
    memory_mb: int
    is_bound: bool = False


def _likely_rate(sweep: Sweep, budget: float) -> float:
    """The middle of the window; before the pilot, about where a small lattice starts to fail."""
    if not sweep.awaits_pilot:
        rates = sweep.rates_by_size()[sweep.sizes[-1]]
        return rates[len(rates) // 2]
    guess, size, method = typical_rate(sweep), 16, sweep.method
    # Elsewhere each step of the search would build a model.
    if not method.source.is_toric_code_capacity or not method.allows(size, sweep.dimension):
        return guess
    batches = int(budget / _BISECTIONS / TIMED_SHOTS / time_point(sweep, size, guess, budget)[1])
    if not batches:
        return guess
    shots = TIMED_SHOTS * min(batches, 8)
    low, high = 0.0, 2 * guess
    for _ in range(_BISECTIONS):
        p = (low + high) / 2
        events = method.count(size=size, dimension=sweep.dimension, p=p, seed=0, shots=shots)
        below = events < shots * method.saturation(size, sweep.dimension) / 3
        low, high = (p, high) if below else (low, p)
    return (low + high) / 2


def _likely_shots(goal: Goal, seen: Tally) -> int | None:
    """Where a point will end, if the shots seen of it say."""
    if goal.max_failures is None:
        return goal.shots
    if seen.total < _FAILURES_TO_JUDGE:
        return None
    return goal.checkpoint_after(seen.shots * goal.max_failures // seen.total)


def _probe(sweep: Sweep, point: Point, seconds: float) -> tuple[Tally, float]:
    """A few shots of a point, and the CPU seconds of one."""
    sweep.method.tally(point, range(0))
    seen, began = Tally(), time.process_time()
    while not seen.shots or (
        seen.total < _FAILURES_TO_JUDGE and time.process_time() - began < seconds
    ):
        seen += sweep.method.tally(point, range(seen.shots, 2 * seen.shots + TIMED_SHOTS))
    return seen, (time.process_time() - began) / seen.shots


def _point_costs(
    series: Series, stores: list[PointStore], p: float, budget: float
) -> Iterator[tuple[float, float, bool]]:
    """For each point its seconds, those that remain, and whether they are only a bound."""
    sweep = series.sweep
    # Until the pilot has run, one point stands for all of its size.
    repeats = 1 if stores else sweep.slots(sweep.sizes[0])
    stores = stores or [sweep.store(size, p, goal) for size, goal in series.goals.items()]
    for store in stores:
        set_up, cost = time_point(sweep, store.point.size, p, budget)
        seen, share = store.tally, 4 * budget / len(stores)
        if seen.shots:
            cost = store.seconds / seen.shots
        elif series.stops_early and set_up + TIMED_SHOTS * cost < 2 * share:
            seen, cost = _probe(sweep, store.point, share)
        shots = store.end if store.is_complete else _likely_shots(store.goal, seen)
        whole = shots or store.goal.shots
        left = 0 if store.is_complete else set_up + max(whole - store.tally.shots, 0) * cost
        yield from [(set_up + whole * cost, left, shots is None)] * repeats


def _series_estimate(series: Series, stores: list[PointStore], budget: float) -> Estimate:
    sweep, p = series.sweep, _likely_rate(series.sweep, budget)
    wholes, lefts, bounds = zip(*_point_costs(series, stores, p, budget), strict=True)
    jobs = job_count(sum(wholes))
    seconds = sum(wholes) + START_UP_SECONDS * jobs
    left = sum(lefts) + START_UP_SECONDS * job_count(sum(lefts))
    if not sweep.rates:
        pilot = START_UP_SECONDS
        for size, shots in pilot_budget(sweep.method, sweep.dimension, sweep.sizes).items():
            set_up, cost = time_point(sweep, size, p, budget)
            pilot += 2 * ROUNDS * set_up + shots * cost
        jobs, seconds, left = jobs + 1, seconds + pilot, left + pilot * sweep.awaits_pilot
    files, memory = sum(map(expected_files, wholes)), Job(sweep, 0).memory_mb
    return Estimate(series.study, jobs, files, seconds, left, memory, any(bounds))


def _splitting_estimate(point: SplittingPoint, store: RunStore, budget: float) -> Estimate:
    done = len(store.counted)
    run = store.seconds / done if done else time_run(point.sweep, budget)
    jobs = pack_runs(point.sweep, point.runs, run)
    seconds = point.runs * run + START_UP_SECONDS * len(jobs)
    left = seconds * (1 - done / point.runs)
    return Estimate(point.study, len(jobs), point.runs, seconds, left, jobs[0].memory_mb)


def _total(study: str, parts: Iterable[Estimate]) -> Estimate:
    rows = list(parts)
    return Estimate(
        study,
        sum(row.jobs for row in rows),
        sum(row.files for row in rows),
        sum(row.seconds for row in rows),
        sum(row.remaining_seconds for row in rows),
        max(row.memory_mb for row in rows),
        any(row.is_bound for row in rows),
    )


def estimate(plan: Plan) -> list[Estimate]:
    """One estimate for each study, then the total, in which a shared series counts once."""
    budget = min(0.5, TIMING_SECONDS / (len(plan.series) + len(plan.splitting)) / 2)
    distinct: dict[object, Estimate] = {}
    by_study: dict[str, list[Estimate]] = {}
    survey = Survey(plan)
    for series, stores in survey.points:
        key = series.sweep, *series.goals.values()
        if key not in distinct:
            distinct[key] = _series_estimate(series, stores, budget)
        by_study.setdefault(series.study, []).append(distinct[key])
    for point, store in sorted(survey.splitting, key=lambda each: each[0].runs):
        distinct[point.sweep] = _splitting_estimate(point, store, budget)
        by_study.setdefault(point.study, []).append(distinct[point.sweep])
    totals = [_total(study, rows) for study, rows in sorted(by_study.items())]
    return [*totals, _total("all studies", distinct.values())]
