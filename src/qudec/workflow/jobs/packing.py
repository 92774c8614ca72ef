"""Pack shots into jobs of similar length.

The cut follows a rough timing. It decides which job simulates a shot, and never which errors
that shot has.
"""

import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from qudec.sampling.rare_failures.tuning import injection_bytes
from qudec.sampling.store.shards_store import expected_files
from qudec.sampling.window.pilot import BATCH
from qudec.support.files.fingerprint import digest
from qudec.workflow.jobs.tasks import Portion, Sweep

JOB_SECONDS = (20.0, 1800.0)  # long beside a job's start-up, short beside a cluster's time limit
JOBS_PER_SWEEP = 24  # within those bounds: enough to leave no core idle at the end
INTERPRETER_MB = 400  # Python with NumPy, and on a cluster the Snakemake that starts it
LEAST_RUNS = 2  # of splitting in a job, since each job repeats the pilot of splitting

# Shots to simulate, and the CPU seconds of one of them.
Work = Sequence[tuple[Portion, float]]


@dataclass(frozen=True)
class SimulationJob:
    """A pilot if it has no portions, else a sampling job."""

    sweep: Sweep
    seconds: float
    portions: tuple[Portion, ...] = ()

    @cached_property
    def portions_json(self) -> str:
        return json.dumps(self.portions, separators=(",", ":"))

    @cached_property
    def name(self) -> str:
        return f"{self.sweep.name}/{digest(self.portions_json) if self.portions else 'pilot'}"

    @property
    def sizes(self) -> Sequence[int]:
        return sorted({portion.size for portion in self.portions}) or self.sweep.sizes

    @cached_property
    def memory_mb(self) -> int:
        sweep = self.sweep
        working = max(sweep.method.memory_bytes(size, sweep.dimension) for size in self.sizes)
        memory = INTERPRETER_MB + math.ceil(1.25 * working / 1e6)
        if sweep.is_splitting:
            detectors = sweep.method.detectors(sweep.sizes[0], sweep.dimension)
            memory += injection_bytes(detectors, sweep.dimension) // 10**6
        return memory

    @property
    def description(self) -> str:
        sweep, sizes = self.sweep, ", ".join(map(str, self.sizes))
        text = f"{sweep.method.description}, d = {sweep.dimension}, L = {sizes}"
        if sweep.is_splitting and sweep.rates:
            runs = self.portions[0].span
            text += f", p = {sweep.rates[0]}, runs {runs[0]} to {runs[-1]} of splitting"
        return text

    def as_lines(self) -> str:
        """The job's standard input: an argument could not hold a long list of error rates."""
        return f"{self.sweep.as_json()}\n{self.portions_json}"

    def as_record(self) -> dict[str, Any]:
        return {"lines": self.as_lines(), "seconds": self.seconds}

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> "SimulationJob":
        sweep, portions = record["lines"].split("\n")
        parts = tuple(map(Portion._make, json.loads(portions)))
        return cls(Sweep.from_json(sweep), record["seconds"], parts)


def total_seconds(work: Work) -> float:
    return sum((portion.stop - portion.start) * cost for portion, cost in work)


def job_count(seconds: float) -> int:
    """About how many jobs `pack` makes of so much work."""
    return math.ceil(seconds / min(max(seconds / JOBS_PER_SWEEP, JOB_SECONDS[0]), JOB_SECONDS[1]))


def file_count(sweep: Sweep, shots: int, cost: float) -> int:
    """About how many files a point's shots fill. Each run of splitting has its own."""
    return shots if sweep.is_splitting else expected_files(shots * cost)


def pack(sweep: Sweep, work: Work) -> Iterator[SimulationJob]:
    """Cut the work into jobs of about equal length."""
    total = total_seconds(work)
    length = total / max(job_count(total), 1)
    step = LEAST_RUNS if sweep.is_splitting else BATCH
    portions: list[Portion] = []
    seconds = 0.0
    for whole, cost in work:
        start = whole.start
        while start < whole.stop:
            stop = min(whole.stop, start + step * math.ceil((length - seconds) / (step * cost)))
            portions.append(whole._replace(start=start, stop=stop))
            seconds += (stop - start) * cost
            start = stop
            if seconds >= length:
                yield SimulationJob(sweep, seconds, tuple(portions))
                portions, seconds = [], 0.0
    if portions:
        yield SimulationJob(sweep, seconds, tuple(portions))
