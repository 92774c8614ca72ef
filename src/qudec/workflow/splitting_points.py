"""The points of studies with `estimator: splitting`, and their table, estimates.csv."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

from qudec.sampling.shards import Tally
from qudec.sampling.shards_store import require_sound
from qudec.sampling.splitting.interval import combined
from qudec.sampling.splitting.run_store import RunStore
from qudec.support.csvfile import write_csv
from qudec.support.fingerprint import digest
from qudec.tables.columns import ESTIMATE_COLUMNS
from qudec.workflow.config import Config
from qudec.workflow.points import point_row
from qudec.workflow.records import read_notes, write_json
from qudec.workflow.settings import read_settings
from qudec.workflow.splitting_jobs import run_store
from qudec.workflow.tasks import Sweep


@dataclass(frozen=True)
class SplittingPoint:
    """Its sweep has one decoder, one size and one error rate."""

    study: str
    sweep: Sweep
    runs: int

    def load(self) -> RunStore:
        return run_store(self.sweep, self.runs).load()


def list_splitting_points(config: Config) -> list[SplittingPoint]:
    return [
        SplittingPoint(study.name, Sweep(method, d, (size,), config.seed, (p,)), study.runs)
        for study in config.splitting
        for method in study.method.members or [study.method]
        for d, size, p in product(study.dimensions, study.sizes, study.rates)
        if method.source.has_point(size, d, p)
    ]


def folders_digest(stores: Iterable[RunStore]) -> str:
    """Changes with a user's model at any of these points, and with the revision of splitting."""
    return digest(" ".join(store.directory.as_posix() for store in stores))


def write_estimates(settings_json: Path, summary_json: Path, estimates_csv: Path) -> None:
    """Write the table, and add the runs to the summary of the counts."""
    points = list_splitting_points(read_settings(settings_json))
    stores = [point.load() for point in points]
    require_sound(stores)
    write_csv(estimates_csv, ESTIMATE_COLUMNS, list(map(_row, points, stores)))
    if stores:
        # Studies that share a point paid for it once.
        spent = {each.directory: each.seconds for each in sorted(stores, key=lambda s: s.runs)}
        summary = read_notes(summary_json)
        summary["kernel_seconds"]["splitting"] = round(sum(spent.values()), 3)
        write_json(summary_json, summary | {"splitting": folders_digest(stores)})


def _row(point: SplittingPoint, store: RunStore) -> dict[str, Any]:
    if not store.is_complete:
        raise ValueError(f"{point.study} lacks runs in {store.directory}. Run again to add them.")
    result = combined([stored.run for stored in store.counted.values()])
    numbers = {name: float(f"{getattr(result, name):.6g}") for name in ("rate", "low", "high")}
    others = {name: getattr(result, name) for name in ("runs", "status", "note", "fewest_faults")}
    cells = point_row(point.study, store.method, store.point, Tally())
    return cells | numbers | others | {"seconds": round(store.seconds, 6)}
