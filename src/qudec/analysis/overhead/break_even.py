"""Where a code of one size fails as often as the unencoded qudits that it replaces."""

import json
import math
from typing import Any

import numpy as np
import pandas as pd

from qudec.analysis import readings
from qudec.analysis.fit.table import each_series
from qudec.analysis.model import Floats
from qudec.analysis.qudit_count import logical_qudits
from qudec.models.registry import NOISES, is_memory
from qudec.sampling.method import MEASURES
from qudec.support.intervals import rate_interval
from qudec.tables.stored.columns import BREAK_EVEN_COLUMNS, FORMAT
from qudec.tables.stored.frames import typed_frame


def unencoded_rate(p: Any, qudits: int) -> Floats:
    """The chance that any of these qudits suffers an error, in one round.

    >>> unencoded_rate([0.1], 2).round(2).tolist()
    [0.19]
    """
    return np.asarray(1 - (1 - np.asarray(p, float)) ** qudits)


def break_even(points: pd.DataFrame) -> pd.DataFrame:
    """One row for each memory of one size, with a built-in noise and several values of p."""
    rows = []
    for key, curve in each_series(points[~points["decoder"].isin(list(MEASURES))]):
        if has_break_even(curve):
            rows.append(key | break_even_cells(curve) | {"format": FORMAT})
    return typed_frame(BREAK_EVEN_COLUMNS, rows)


def has_break_even(curve: pd.DataFrame) -> bool:
    """It must be a memory, and p the chance of an error.

    The p of decoherence is a time, and a user's is anything.
    """
    noise, options = curve[["noise", "noise_options"]].iloc[0]
    if noise not in NOISES.keys() - {"decoherence"} or not is_memory(noise, json.loads(options)):
        return False
    usable = readings.with_shots_and_noise(curve)
    return curve["L"].nunique() == 1 < usable["p"].nunique() and not curve["observables"].hasnans


def break_even_cells(curve: pd.DataFrame) -> dict[str, Any]:
    """`low` and `high` are sampled values of p that lie clearly on either side.

    So they hold however the curve bends between its points.
    """
    qudits, top = logical_qudits(curve), readings.series_saturation(curve)
    has_rounds = bool((curve["rounds"] >= 1).all())
    rounds = float(curve["rounds"].iloc[0]) if has_rounds else 1.0
    counts = readings.with_shots_and_noise(curve).groupby("p")[["failures", "shots"]].sum()
    p = counts.index.to_numpy(float)
    ends = np.array([rate_interval(*pair) for pair in counts.itertuples(index=False)])[:, -2:].T
    rate, least, most = readings.per_round([counts.failures / counts.shots, *ends], rounds, top)
    bare = unencoded_rate(p, qudits)
    cells = {"L": curve["L"].iloc[0], "logical_qudits": qudits}
    cells["reading"] = readings.PER_ROUND if has_rounds else readings.PER_SHOT
    is_worse = least > bare
    first_worse = int(is_worse.argmax()) if is_worse.any() else len(p)
    # Past `top`, even a guess would seem to beat the unencoded qudits.
    better = np.flatnonzero(((most < bare) & (bare < top))[:first_worse])
    low = {"low": p[better[-1]]} if better.size else {}
    high = {"high": p[first_worse]} if is_worse.any() else {}
    if not (low and high):
        status = "add a higher p" if low else "add a lower p" if high else "add shots"
        return cells | low | high | {"status": status}
    between = slice(better[-1], first_worse + 1)
    excess = np.log(np.maximum(rate, 0.5 / counts.shots.to_numpy() / rounds) / bare)[between]
    estimate = math.exp(np.interp(0, np.maximum.accumulate(excess), np.log(p[between])))
    return cells | low | high | {"break_even": float(f"{estimate:.3g}"), "status": "ok"}
