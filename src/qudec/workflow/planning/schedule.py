"""Compare a plan with the shard files on disk, and tell Snakemake which jobs are still due.

Jobs run in stages. The plan gives the first, and a review of the counts gives each later one.
Nothing here changes the disk before `post_jobs`, so a dry run stays dry.
"""

import shutil
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cached_property
from itertools import chain
from pathlib import Path

from qudec.sampling.method import Method
from qudec.sampling.store.data_files import record_unrecorded
from qudec.sampling.store.revisions import is_users
from qudec.sampling.store.shard_files import has_other_revision
from qudec.sampling.store.shards import Point
from qudec.sampling.store.shards_store import PointStore, require_sound
from qudec.support.files.fingerprint import digest
from qudec.workflow.config.settings import settings_text
from qudec.workflow.jobs.packing import SimulationJob
from qudec.workflow.jobs.posted_jobs import Posting, post
from qudec.workflow.jobs.tasks import Sweep
from qudec.workflow.paths import POSTED, RECEIPTS, SHARDS, STAGES
from qudec.workflow.planning.plan import Plan
from qudec.workflow.planning.replay import require_same_results
from qudec.workflow.planning.series import PlannedSeries
from qudec.workflow.records import read_notes


class Survey:
    """What the disk holds of a plan at one moment. A ValueError names files that cannot count."""

    def __init__(self, plan: Plan) -> None:
        self.points = [(series, series.load()) for series in plan.series]
        self.stores = [store for _, points in self.points for store in points]
        require_sound(self.stores)
        self._by_key = {
            (series.sweep.method, series.sweep.is_splitting, store.point, store.goal): store
            for series, points in self.points
            for store in points
        }

    @cached_property
    def unfinished(self) -> list[PlannedSeries]:
        return [series for series, points in self.points if not series.is_finished(points)]

    @property
    def awaits_counts(self) -> bool:
        """Whether a review may find something to do. It never looks at splitting."""
        return any(not series.sweep.is_splitting for series in self.unfinished)

    def is_due(self, job: SimulationJob) -> bool:
        sweep = job.sweep
        if sweep.awaits_pilot:
            return True
        by_size = sweep.rates_by_size()
        for portion in job.portions:
            for p in portion.rates(by_size):
                point = Point(sweep.dimension, portion.size, p, sweep.seed)
                store = self._by_key.get((sweep.method, sweep.is_splitting, point, portion.goal))
                if store and store.gaps(portion.span):
                    return True
        return False

    def receipts(self, jobs: Iterable[SimulationJob]) -> list[str]:
        return [path for job in jobs for path in _receipt(job, self.is_due(job))]


def _receipt(job: SimulationJob, is_due: bool) -> list[str]:
    """The file to ask of a job; none if it has never run and has nothing to do.

    A job that has run but is due again is asked for its next receipt, so that Snakemake runs it.
    """

    def path(visit: int) -> Path:
        return RECEIPTS / f"{job.name}.{visit}.done"

    visits = 0
    while path(visits + 1).exists():
        visits += 1
    if is_due:
        return [str(path(visits + 1))]
    return [str(path(visits))] if visits else []


class Schedule:
    """One run's view of its jobs. Snakemake asks often, and always gets the same answers."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.settings = settings_text(plan.config)
        self.review_inputs: dict[str, list[str]] = {}  # by stage
        self._jobs = plan.pilots | plan.jobs
        self._stage_receipts: dict[str, list[str]] = {}
        self._is_posting = False
        self._is_wanted: dict[str, bool] = {}

    @cached_property
    def at_start(self) -> Survey:
        return Survey(self.plan)

    @cached_property
    def _pilot_receipts(self) -> dict[Sweep, list[str]]:
        pilots = self.plan.pilots.values()
        return {job.sweep: _receipt(job, job.sweep.awaits_pilot) for job in pilots}

    @cached_property
    def _first_receipts(self) -> list[str]:
        pilots = chain(*self._pilot_receipts.values())
        jobs = (job for job in self.plan.jobs.values() if not job.sweep.is_splitting)
        return [*pilots, *self.at_start.receipts(jobs)]

    @cached_property
    def _splitting_receipts(self) -> list[str]:
        """No review waits for these."""
        return self.at_start.receipts(
            job for job in self.plan.jobs.values() if job.sweep.is_splitting
        )

    def posting(self, name: str) -> Posting:
        """A sampling job waits for its pilot, unless the window was there without one."""
        job = self._jobs[name]
        receipt = self._pilot_receipts.get(job.sweep, []) if job.portions else []
        return Posting(job.as_lines(), job.description, job.seconds, job.memory_mb, receipt)

    def post_jobs(self) -> None:
        """Leave the jobs for a cluster's nodes to read, from now on."""
        shutil.rmtree(POSTED, ignore_errors=True)
        self._is_posting = True
        post({name: self.posting(name) for name in self._jobs})

    def files(self, reviewed: Callable[[str], object]) -> list[str]:
        """The receipts and reviews of all stages. `reviewed` raises until a review is in."""
        receipts = self._first_receipts
        files, stage, survey = list(receipts), digest(self.settings), self.at_start
        while self.plan.needs_review:
            stage = digest(" ".join([stage, *receipts]))
            path = STAGES / f"{stage}.json"
            if stage not in self._is_wanted:
                self._is_wanted[stage] = path.exists() or survey.awaits_counts
                self.review_inputs[stage] = receipts
            if not self._is_wanted[stage]:
                break
            reviewed(stage)
            if stage not in self._stage_receipts:
                survey = Survey(self.plan) if self.at_start.awaits_counts else self.at_start
                jobs = {
                    name: SimulationJob.from_record(job) for name, job in read_notes(path).items()
                }
                self._jobs |= jobs
                if self._is_posting:
                    post({name: self.posting(name) for name in jobs})
                self._stage_receipts[stage] = survey.receipts(jobs.values())
            receipts = self._stage_receipts[stage]
            files += [str(path), *receipts]
        return list(dict.fromkeys([*files, *self._splitting_receipts]))

    def revised_methods(self) -> list[str]:
        """Those about to be simulated afresh, beside shards of other code or of another model."""
        fresh = {
            (series.sweep.method, points[0].root if points else SHARDS): None
            for series, points in self.at_start.points
            if not any(store.tally.shots for store in points)
        }
        revised = [method for method, root in fresh if has_other_revision(root, method)]
        revised += [store.method for store in self.at_start.stores if store.is_superseded]
        return [method.description for method in dict.fromkeys(revised)]

    def doubts_about_rounds(self) -> dict[str, str]:
        """By study: why its circuits do not tell their rounds."""
        sweeps = [(series.study, series.sweep) for series in self.plan.series]
        shapes = (
            (study, sweep.method.source.shape(size, sweep.dimension))
            for study, sweep in sweeps
            for size in sweep.sizes
            if sweep.method.source.is_known_by_content
        )
        return {study: shape.doubt for study, shape in shapes if shape.doubt and not shape.rounds}

    def record_data_files(self) -> None:
        """For the points of users' decoders that an earlier version counted."""
        for store in self.at_start.stores:
            if is_users(store.method):
                record_unrecorded(store.directory)

    def replay_stored_shots(self) -> None:
        """Before more are added to those of a user's decoder."""
        stores: dict[tuple[Method, bool], list[PointStore]] = defaultdict(list)
        for series, points in self.at_start.points:
            stores[series.sweep.method, series.sweep.is_splitting] += points
        sweeps = (series.sweep for series in self.at_start.unfinished)
        for key in dict.fromkeys((sweep.method, sweep.is_splitting) for sweep in sweeps):
            require_same_results(stores[key])
