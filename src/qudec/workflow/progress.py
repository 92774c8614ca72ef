"""Compare a plan with the shard files on disk, and tell Snakemake which jobs are still due.

Jobs run in stages. The plan gives the first, and a review of the counts gives each later one.
Nothing here changes the disk before `post_jobs`, so a dry run stays dry.
"""

import shutil
from collections.abc import Callable, Iterable
from functools import cached_property
from itertools import chain
from pathlib import Path

from qudec.sampling.data_files import record_unrecorded
from qudec.sampling.revisions import is_users
from qudec.sampling.shard_files import has_other_revision
from qudec.sampling.shards import Point
from qudec.sampling.shards_store import require_sound
from qudec.sampling.splitting.run_store import FOLDER
from qudec.support.fingerprint import digest
from qudec.workflow.jobs import Job
from qudec.workflow.paths import POSTED, RECEIPTS, SHARDS, STAGES
from qudec.workflow.plan import Plan
from qudec.workflow.posted_jobs import Posting, post
from qudec.workflow.records import read_notes
from qudec.workflow.replay import require_same_counts, require_same_runs
from qudec.workflow.series import Series
from qudec.workflow.settings import settings_text
from qudec.workflow.splitting_jobs import SplittingJob
from qudec.workflow.tasks import Sweep


class Survey:
    """What the disk holds of a plan at one moment. A ValueError names files that cannot count."""

    def __init__(self, plan: Plan) -> None:
        self.points = [(series, series.load()) for series in plan.series]
        require_sound(store for _, points in self.points for store in points)
        self.splitting = [(point, point.load()) for point in plan.splitting]
        self.run_stores = [store for _, store in self.splitting]
        require_sound(self.run_stores)
        self._stores = {
            (series.sweep.method, store.point, store.goal): store
            for series, points in self.points
            for store in points
        }

    @cached_property
    def unfinished(self) -> list[Series]:
        return [series for series, points in self.points if not series.is_finished(points)]

    def is_due(self, job: Job) -> bool:
        sweep = job.sweep
        if sweep.awaits_pilot:
            return True
        by_size = sweep.rates_by_size()
        for portion in job.portions:
            for p in portion.rates(by_size):
                point = Point(sweep.dimension, portion.size, p, sweep.seed)
                store = self._stores.get((sweep.method, point, portion.goal))
                if store and store.gaps(portion.span):
                    return True
        return False

    def receipts(self, jobs: Iterable[Job]) -> list[str]:
        return [path for job in jobs for path in _receipt(job, self.is_due(job))]

    def splitting_receipts(self, jobs: Iterable[SplittingJob]) -> list[str]:
        longest = {
            point.sweep: store
            for point, store in sorted(self.splitting, key=lambda each: each[0].runs)
        }
        return [
            path
            for job in jobs
            for path in _receipt(job, bool(longest[job.sweep].missing(job.runs)))
        ]


def _receipt(job: Job | SplittingJob, is_due: bool) -> list[str]:
    """The file to ask of a job; none if it has never run and has nothing to do.

    A job that has run but is due again is asked for its next receipt, so that Snakemake runs it.
    """

    def path(visit: int) -> Path:
        return RECEIPTS / f"{job.name}.{visit}.done"

    visits = 0
    while path(visits + 1).exists():
        visits += 1
    return [str(path(visits + is_due))] if visits or is_due else []


class Progress:
    """One run's view of its jobs. Snakemake asks often, and always gets the same answers."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.settings = settings_text(plan.config)
        self.review_inputs: dict[str, list[str]] = {}  # by stage
        self._jobs: dict[str, Job | SplittingJob] = {
            **plan.pilots,
            **plan.jobs,
            **plan.splitting_jobs,
        }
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
        return [*pilots, *self.at_start.receipts(self.plan.jobs.values())]

    @cached_property
    def _splitting_receipts(self) -> list[str]:
        """No review waits for these."""
        return self.at_start.splitting_receipts(self.plan.splitting_jobs.values())

    def posting(self, name: str) -> Posting:
        """A sampling job waits for its pilot, unless the window was there without one."""
        job = self._jobs[name]
        waits = isinstance(job, Job) and job.portions
        receipt = self._pilot_receipts.get(job.sweep, []) if waits else []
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
                self._is_wanted[stage] = path.exists() or bool(survey.unfinished)
                self.review_inputs[stage] = receipts
            if not self._is_wanted[stage]:
                break
            reviewed(stage)
            if stage not in self._stage_receipts:
                survey = Survey(self.plan) if self.at_start.unfinished else self.at_start
                jobs = {name: Job.from_record(job) for name, job in read_notes(path).items()}
                self._jobs |= jobs
                if self._is_posting:
                    post({name: self.posting(name) for name in jobs})
                self._stage_receipts[stage] = survey.receipts(jobs.values())
            receipts = self._stage_receipts[stage]
            files += [str(path), *receipts]
        return list(dict.fromkeys([*files, *self._splitting_receipts]))

    def revised_methods(self) -> list[str]:
        """Those about to be simulated afresh, beside shards of other code or of another model."""
        methods = {
            series.sweep.method: None
            for series, points in self.at_start.points
            if not any(store.counted for store in points)
        }
        revised = [method for method in methods if has_other_revision(SHARDS, method)]
        for series, points in self.at_start.points:
            revised += [series.sweep.method] * any(store.is_superseded for store in points)
        for store in self.at_start.run_stores:
            is_revised = not store.counted and has_other_revision(SHARDS / FOLDER, store.method)
            revised += [store.method] * (is_revised or store.is_superseded)
        return [method.description for method in dict.fromkeys(revised)]

    def doubts_about_rounds(self) -> dict[str, str]:
        """By study: why its circuits do not tell their rounds."""
        sweeps = [(each.study, each.sweep) for each in self.plan.series]
        sweeps += [(each.study, each.sweep) for each in self.plan.splitting]
        shapes = (
            (study, sweep.method.source.shape(size, sweep.dimension))
            for study, sweep in sweeps
            for size in sweep.sizes
            if sweep.method.source.is_known_by_content
        )
        return {study: shape.doubt for study, shape in shapes if shape.doubt and not shape.rounds}

    def record_data_files(self) -> None:
        """For the points of users' decoders that an earlier version counted."""
        for series, points in self.at_start.points:
            for store in points if is_users(series.sweep.method) else ():
                record_unrecorded(store.directory)
        for runs in self.at_start.run_stores:
            if is_users(runs.method):
                record_unrecorded(runs.directory)

    def replay_stored_shots(self) -> None:
        """Before more are added to those of a user's decoder."""
        for method in dict.fromkeys(series.sweep.method for series in self.at_start.unfinished):
            own = (
                points for series, points in self.at_start.points if series.sweep.method == method
            )
            require_same_counts(method, chain(*own))
        stores = self.at_start.run_stores
        for method in dict.fromkeys(store.method for store in stores if not store.is_complete):
            require_same_runs(method, [store for store in stores if store.method == method])
