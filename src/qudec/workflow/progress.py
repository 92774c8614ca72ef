"""Compare a plan with the shard files on disk, and tell Snakemake which jobs are still due."""

from collections.abc import Iterator
from pathlib import Path

from qudec.sampling.shards_store import PointStore, require_sound
from qudec.workflow.paths import RECEIPTS
from qudec.workflow.plan import Job, Plan, Series


def load_points(series: Series) -> dict[tuple[int, float], PointStore]:
    """The stored shards of each point, by size and error rate. Empty before the pilot has run."""
    sweep = series.sweep
    if not sweep.rates and not sweep.window_path.exists():
        return {}
    return {
        (size, p): sweep.store(size, p, series.shots[size]).load()
        for size, rates in sweep.rates_by_size().items()
        for p in rates
    }


def _unfinished(series: Series, points: dict[tuple[int, float], PointStore]) -> Iterator[Job]:
    if not points:
        yield from series.jobs
        return
    by_size = series.sweep.rates_by_size()
    for job in series.jobs:
        if any(
            points[portion.size, p].gaps(span)
            for portion in job.portions
            for p in portion.rates(by_size)
            for span in portion.spans()
        ):
            yield job


def unfinished_jobs(plan: Plan) -> set[str]:
    """The names of the jobs that lack shards. A ValueError names any file that cannot count."""
    loaded = [(series, load_points(series)) for series in plan.series]
    require_sound(store for _, points in loaded for store in points.values())
    return {job.name for series, points in loaded for job in _unfinished(series, points)}


def _receipt(name: str, visit: int) -> Path:
    return RECEIPTS / f"{name}.{visit}.done"


def receipts(plan: Plan) -> list[str]:
    """The file to ask of each sampling job.

    A job whose shards went missing after it ran is asked for its next receipt, which makes
    Snakemake run it again. Nothing is changed on disk, so a dry run stays dry.
    """
    unfinished = unfinished_jobs(plan)
    wanted = []
    for name in plan.jobs:
        visits = 0
        while _receipt(name, visits + 1).exists():
            visits += 1
        wanted.append(str(_receipt(name, visits + 1 if name in unfinished else max(visits, 1))))
    return wanted
