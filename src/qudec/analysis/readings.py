"""Other readings than the failure rate per shot: the rate per round, and the entropy.

A value v ± σ is fitted as the counts that would give the same: v(1 − v)/σ² shots.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from qudec.analysis.model import Floats, Mask

if TYPE_CHECKING:  # `qudec score` needs only the formulas, and pandas is slow to import
    import pandas as pd

PER_SHOT, PER_ROUND, ENTROPY = "per shot", "per round", "entropy"


def saturation(dimension: ArrayLike, observables: ArrayLike) -> Floats:
    """How often a guess fails."""
    return np.asarray(1 - np.asarray(dimension, float) ** -np.asarray(observables, float))


def per_round(rate: ArrayLike, rounds: ArrayLike, top: ArrayLike) -> Floats:
    """The rate per round that compounds to `rate` per shot, if rates saturate at `top`.

    >>> per_round([0.18, 0.5], 2, top=0.5).round(6).tolist()
    [0.1, 0.5]
    """
    with np.errstate(divide="ignore"):
        kept = np.log1p(-np.minimum(np.divide(rate, top), 1))
    return np.asarray(-np.expm1(np.divide(kept, rounds)) * np.asarray(top))


def per_shot(rate: ArrayLike, rounds: ArrayLike, top: ArrayLike) -> Floats:
    """Undo `per_round`."""
    return per_round(rate, 1 / np.asarray(rounds, float), top)


def with_shots_and_noise(points: pd.DataFrame) -> pd.DataFrame:
    """The points that have a rate, and a place on a logarithmic axis of p."""
    return points[(points["shots"] > 0) & (points["p"] > 0)]


def series_saturation(curves: pd.DataFrame) -> float:
    """From d and the observables. A table that omits them gets the fewest that its rates allow."""
    dimension = max(curves["d"].fillna(2).iloc[0], 2)
    if curves["observables"].notna().all():
        return float(saturation(dimension, curves["observables"].max()))
    shots = curves["shots"].clip(lower=1)
    highest = (curves["failures"] / shots - 2 / np.sqrt(shots)).max()
    tops = saturation(dimension, np.arange(1, 30))
    return float(tops[min(np.searchsorted(tops, highest), len(tops) - 1)])


def counts_per_round(curves: pd.DataFrame) -> pd.DataFrame:
    """One series read per round. Points within noise of saturation say nothing of that rate."""
    top = series_saturation(curves)
    curves = curves[curves["shots"] > 0]
    shots, rounds = curves["shots"].to_numpy(float), curves["rounds"].to_numpy(float)
    seen = np.minimum((curves["failures"].to_numpy(float) + 0.5) / (shots + 1), top * (1 - 1e-9))
    error = np.sqrt(seen * (1 - seen) / shots)
    likely = per_round(seen, rounds, top)
    gain = (1 - seen / top) ** (1 / rounds - 1) / rounds
    weight = np.minimum(likely * (1 - likely) / (gain * error) ** 2, 1e18)
    failures = weight * per_round(curves["failures"] / shots, rounds, top)
    is_clear: Mask = seen + 4 * error < top
    return curves.assign(shots=weight, failures=failures)[is_clear]


def entropy_as_counts(entropy: pd.DataFrame) -> pd.DataFrame:
    """Points whose `failures` over `shots` is the entropy. Those without an error are dropped."""
    usable = entropy[(entropy["entropy_error"] > 0) & entropy["entropy"].between(0, 1, "neither")]
    value = usable["entropy"]
    weight = (value * (1 - value) / usable["entropy_error"] ** 2).clip(upper=1e15)
    return usable.assign(shots=weight, failures=weight * value)
