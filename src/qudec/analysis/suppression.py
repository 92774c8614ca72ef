"""suppression.csv: Λ at each p that two or more sizes share. See docs/fitting.md."""

import json
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from qudec.analysis import readings
from qudec.analysis.counts import Counts
from qudec.analysis.decay import NORMAL_95, Decay, errors_below, fit_decay
from qudec.analysis.fit import POOR_FIT
from qudec.analysis.model import Floats
from qudec.analysis.overhead import extrapolated_qudits
from qudec.analysis.thresholds import each_series
from qudec.models.registry import make_code, make_noise
from qudec.sampling.method import MEASURES
from qudec.tables.columns import FORMAT, SERIES_COLUMNS, SUPPRESSION_COLUMNS
from qudec.tables.stored import typed_frame

TARGET_RATE = 1e-12
FEWEST_FAILURES = 10
_CLEAR = 3  # standard errors
_VAGUE = 0.1  # a standard error of ln Λ

Cells = dict[str, Any]


def fit_suppression(points: pd.DataFrame, thresholds: pd.DataFrame) -> pd.DataFrame:
    """One row for each series and p. `thresholds` holds the same series' fits."""
    fitted = {_identity(row): row for row in thresholds.to_dict("records")}
    rows = []
    for key, curves in each_series(points[~points["decoder"].isin(list(MEASURES))]):
        has_rounds = bool((curves["rounds"] >= 1).all())
        top = readings.series_saturation(curves)
        reading = readings.PER_ROUND if has_rounds else readings.PER_SHOT
        for p, group in curves[curves["shots"] > 0].groupby("p"):
            counts = Counts.pooled(*(group[name] for name in ("L", "p", "shots", "failures")))
            if len(counts) < 2:
                continue
            rounds = np.ones(len(counts))
            if has_rounds:
                rounds = group.groupby("L")["rounds"].first().to_numpy(float)
            cells = judge(counts, rounds, top, fitted.get(_identity(key)))
            if cells["status"] == "ok":
                cells["target_qudits"] = _qudits(key, cells["target_size"]) or extrapolated_qudits(
                    curves, cells["target_size"]
                )
            rows.append(key | {"p": p, "reading": reading, "format": FORMAT} | cells)
    return typed_frame(SUPPRESSION_COLUMNS, rows)


def judge(counts: Counts, rounds: Floats, top: float, threshold: dict[Any, Any] | None) -> Cells:
    """The cells of one p: Λ, or why there is none. `threshold` is the series' fitted row."""
    cells: Cells = {"sizes": _listed(counts)}
    enough = counts.failures >= FEWEST_FAILURES
    if refusal := _against_threshold(counts, top, threshold):
        return cells | refusal
    if enough.sum() < 2:
        short = _listed(counts.where(~enough))
        note = f"Two sizes need {FEWEST_FAILURES} failures each. Add shots at L = {short}."
        return cells | _refusal("too few failures", note)
    largest = enough & (counts.size >= counts.size[enough][-2])
    # A rate a round falls with size even above the threshold, because the rounds grow too.
    known_below = threshold is not None and counts.p[0] < threshold["low"]
    below = NORMAL_95
    if not known_below:
        overall = fit_decay(counts)
        if refusal := _against_shots(overall, fit_decay(counts.where(largest))):
            return cells | refusal
        below = errors_below(overall.log_factor / overall.error, _CLEAR)
    decay = fit_decay(counts, rounds, top)
    if decay.log_factor < NORMAL_95 * decay.error:
        return cells | _refusal("near threshold", "The rate does not clearly fall with size.")
    if decay.p_value < POOR_FIT:
        decay = fit_decay(counts.where(largest), rounds[largest], top)
        note = f"L = {cells['sizes']} follow no one exponential; Λ is that of two sizes alone."
        cells["sizes"] = _listed(counts.where(largest))
        return cells | _numbers(decay) | _refusal("not exponential", note)
    target = max(decay.size_for(TARGET_RATE), int(counts.size[0]))
    if len(set(counts.size % 2)) == 1:
        target += (target - int(counts.size[0])) % 2
    note = "Two sizes cannot show whether one exponential holds." if len(counts) == 2 else ""
    return cells | _numbers(decay, below) | {"status": "ok", "note": note, "target_size": target}


def _against_threshold(counts: Counts, top: float, threshold: dict[Any, Any] | None) -> Cells:
    p = counts.p[0]
    highest = counts.rate + _CLEAR * np.sqrt(counts.rate * (1 - counts.rate) / counts.shots)
    if (highest >= top)[counts.failures >= FEWEST_FAILURES].any():
        return _refusal("above threshold", "A rate is within noise of saturation.")
    if threshold is None:
        return {}
    if threshold["status"] == "no threshold":
        return _refusal("above threshold", "These curves have no threshold.")
    if p > threshold["high"] or p >= threshold["bracket_high"]:
        return _refusal("above threshold", "")
    if p >= threshold["low"] or p > threshold["bracket_low"]:
        return _refusal("near threshold", "The threshold may lie below this p.")
    return {}


def _against_shots(overall: Decay, last: Decay) -> Cells:
    """Without a threshold to go by, the rate a shot must fall, up to the largest sizes."""
    if min(decay.log_factor / decay.error for decay in (overall, last)) < -_CLEAR:
        return _refusal("above threshold", "Larger sizes fail more often a shot.")
    if overall.log_factor < _CLEAR * overall.error or last.log_factor < 0:
        status = "too few failures" if overall.error > _VAGUE else "near threshold"
        return _refusal(status, "Larger sizes do not clearly fail less often a shot. Add shots.")
    return {}


def _refusal(status: str, note: str) -> Cells:
    return {"status": status, "note": note}


def _numbers(decay: Decay, below: float = NORMAL_95) -> Cells:
    values = (*decay.interval(below), decay.intercept)
    names = ("lambda", "low", "high", "intercept")
    return {name: float(f"{value:.6g}") for name, value in zip(names, values, strict=True)}


def _qudits(series: Cells, size: int) -> int | None:
    """None for a user's own model, or past the largest code that can be described."""
    with suppress(ValueError, TypeError):
        options = json.loads(series["noise_options"])
        options.pop("rounds", None)  # may be a formula, and adds no qudits
        noise = make_noise(series["noise"], 0.0, **options)
        return noise.num_qudits(make_code(series["code"], size, int(series["d"])))
    return None


def _identity(row: dict[Any, Any]) -> tuple[object, ...]:
    return tuple(None if pd.isna(row[name]) else row[name] for name in SERIES_COLUMNS)


def _listed(counts: Counts) -> str:
    return " ".join(f"{size:g}" for size in counts.size)
