"""suppression.csv: Λ at each p that two or more sizes share. See docs/tables.md."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from qudec.analysis.fit.threshold import POOR_FIT
from qudec.analysis.model import Floats
from qudec.analysis.qudit_count import qudits_at
from qudec.analysis.suppression.decay import NORMAL_95, Decay, Scan, errors_below, fit_decay
from qudec.analysis.suppression.extrapolation import Projection, size_reaching, whole_size
from qudec.analysis.suppression.scans import Cells, SeriesAtP, each_scan, experiment, identity
from qudec.tables.stored.columns import FORMAT, SERIES_COLUMNS, SUPPRESSION_COLUMNS
from qudec.tables.stored.frames import typed_frame

TARGET_RATE = 1e-12
FEWEST_FAILURES = 10
TOO_FEW = "too few failures"
TOO_HIGH = ("near threshold", "above threshold")
_WORTH_OF_AN_ESTIMATE = 2  # failures: an interval of a factor 4 either way
_CLEAR = 3  # standard errors
_VAGUE = 0.1  # a standard error of ln Λ


class LambdaFit(NamedTuple):
    """The cells that give Λ or say why there is none, and with a Λ the rate at any size."""

    cells: Cells
    projection: Projection | None = None


def fit_suppression(
    points: pd.DataFrame,
    thresholds: pd.DataFrame,
    estimates: pd.DataFrame | None = None,
    target: float = TARGET_RATE,
) -> pd.DataFrame:
    """One row for each series and p, the most useful first. `thresholds` holds the series' fits."""
    check_target(target)
    rows = []
    for series, (cells, projection) in each_verdict(points, thresholds, estimates):
        row: Cells = {"p": series.p, "reading": series.reading, "format": FORMAT}
        row |= series.key | cells
        if projection and projection.line:
            row |= _target_cells(series, projection, projection.line, target)
            if math.isnan(row["target_size_high"]):
                row["note"] += (
                    " The target lies too far from these sizes: do not quote target_size."
                )
        rows.append(row | {"target": target, "note": row["note"].strip()})
    table = typed_frame(SUPPRESSION_COLUMNS, rows)
    rank = table["status"].isin(TOO_HIGH) * 1 + table["lambda"].isna()
    ranked = table.assign(rank=rank + table["target_size_high"].isna())
    order = ranked.sort_values(["rank", *SERIES_COLUMNS, "p"]).index
    return table.loc[order].reset_index(drop=True)


def check_target(target: float) -> None:
    if not 1e-100 <= target <= 0.1:
        raise ValueError(f"the target is {target:g}, but must be a rate from 1e-100 to 0.1.")


def dimension_of(key: Cells) -> int:
    """0 if the table does not give it."""
    return 0 if pd.isna(key["d"]) else int(key["d"])


def each_verdict(
    points: pd.DataFrame,
    thresholds: pd.DataFrame,
    estimates: pd.DataFrame | None,
    *,
    join_studies: bool = False,
) -> Iterator[tuple[SeriesAtP, LambdaFit]]:
    """Judge each scan of two or more sizes. `join_studies` is that of `each_scan`."""
    fits = defaultdict(list)
    for row in thresholds.to_dict("records"):
        fits[experiment(row)].append(row)
    for series in each_scan(points, estimates, join_studies=join_studies):
        if len(series.offset_sizes) == len(series.scan.counts) == 1:
            continue
        own = set(map(identity, series.members))
        related = [row for name in set(map(experiment, series.members)) for row in fits[name]]
        verdict = judge(
            series.scan,
            [row for row in related if identity(row) in own],
            [row for row in related if identity(row) not in own and row["status"] == "ok"],
        )
        if series.conflict:
            verdict = LambdaFit(
                _sizes(series.scan) | _refusal("mixed experiments", series.conflict)
            )
        verdict.cells["note"] = " ".join([*series.notes, verdict.cells["note"]]).strip()
        yield series, verdict


