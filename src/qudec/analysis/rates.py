"""rates.csv: every failure rate, per shot and per round, with its 95% interval."""

import math
from typing import Any

import pandas as pd

from qudec.analysis import readings
from qudec.analysis.fit.table import each_series
from qudec.analysis.suppression.scans import Cells, each_scan
from qudec.sampling.method import MEASURES
from qudec.support.intervals import Interval, rate_interval
from qudec.tables.stored.columns import FORMAT, RATE_COLUMNS, SCORE_RESULTS
from qudec.tables.stored.frames import typed_frame

_PER_SHOT, _PER_ROUND = SCORE_RESULTS[:3], SCORE_RESULTS[3:6]


def failure_rates(points: pd.DataFrame, estimates: pd.DataFrame | None = None) -> pd.DataFrame:
    """A row for each point and estimate, and for each size that has several round counts."""
    rows: list[Cells] = []
    for _, curves in each_series(points[~points["decoder"].isin(list(MEASURES))]):
        top = readings.series_saturation(curves)
        for row in curves[curves["shots"] > 0].to_dict("records"):
            rates = rate_interval(row["failures"], row["shots"])
            share = _rounded(("discarded",), (discarded_share(row["shots"], row["discards"]),))
            rows.append(row | _rates(rates, row["rounds"], top) | share | {"source": "counts"})
    for row in [] if estimates is None else estimates.to_dict("records"):
        top = float(readings.saturation(row["d"], row["observables"]))
        rates = Interval(row["rate"], row["low"], row["high"])
        source = "splitting" if row["status"] == "ok" else f"splitting: {row['status']}"
        rows.append(row | _rates(rates, row["rounds"], top) | {"source": source})
    for series in each_scan(points):
        counts = series.scan.counts
        for size, shots, failures in zip(counts.size, counts.shots, counts.failures, strict=True):
            if size in series.offset_sizes:
                cells = _rounded(_PER_ROUND, rate_interval(failures, shots))
                rows.append(series.key | cells | {"L": size, "p": series.p, "source": "offset fit"})
    return typed_frame(RATE_COLUMNS, [row | {"format": FORMAT} for row in rows])


def with_discards(points: pd.DataFrame) -> pd.DataFrame:
    """The points of the studies that discarded any shot."""
    return points[points["study"].isin(points["study"][points["discards"] > 0])]


def discarded_share(kept: Any, discards: Any) -> Any:
    """Of all the shots. It takes numbers, or columns of them."""
    return discards / (kept + discards)


def _rates(per_shot: Interval, rounds: float, top: float) -> Cells:
    cells = _rounded(_PER_SHOT, per_shot)
    if not math.isnan(rounds):
        cells |= _rounded(_PER_ROUND, readings.per_round(per_shot, rounds, top).tolist())
    return cells


def _rounded(names: tuple[str, ...], values: tuple[float, ...]) -> Cells:
    return {name: float(f"{value:.6g}") for name, value in zip(names, values, strict=True)}
