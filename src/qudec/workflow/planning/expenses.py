"""Estimate what a plan will cost on this machine, from a few seconds of timing."""

import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from qudec.sampling.store.shards import Goal, Point, Tally
from qudec.sampling.store.shards_store import PointStore
from qudec.sampling.window.auto import POINTS_PER_SIZE, pilot_budget
from qudec.sampling.window.larger_sizes import size_within
from qudec.sampling.window.pilot import ROUNDS
from qudec.workflow.jobs.packing import SimulationJob, file_count, job_count
from qudec.workflow.jobs.tasks import Sweep
from qudec.workflow.planning.costs import TIMED_SHOTS, time_point, typical_rate
from qudec.workflow.planning.plan import Plan
from qudec.workflow.planning.schedule import Survey
from qudec.workflow.planning.series import PlannedSeries

TIMING_SECONDS = 6.0  # shared among the sweeps
START_UP_SECONDS = 0.3  # of each job: Python, NumPy and Snakemake's bookkeeping
_BISECTIONS = 6
_FAILURES_TO_JUDGE = 5


@dataclass(frozen=True)
class Expense:
    """What some points cost. `remaining_seconds` leaves out the stored shots.

    `is_bound` if a point that may stop early is priced at its cap, for want of its failure rate.
    """

    jobs: int = 0
    files: int = 0
    seconds: float = 0.0
    remaining_seconds: float = 0.0
    memory_mb: int = 0
    is_bound: bool = False

    def __add__(self, other: "Expense") -> "Expense":
        return Expense(
            self.jobs + other.jobs,
            self.files + other.files,
            self.seconds + other.seconds,
            self.remaining_seconds + other.remaining_seconds,
            max(self.memory_mb, other.memory_mb),
            self.is_bound or other.is_bound,
        )


class ExpenseRange(NamedTuple):
    """With no further size, and with all those that `max_size` allows."""

    least: Expense
    most: Expense


def _likely_rate(sweep: Sweep, budget: float) -> float:
    """The middle of the window; before the pilot, about where a small lattice starts to fail."""
    if not sweep.awaits_pilot:
        rates = sweep.rates_by_size()[sweep.sizes[-1]]
        return rates[len(rates) // 2]
    guess, size, method = typical_rate(sweep), 16, sweep.method.piloted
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


def _point_expense(
    sweep: Sweep, store: PointStore, p: float, budget: float, probe: float
) -> Expense:
    """`budget` is the seconds for a timing, and `probe` those for a look at the failure rate."""
    set_up, cost = time_point(sweep, store.point.size, p, budget)
    seen = store.tally
    if seen.shots:
        cost = store.seconds / seen.shots
    elif store.goal.max_failures and set_up + TIMED_SHOTS * cost < 2 * probe:
        seen, cost = _probe(sweep, store.point, probe)
    likely = store.end if store.is_complete else _likely_shots(store.goal, seen)
    shots = likely or store.goal.shots
    left = 0 if store.is_complete else set_up + max(shots - store.tally.shots, 0) * cost
    files = file_count(sweep, shots, cost)
    return Expense(0, files, set_up + shots * cost, left, is_bound=likely is None)


def _sampling_expense(sweep: Sweep, stores: list[PointStore], p: float, budget: float) -> Expense:
    """A store that is listed several times stands for as many points."""
    probe = 4 * budget / len(set(stores))
    each = {store: _point_expense(sweep, store, p, budget, probe) for store in set(stores)}
    points = sum((each[store] for store in stores), Expense())
    jobs, jobs_left = job_count(points.seconds), job_count(points.remaining_seconds)
    sizes = tuple({store.point.size for store in stores})
    memory = SimulationJob(replace(sweep, sizes=sizes), 0).memory_mb
    return points + Expense(jobs, 0, START_UP_SECONDS * jobs, START_UP_SECONDS * jobs_left, memory)


def _pilot_expense(sweep: Sweep, p: float, budget: float) -> Expense:
    seconds = START_UP_SECONDS
    for size, shots in pilot_budget(sweep.method, sweep.dimension, sweep.sizes).items():
        set_up, cost = time_point(sweep, size, p, budget)
        seconds += 2 * ROUNDS * set_up + shots * cost
    return Expense(1, 0, seconds, seconds if sweep.awaits_pilot else 0.0)


def _sizes_to_add(series: PlannedSeries) -> Iterator[int]:
    """Those that reviews would add if the crossing never settled."""
    sweep = series.sweep
    if series.max_size and not series.extension()["final"]:
        sizes = sorted(sweep.sizes if sweep.awaits_pilot else series.rates_by_size())
        while size := size_within(sweep.method, sweep.dimension, sizes, series.max_size):
            sizes.append(size)
            yield size


def _series_range(series: PlannedSeries, stores: list[PointStore], budget: float) -> ExpenseRange:
    sweep, p = series.sweep, _likely_rate(series.sweep, budget)

    def window(size: int) -> list[PointStore]:
        """One point stands for all those of a size whose values of p are not chosen yet."""
        return [sweep.store(size, p, series.goal(size))] * POINTS_PER_SIZE

    stores = stores or [store for size in sweep.sizes for store in window(size)]
    least = _sampling_expense(sweep, stores, p, budget)
    if not sweep.rates:
        least += _pilot_expense(sweep, p, budget)
    added = (_sampling_expense(sweep, window(size), p, budget) for size in _sizes_to_add(series))
    return ExpenseRange(least, sum(added, least))


def _total(ranges: Iterable[ExpenseRange]) -> ExpenseRange:
    least = most = Expense()
    for each in ranges:
        least, most = least + each.least, most + each.most
    return ExpenseRange(least, most)


def estimate(plan: Plan) -> tuple[dict[str, ExpenseRange], ExpenseRange]:
    """The cost of each study, and the total, in which a shared series counts once."""

    def key(series: PlannedSeries) -> object:
        return series.sweep, series.max_size, *series.goals.values()

    budget = min(0.5, TIMING_SECONDS / len(plan.series) / 2)
    ranges: dict[object, ExpenseRange] = {}
    by_study: dict[str, list[ExpenseRange]] = {}
    for series, stores in Survey(plan).points:
        if key(series) not in ranges:
            ranges[key(series)] = _series_range(series, stores, budget)
        by_study.setdefault(series.study, []).append(ranges[key(series)])
    total = _total(ranges[each] for each in set(map(key, plan.with_own_jobs())))
    return {study: _total(by_study[study]) for study in sorted(by_study)}, total