def judge(scan: Scan, fits: Sequence[Cells] = (), others: Sequence[Cells] = ()) -> LambdaFit:
    """`fits` are rows of thresholds.csv for these counts; those of `others` can only rule Λ out."""
    counts, cells = scan.counts, _sizes(scan)
    enough = counts.failures >= np.where(scan.estimated, _WORTH_OF_AN_ESTIMATE, FEWEST_FAILURES)
    if len(counts) < 2:
        return LambdaFit(cells | _refusal(TOO_FEW, "Fewer than two sizes have a rate."))
    if refusal := _against_threshold(scan, [*fits, *others]):
        return LambdaFit(cells | refusal)
    if enough.sum() < 2:
        short = _listed(counts.size[~enough])
        note = f"Two sizes need {FEWEST_FAILURES} failures each. Add shots at L = {short}."
        return LambdaFit(cells | _refusal(TOO_FEW, note))
    largest = scan.where(enough & (counts.size >= counts.size[enough][-2]))
    below = NORMAL_95
    # A rate per round falls with size even above the threshold, because the rounds grow too.
    if not any(counts.p[0] < fit["low"] for fit in fits):
        overall = fit_decay(scan.by_shot())
        if refusal := _against_shots(overall, fit_decay(largest.by_shot())):
            return LambdaFit(cells | refusal)
        below = errors_below(overall.log_factor / overall.error, _CLEAR)
    decay = fit_decay(scan)
    if decay.log_factor < NORMAL_95 * decay.error:
        note = "The rate does not clearly fall with size."
        return LambdaFit(cells | _refusal("near threshold", note))
    if decay.p_value < POOR_FIT:
        note = f"L = {cells['sizes']} follow no one exponential; Λ is that of two sizes alone."
        cells = _sizes(largest) | _numbers(fit_decay(largest)) | _refusal("not exponential", note)
        return LambdaFit(cells, Projection(scan, None))
    note = "Two sizes cannot show whether one exponential holds." if len(counts) == 2 else ""
    cells |= _numbers(decay, below) | {"status": "ok", "note": note}
    return LambdaFit(cells, Projection(scan, decay))


def _target_cells(series: SeriesAtP, projection: Projection, line: Decay, target: float) -> Cells:
    run = series.scan.counts.size
    value = max(line.size_for(target), run[0])
    reach = size_reaching(target, [projection], dimension_of(series.key))
    low, high = reach.interval()
    low, high = min(low, value), max(high, value) if reach.is_bounded else math.inf
    cells = {}
    for end, size in (("", value), ("_low", low), ("_high", high)):
        cells[f"target_size{end}"] = whole = whole_size(size, run)
        cells[f"target_qudits{end}"] = qudits_at(series.key, series.curves, whole)
    return cells


def _against_threshold(scan: Scan, fits: Sequence[Cells]) -> Cells:
    counts, p = scan.counts, scan.counts.p[0]
    highest = counts.rate + _CLEAR * np.sqrt(counts.rate * (1 - counts.rate) / counts.shots)
    if (highest >= scan.top)[counts.failures >= FEWEST_FAILURES].any():
        return _refusal("above threshold", "A rate is within noise of saturation.")
    if any(fit["status"] == "no threshold" for fit in fits):
        return _refusal("above threshold", "These curves have no threshold.")
    if any(p > fit["high"] or p >= fit["bracket_high"] for fit in fits):
        return _refusal("above threshold", "")
    if any(p >= fit["low"] or p > fit["bracket_low"] for fit in fits):
        return _refusal("near threshold", "The threshold may lie below this p.")
    return {}


def _against_shots(overall: Decay, last: Decay) -> Cells:
    """Without a threshold to go by, the rate per shot must fall, up to the largest sizes."""
    if min(decay.log_factor / decay.error for decay in (overall, last)) < -_CLEAR:
        return _refusal("above threshold", "Larger sizes fail more often per shot.")
    if overall.log_factor < _CLEAR * overall.error or last.log_factor < 0:
        status = TOO_FEW if overall.error > _VAGUE else "near threshold"
        return _refusal(status, "Larger sizes do not clearly fail less often per shot. Add shots.")
    return {}


def _refusal(status: str, note: str) -> Cells:
    return {"status": status, "note": note}


def _numbers(decay: Decay, below: float = NORMAL_95) -> Cells:
    values = (*decay.interval(below), decay.intercept)
    names = ("lambda", "low", "high", "intercept")
    return {name: float(f"{value:.6g}") for name, value in zip(names, values, strict=True)}


def _sizes(scan: Scan) -> Cells:
    sizes = scan.counts.size
    return {"sizes": _listed(sizes), "estimated_sizes": _listed(sizes[scan.estimated])}


def _listed(sizes: Floats) -> str:
    return " ".join(f"{size:g}" for size in sizes)
