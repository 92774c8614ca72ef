"""The jobs that follow from a config alone. Those that depend on counts come from a review."""

from collections import Counter

from qudec.sampling.store.shards import Goal
from qudec.sampling.window.auto import pilot_budget
from qudec.workflow.config.loading import Config
from qudec.workflow.jobs.packing import (
    SimulationJob,
    Work,
    file_count,
    job_count,
    pack,
    total_seconds,
)
from qudec.workflow.jobs.tasks import Portion, Sweep
from qudec.workflow.planning.costs import Costs
from qudec.workflow.planning.series import PlannedSeries, list_series

SCOUT_SECONDS = 2.0  # of a point that may stop early, before its failure rate is known


def require_within(config: Config, limit: str, count: int) -> None:
    if count > config.limits[limit]:
        raise ValueError(
            f"this config needs {count:,} {limit}, past the limit of {config.limits[limit]:,.0f}. "
            f"Lower the shots or sizes, or raise `limits: {{{limit}: ...}}` in the config."
        )


def _first_shots(goal: Goal, cost: float) -> int:
    return goal.checkpoint_after(int(SCOUT_SECONDS / cost))


class Plan:
    """The pilots and the first sampling jobs, by name. Studies that ask for one job share it."""

    def __init__(self, config: Config) -> None:
        self.config = config
        self.costs = Costs()
        self.series = list_series(config)
        works = [(series.sweep, self._first_work(series)) for series in self.with_own_jobs()]
        files = (
            file_count(sweep, len(portion.span), cost)
            for sweep, work in works
            for portion, cost in work
        )
        require_within(config, "shards", sum(files))
        counts = (job_count(total_seconds(work)) for _, work in works)
        require_within(config, "jobs", max(counts, default=0))
        pilots = (self._pilot(series.sweep) for series in self.series if not series.sweep.rates)
        self.pilots = {job.name: job for job in pilots}
        self.jobs = {job.name: job for sweep, work in works for job in pack(sweep, work)}
        require_within(config, "jobs", len(self.pilots) + len(self.jobs))

    @property
    def needs_review(self) -> bool:
        """Whether more jobs may follow. Two jobs on one point can cut it so that a gap is left."""
        sweeps = (series.sweep for series in self.series if not series.sweep.is_splitting)
        users = Counter((sweep.method, sweep.dimension) for sweep in sweeps)
        early = any(series.stops_early or series.max_size for series in self.series)
        return bool(self.pilots) or early or max(users.values(), default=0) > 1

    def with_own_jobs(self) -> list[PlannedSeries]:
        """Where studies share a point of splitting, the one with the most runs makes them all."""
        splitting = (series for series in self.series if series.sweep.is_splitting)
        by_runs = sorted(splitting, key=lambda series: series.goal(series.sweep.sizes[0]).shots)
        longest = {series.sweep: series for series in by_runs}
        return [series for series in self.series if longest.get(series.sweep, series) is series]

    def _pilot(self, sweep: Sweep) -> SimulationJob:
        budget = pilot_budget(sweep.method, sweep.dimension, sweep.sizes)
        return SimulationJob(
            sweep, sum(shots * self.costs.of(sweep, size) for size, shots in budget.items())
        )

    def _first_work(self, series: PlannedSeries) -> Work:
        work = []
        for size, goal in reversed(series.goals.items()):
            cost = self.costs.of(series.sweep, size)
            stop = _first_shots(goal, cost)
            work += [
                (Portion(size, slot, goal.shots, goal.max_failures, 0, stop), cost)
                for slot in range(series.sweep.slots(size))
            ]
        return work
