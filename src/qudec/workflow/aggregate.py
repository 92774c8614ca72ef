"""Add up the shards that a config asks for, and no others."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from qudec.sampling.shards_store import require_sound
from qudec.support.csvfile import write_csv
from qudec.tables.columns import ENTROPY_COLUMNS, POINT_COLUMNS, TIMING_COLUMNS
from qudec.workflow.points import point_row
from qudec.workflow.records import write_json
from qudec.workflow.series import Series, list_series, models_digest
from qudec.workflow.settings import read_settings


def _rows(series: Series) -> Iterator[dict[str, Any]]:
    points = series.load()
    require_sound(points)
    if not series.is_finished(points):
        raise ValueError(
            f"{series.study} at d = {series.sweep.dimension} lacks shots. Run again to add them."
        )
    for store in points:
        row = point_row(series.study, series.sweep.method, store.point, store.tally)
        yield row | {"seconds": round(store.seconds, 6), "store": store}


def aggregate(
    settings_json: Path, points_csv: Path, timings_csv: Path, entropy_csv: Path, summary_json: Path
) -> None:
    """Write the tables of counts, CPU times and entropies, and a summary for the provenance."""
    all_series = list_series(read_settings(settings_json))
    rows = [row for series in all_series for row in _rows(series)]
    by_shots = sorted(rows, key=lambda row: row["shots"])
    # Studies that share a point or a pilot paid for it once.
    spent = {row["store"].directory: row["seconds"] for row in by_shots}
    piloted = {series.sweep for series in all_series if not series.sweep.rates}
    seconds = {
        "sampling": round(sum(spent.values()), 3),
        "pilots": round(sum(sweep.read_window()["seconds"] for sweep in piloted), 3),
    }
    counts = [row for row in rows if "failures" in row]
    write_csv(points_csv, POINT_COLUMNS, counts)
    write_csv(timings_csv, TIMING_COLUMNS, counts)
    write_csv(entropy_csv, ENTROPY_COLUMNS, [row for row in rows if "entropy" in row])
    summary = {"kernel_seconds": seconds, "models": models_digest(row["store"] for row in rows)}
    write_json(summary_json, json.loads(settings_json.read_bytes()) | summary)
