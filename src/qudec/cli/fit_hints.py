"""What else a table shows where its rates per shot give no threshold."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from qudec.analysis.fit.table import each_series, fit_thresholds
from qudec.analysis.suppression.scans import identity
from qudec.analysis.suppression.table import fit_suppression


def hints(points: pd.DataFrame, thresholds: pd.DataFrame) -> Iterator[tuple[Any, str]]:
    """The index of a row of `thresholds`, and the option that would give its series an answer."""
    series = {identity(key): curves for key, curves in each_series(points)}
    refused = thresholds[~thresholds["status"].isin(["ok", "one size", "mixed experiments"])]
    for index, row in refused.to_dict("index").items():
        curves = series[identity(row)]
        if hint := _per_round(curves) or _suppression(curves, refused.loc[[index]]):
            yield index, hint


def _per_round(curves: pd.DataFrame) -> str:
    has_rounds = curves["rounds"].notna().all()
    if not has_rounds and curves["noise"].iloc[0]:  # qudec's own tables would give them
        return ""
    guessed = curves if has_rounds else curves.assign(rounds=curves["L"])
    (fit,) = fit_thresholds(guessed, per_round=True).to_dict("records")
    if fit["status"] != "ok":
        return ""
    crossing = f"rates per round cross near p = {fit['threshold']:.3g}"
    if has_rounds:
        return f"The {crossing}: add --per-round."
    return f"If a shot has L rounds, the {crossing}: add --per-round --rounds-key L."


def _suppression(curves: pd.DataFrame, threshold: pd.DataFrame) -> str:
    factors = fit_suppression(curves, threshold).dropna(subset="lambda")
    if factors.empty:
        return ""
    if curves["rounds_key"].iloc[0] or len(factors) > 1:
        return "The rates fall with size: add --lambda for the suppression factor Λ."
    value, p = factors["lambda"].iloc[0], factors["p"].iloc[0]
    return f"The rates fall with size, by Λ = {value:.3g} at p = {p:g}: add --lambda for its table."
