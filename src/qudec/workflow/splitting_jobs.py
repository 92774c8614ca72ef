"""The jobs of studies with `estimator: splitting`. A job makes some runs of one point."""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from qudec.sampling.shards import Point
from qudec.sampling.shards_store import require_sound
from qudec.sampling.splitting.run_store import RunStore
from qudec.sampling.splitting.tuning import planting_bytes
from qudec.support.fingerprint import digest, require_fresh_kernels
from qudec.workflow.jobs import Job, job_count
from qudec.workflow.paths import SHARDS
from qudec.workflow.plugins import use_plugin_folders
from qudec.workflow.records import write_json
from qudec.workflow.tasks import Sweep


@dataclass(frozen=True)
class SplittingJob:
    """Its sweep has one size and one error rate."""

    sweep: Sweep
    runs: range
    seconds: float

    @cached_property
    def name(self) -> str:
        return f"{self.sweep.name}/{digest(self._runs_json)}"

    @property
    def memory_mb(self) -> int:
        point = point_of(self.sweep)
        detectors = self.sweep.method.detectors(point.size, point.dimension)
        planting = planting_bytes(detectors, point.dimension) // 10**6
        return Job(self.sweep, self.seconds).memory_mb + planting

    @property
    def description(self) -> str:
        point = f"{Job(self.sweep, self.seconds).description}, p = {point_of(self.sweep).p}"
        return f"{point}, runs {self.runs.start} to {self.runs.stop - 1} of splitting"

    def as_lines(self) -> str:
        return f"{self.sweep.as_json()}\n{self._runs_json}"

    @property
    def _runs_json(self) -> str:
        return json.dumps({"runs": [self.runs.start, self.runs.stop]})


def point_of(sweep: Sweep) -> Point:
    assert sweep.rates
    return Point(sweep.dimension, sweep.sizes[0], sweep.rates[0], sweep.seed)


def run_store(sweep: Sweep, runs: int) -> RunStore:
    return RunStore(SHARDS, sweep.method, point_of(sweep), runs)


def pack_runs(sweep: Sweep, runs: int, run_seconds: float) -> list[SplittingJob]:
    """Each job repeats the pilot, so it gets two runs or more."""
    jobs = max(min(job_count(runs * run_seconds), runs // 2), 1)
    spans = (range(job * runs // jobs, (job + 1) * runs // jobs) for job in range(jobs))
    return [SplittingJob(sweep, span, len(span) * run_seconds) for span in spans]


def make_runs(sweep_json: str, runs_json: str, receipt: Path) -> None:
    """Make and store those of a job's runs that are missing, then leave a receipt."""
    use_plugin_folders()
    require_fresh_kernels()
    runs = range(*json.loads(runs_json)["runs"])
    store = run_store(Sweep.from_json(sweep_json), runs.stop).load()
    require_sound([store])
    seconds = 0.0
    for number in store.missing(runs):
        stored = store.simulate(number)
        store.write(number, stored)
        seconds += stored.seconds
        print(f"{store.directory}: run {number}", flush=True)
    write_json(receipt, {"seconds": seconds})
