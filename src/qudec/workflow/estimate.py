"""Estimate what a plan will cost on this machine, from a few seconds of timing."""

from dataclasses import dataclass

from qudec.workflow.costs import TIMED_SHOTS, time_shot, typical_rate
from qudec.workflow.plan import Job, Plan
from qudec.workflow.progress import unfinished_jobs
from qudec.workflow.tasks import Sweep

TIMING_SECONDS = 6.0  # shared among the sweeps
START_UP_SECONDS = 0.3  # of each job: Python, NumPy and Snakemake's bookkeeping
_BISECTIONS = 6


@dataclass(frozen=True)
class Estimate:
    """The cost of one study, or of all. `remaining_seconds` leaves out finished jobs."""

    study: str
    jobs: int
    seconds: float
    remaining_seconds: float
    memory_mb: int


def _likely_rate(sweep: Sweep, budget: float) -> float:
    """The middle of the window; before the pilot, about where a small lattice starts to fail."""
    if sweep.rates or sweep.window_path.exists():
        rates = sweep.rates_by_size()[sweep.sizes[-1]]
        return rates[len(rates) // 2]
    guess, size = typical_rate(sweep), 16
    if not sweep.allows(size):
        return guess
    batches = int(budget / _BISECTIONS / TIMED_SHOTS / time_shot(sweep, size, guess, budget))
    if not batches:
        return guess
    shots = TIMED_SHOTS * min(batches, 8)
    low, high = 0.0, 2 * guess
    for _ in range(_BISECTIONS):
        p = (low + high) / 2
        events = sweep.method.count(size=size, dimension=sweep.dimension, p=p, seed=0, shots=shots)
        below = events < shots * sweep.method.saturation(sweep.dimension) / 3
        low, high = (p, high) if below else (low, p)
    return (low + high) / 2


def estimate(plan: Plan) -> list[Estimate]:
    """One estimate for each study, then the total, in which shared jobs count once."""
    budget = min(0.5, TIMING_SECONDS / len(plan.series) / 2)
    due = unfinished_jobs(plan)
    due |= {name for name, pilot in plan.pilots.items() if not pilot.sweep.window_path.exists()}
    seconds: dict[str, float] = {}
    by_study: dict[str, list[Job]] = {}
    for series in plan.series:
        sweep, p = series.sweep, _likely_rate(series.sweep, budget)
        for job in (*series.jobs, *([] if sweep.rates else [plan.pilots[sweep.name]])):
            seconds[job.name] = START_UP_SECONDS + sum(
                shots * time_shot(sweep, size, p, budget) for size, shots in job.shots.items()
            )
            by_study.setdefault(series.study, []).append(job)
    everything = [*plan.pilots.values(), *plan.jobs.values()]
    return [
        Estimate(
            study,
            len(jobs),
            sum(seconds[job.name] for job in jobs),
            sum(seconds[job.name] for job in jobs if job.name in due),
            max(job.memory_mb for job in jobs),
        )
        for study, jobs in (*by_study.items(), ("all studies", everything))
    ]
