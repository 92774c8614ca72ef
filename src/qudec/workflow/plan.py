"""The jobs that follow from a config alone. Those that depend on counts come from a review."""

from collections import Counter

from qudec.sampling.shards import Goal
from qudec.sampling.shards_store import expected_files
from qudec.sampling.window import pilot_budget
from qudec.workflow.config import Config
from qudec.workflow.costs import Costs
from qudec.workflow.jobs import Job, Work, job_count, pack, total_seconds
from qudec.workflow.series import Series, list_series
from qudec.workflow.tasks import Portion, Sweep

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
        works = [(series.sweep, self._first_work(series)) for series in self.series]
        files = (expected_files(total_seconds([part])) for _, work in works for part in work)
        require_within(config, "shards", sum(files))
        require_within(config, "jobs", max(job_count(total_seconds(work)) for _, work in works))
        pilots = (self._pilot(series.sweep) for series in self.series if not series.sweep.rates)
        self.pilots = {job.name: job for job in pilots}
        self.jobs = {job.name: job for sweep, work in works for job in pack(sweep, work)}
        require_within(config, "jobs", len(self.pilots) + len(self.jobs))

    @property
    def needs_review(self) -> bool:
        """Whether more jobs may follow. Two jobs on one point can cut it so that a gap is left."""
        users = Counter((series.sweep.method, series.sweep.dimension) for series in self.series)
        early = any(series.stops_early for series in self.series)
        return bool(self.pilots) or early or max(users.values()) > 1

    def _pilot(self, sweep: Sweep) -> Job:
        budget = pilot_budget(sweep.method, sweep.dimension, sweep.sizes)
        return Job(sweep, sum(shots * self.costs.of(sweep, size) for size, shots in budget.items()))

    def _first_work(self, series: Series) -> Work:
        work = []
        for size, goal in reversed(series.goals.items()):
            cost = self.costs.of(series.sweep, size)
            stop = _first_shots(goal, cost)
            work += [
                (Portion(size, slot, goal.shots, goal.max_failures, 0, stop), cost)
                for slot in range(series.sweep.slots(size))
            ]
        return work
