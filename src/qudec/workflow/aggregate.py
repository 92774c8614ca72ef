"""Add up the shards that a config asks for, and no others."""

import json
from pathlib import Path

from qudec.sampling.shards_store import PointStore, require_sound
from qudec.support.csvfile import write_csv
from qudec.tables.columns import COMPARISON_COLUMNS, ENTROPY_COLUMNS, POINT_COLUMNS, TIMING_COLUMNS
from qudec.workflow.points import comparison_rows, point_rows
from qudec.workflow.records import write_json
from qudec.workflow.series import Series, list_series, models_digest
from qudec.workflow.settings import read_settings


def _finished_points(series: Series) -> list[PointStore]:
    points = series.load()
    require_sound(points)
    if not series.is_finished(points):
        raise ValueError(
            f"{series.study} at d = {series.sweep.dimension} lacks shots. Run again to add them."
        )
    return points


def aggregate(
    settings_json: Path,
    points_csv: Path,
    timings_csv: Path,
    entropy_csv: Path,
    summary_json: Path,
    comparisons_csv: Path | None = None,
) -> None:
    """Write the tables of counts, CPU times, entropies and ratios, and a summary of the run."""
    all_series = list_series(read_settings(settings_json))
    stores, rows, ratios = [], [], []
    for series in all_series:
        points = _finished_points(series)
        cells = [(series.study, series.sweep.method, store.point, store.tally) for store in points]
        by_point = [
            [{"seconds": round(store.seconds, 6)} | row for row in point_rows(*each)]
            for store, each in zip(points, cells, strict=True)
        ]
        stores += points
        rows += [row for of_decoder in zip(*by_point, strict=True) for row in of_decoder]
        ratios += [row for each in cells for row in comparison_rows(*each)]
    by_shots = sorted(stores, key=lambda store: store.tally.shots)
    # Studies that share a point or a pilot paid for it once.
    spent = {store.directory: round(store.seconds, 6) for store in by_shots}
    piloted = {series.sweep for series in all_series if not series.sweep.rates}
    seconds = {
        "sampling": round(sum(spent.values()), 3),
        "pilots": round(sum(sweep.read_window()["seconds"] for sweep in piloted), 3),
    }
    counts = [row for row in rows if "failures" in row]
    write_csv(points_csv, POINT_COLUMNS, counts)
    write_csv(timings_csv, TIMING_COLUMNS, counts)
    write_csv(entropy_csv, ENTROPY_COLUMNS, [row for row in rows if "entropy" in row])
    if comparisons_csv:
        write_csv(comparisons_csv, COMPARISON_COLUMNS, ratios)
    summary = {"kernel_seconds": seconds, "models": models_digest(stores)}
    write_json(summary_json, json.loads(settings_json.read_bytes()) | summary)
