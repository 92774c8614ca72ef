"""thresholds.csv: one fit for each set of curves in a table of points or of entropies."""

from collections.abc import Iterator
from typing import Any, TextIO

import pandas as pd

from qudec.analysis import readings
from qudec.analysis.counts import Counts, NoThreshold
from qudec.analysis.fit.priors import ENTROPY_DRIFT
from qudec.analysis.fit.settling import Lattice
from qudec.analysis.fit.threshold import ThresholdFit, fit_counts
from qudec.support.files.access import StrPath
from qudec.tables.stored.columns import FORMAT, SERIES_COLUMNS, THRESHOLD_COLUMNS
from qudec.tables.stored.frames import typed_frame, write_table


def fit_thresholds(
    points: pd.DataFrame, entropy: pd.DataFrame | None = None, *, per_round: bool = False
) -> pd.DataFrame:
    """Fit each series. A row without a threshold says why in `status`.

    A series whose points have text in a `conflict` column is refused with that text.
    """
    reading = readings.PER_ROUND if per_round else readings.PER_SHOT
    rows = [key | _row(curves, reading) for key, curves in each_series(points)]
    if entropy is not None:
        rows += [key | _row(curves, readings.ENTROPY) for key, curves in each_series(entropy)]
    return typed_frame(THRESHOLD_COLUMNS, rows)


def write_thresholds(thresholds: pd.DataFrame, target: StrPath | TextIO) -> None:
    """Write the table to a stream, or atomically to a path."""
    write_table(thresholds.reindex(columns=list(THRESHOLD_COLUMNS)), target)


def each_series(table: pd.DataFrame) -> Iterator[tuple[dict[str, Any], pd.DataFrame]]:
    """The cells that name each set of curves, and its rows."""
    names = [name for name in SERIES_COLUMNS if name in table]
    for key, curves in table.groupby(names, dropna=False):
        yield dict(zip(names, key, strict=True)), curves


def series_counts(curves: pd.DataFrame) -> Counts:
    """What the fit sees of one series of points, or of entropies."""
    if "failures" not in curves:
        curves = readings.entropy_as_counts(curves)
    return Counts.pooled(*(curves[name] for name in ("L", "p", "shots", "failures")))


def _row(curves: pd.DataFrame, reading: str) -> dict[str, object]:
    sizes = sorted(set(curves["L"]))
    row: dict[str, object] = {"format": FORMAT, "reading": reading}
    try:
        fit = _fit(curves, reading)
    except NoThreshold as refusal:
        row |= {"status": refusal.status, "note": refusal.note, "direction": refusal.direction}
        row["size_to_add"] = refusal.size_to_add
        row |= dict(zip(("bracket_low", "bracket_high"), refusal.bracket or (), strict=False))
        return row | {"sizes": " ".join(map(str, sizes)), "points": 0}
    notes = list(_notes(fit, sizes))
    if reading == readings.PER_ROUND:
        notes.append(
            f"Rates per shot are taken to saturate at {readings.series_saturation(curves):g}."
        )
    return row | _cells(fit) | {"note": " ".join(notes)}


def _fit(curves: pd.DataFrame, reading: str) -> ThresholdFit:
    if "conflict" in curves and (conflict := curves["conflict"].max()):
        raise NoThreshold("mixed experiments", conflict)
    if reading == readings.PER_ROUND:
        if not (curves["rounds"] >= 1).all():
            raise NoThreshold("no rounds", "Some points have no number of rounds.")
        curves = readings.counts_per_round(curves)
        if curves.empty:
            raise NoThreshold("saturated", "Every rate is near saturation. Lower p.", "lower")
    drift_scale = ENTROPY_DRIFT if reading == readings.ENTROPY else 1.0
    return fit_counts(series_counts(curves), drift_scale, _lattice(curves))


def _lattice(curves: pd.DataFrame) -> Lattice | None:
    """None for a measure, which decodes nothing."""
    cells = curves.reindex(columns=["decoder", "d", "rounds"])
    if "entropy" in curves or (cells["decoder"] == "percolation").any():
        return None
    dimension, rounds = cells["d"].max(), cells["rounds"].max()
    return Lattice(dimension if dimension >= 2 else None, rounds if rounds >= 1 else 1)


def _notes(fit: ThresholdFit, sizes: list[int]) -> Iterator[str]:
    yield from fit.doubts
    if fit.size_to_add:
        yield f"The crossing may not have settled. Add L = {fit.size_to_add}."
    reasons = {
        "too few points near the crossing": [
            size for size in sizes if size not in {*fit.model.ranges, *fit.set_aside}
        ],
        "the other sizes are a better guide": list(fit.set_aside),
    }
    for reason, left_out in reasons.items():
        if left_out:
            yield f"Left out L = {', '.join(map(str, left_out))}: {reason}."


def _cells(fit: ThresholdFit) -> dict[str, object]:
    model = fit.model
    numbers = {name: getattr(model, name) for name in ("threshold", "nu", "mu", "A", "B", "C", "D")}
    for name in ("low", "high", "nu_error", "mu_error", "chi2_dof", "shift", "statistical_error"):
        numbers[name] = getattr(fit, name)
    return {
        # Later digits depend on the machine's linear algebra.
        **{name: float(f"{value:.6g}") for name, value in numbers.items()},
        "status": "ok",
        "mu_determined": "yes" if fit.mu_determined else "no",
        "quality": "poor" if fit.poor else "good",
        "sizes": " ".join(map(str, model.ranges)),
        "points": fit.points,
        "fitted_ranges": model.ranges_text(),
        "formula": model.formula_text(),
        "size_to_add": fit.size_to_add,
    }
