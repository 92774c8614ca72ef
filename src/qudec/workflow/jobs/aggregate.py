"""Add up the shards that a config asks for, and no others."""

import json
from collections import defaultdict
from pathlib import Path
from typing import Any

from qudec.sampling.rare_failures.run_store import RunStore
from qudec.sampling.store.shards_store import PointStore, require_sound
from qudec.support.files.csvfile import write_csv
from qudec.tables.stored import columns
from qudec.workflow.config.settings import read_settings
from qudec.workflow.jobs.points import comparison_rows, estimate_row, point_rows
from qudec.workflow.planning.series import PlannedSeries, list_series, models_digest
from qudec.workflow.records import write_json


def _finished_points(series: PlannedSeries) -> list[PointStore]:
    points = series.load()
    require_sound(points)
    if not series.is_finished(points):
        raise ValueError(
            f"{series.study} at d = {series.sweep.dimension} lacks shots. Run again to add them."
        )
    return points


def _spent_seconds(stores: list[PointStore]) -> float:
    """Studies that share a point paid for it once."""
    by_shots = sorted(stores, key=lambda store: store.tally.shots)
    return round(sum({store.directory: store.seconds for store in by_shots}.values()), 3)


def _count_rows(study: str, points: list[PointStore]) -> list[dict[str, Any]]:
    """All points of the first decoder, then all of the next."""
    by_point = [
        [
            {"seconds": round(store.seconds, 6)} | row
            for row in point_rows(study, store.method, store.point, store.tally)
        ]
        for store in points
    ]
    return [row for of_decoder in zip(*by_point, strict=True) for row in of_decoder]


def aggregate(
    settings_json: Path,
    points_csv: Path,
    timings_csv: Path,
    entropy_csv: Path,
    summary_json: Path,
    comparisons_csv: Path,
    estimates_csv: Path,
) -> None:
    """Write the tables of measurements, and a summary of the run."""
    all_series = list_series(read_settings(settings_json))
    counted: list[PointStore] = []
    split: list[PointStore] = []
    rows, estimates = [], []
    ratios: list[dict[str, Any]] = []
    marks: dict[str, set[str]] = defaultdict(set)
    for series in all_series:
        points = _finished_points(series)
        marks[series.study] |= {store.method.point_revision(store.point) for store in points}
        if isinstance(points[0], RunStore):
            split += points
            estimates.append(estimate_row(series.study, points[0]))
            continue
        counted += points
        rows += _count_rows(series.study, points)
        for store in points:
            ratios += comparison_rows(series.study, store.method, store.point, store.tally)
    counts = [row for row in rows if "failures" in row]
    write_csv(points_csv, columns.POINT_COLUMNS, counts)
    write_csv(timings_csv, columns.TIMING_COLUMNS, counts)
    write_csv(entropy_csv, columns.ENTROPY_COLUMNS, [row for row in rows if "entropy" in row])
    write_csv(comparisons_csv, columns.COMPARISON_COLUMNS, ratios)
    write_csv(estimates_csv, columns.ESTIMATE_COLUMNS, estimates)

    piloted = {series.sweep for series in all_series if not series.sweep.rates}
    seconds = {
        "sampling": _spent_seconds(counted),
        "pilots": round(sum(sweep.read_window()["seconds"] for sweep in piloted), 3),
    }
    if split:
        seconds["splitting"] = _spent_seconds(split)
    summary = {"kernel_seconds": seconds, "models": models_digest([*counted, *split])}
    settings = json.loads(settings_json.read_bytes())
    # So that sinter never adds these counts to those of a release that counted otherwise.
    summary["revisions"] = {
        study: "-".join([revision, *sorted(marks[study] - {""})])
        for study, revision in settings["revisions"].items()
    }
    write_json(summary_json, settings | summary)
