"""What in a run needs attention, and what to run next for it."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from qudec.plots.common.selection import Row

WIDE = 0.05  # half an interval, as a share of its threshold


class Concern(NamedTuple):
    problem: str
    step: str
    note: str = ""


class Item(NamedTuple):
    study: str
    places: list[str]
    concern: Concern


def attention(thresholds: pd.DataFrame, factors: pd.DataFrame) -> list[Item]:
    """One item for each study and concern, with the dimensions and values of p that share it."""
    places: dict[tuple[str, Concern], list[str]] = {}
    for study, place, concern in _concerns(thresholds, factors):
        places.setdefault((study, concern), []).append(place)
    return [Item(study, where, concern) for (study, concern), where in places.items()]


def doubtful_estimates(estimates: pd.DataFrame) -> Iterator[Item]:
    """One item for each study and status of splitting that is not ok."""
    for (study, status), rows in estimates[estimates["status"] != "ok"].groupby(
        ["study", "status"]
    ):
        problem = f"Splitting: {status}. Λ and the overhead leave these rates out."
        yield Item(
            str(study), _places(rows), Concern(problem, "See the notes under Rare failures.")
        )


def all_discarded(points: pd.DataFrame) -> Iterator[Item]:
    """One item for each study with points at which no shot was kept."""
    step = "Raise shots, lower min_gap, or mark fewer detectors."
    for study, rows in points[points["shots"] == 0].groupby("study"):
        yield Item(str(study), _places(rows), Concern("Every shot was discarded.", step))


def _places(rows: pd.DataFrame) -> list[str]:
    points = rows.drop_duplicates(["d", "L", "p"]).to_dict("records")
    return [f"d = {r['d']}, L = {r['L']} at p = {100 * r['p']:g}%" for r in points]


def _concerns(
    thresholds: pd.DataFrame, factors: pd.DataFrame
) -> Iterator[tuple[str, str, Concern]]:
    with_factor = {(r["study"], r["d"]) for r in factors.to_dict("records") if r["lambda"] > 0}
    rows = thresholds.to_dict("records")
    for row in (row for row in rows if row["status"] != "ok"):
        # A study that stays below threshold for the sake of Λ lacks nothing.
        meant = (row["study"], row["d"]) in with_factor and row["direction"] in ("higher", "")
        if not meant:
            yield row["study"], f"d = {row['d']}", _no_threshold(row)
    for row in factors.to_dict("records"):
        if row["status"] != "ok":
            yield row["study"], f"d = {row['d']} at p = {100 * row['p']:g}%", _no_factor(row)
    for row in rows:
        if row["status"] == "ok" and (concern := _weak_threshold(row)):
            yield row["study"], f"d = {row['d']}", concern


def _no_threshold(row: Row) -> Concern:
    steps = {
        "lower": "Add lower values of p.",
        "higher": "Add higher values of p.",
        "wider": "Widen the range of p on both sides, or raise shots.",
        "between": f"Add values of p between {row['bracket_low']:g} and {row['bracket_high']:g}.",
    }
    step = _larger_size(row) if row["size_to_add"] > 0 else steps.get(row["direction"], "")
    return Concern(f"No threshold: {row['status']}.", step, row["note"])


def _larger_size(row: Row) -> str:
    if not row["size_to_add"] > 0:  # an older table names none
        return "Add a larger size."
    size = int(row["size_to_add"])
    return f"Add L = {size} to sizes, or set max_size to {size} or more."


def _no_factor(row: Row) -> Concern:
    steps = {
        "too few failures": "Raise shots, and max_failures if it is set.",
        "not exponential": "Add a larger size, and drop the smallest.",
    }
    return Concern(f"Λ: {row['status']}.", steps.get(row["status"], ""), row["note"])


def _weak_threshold(row: Row) -> Concern | None:
    if len(row["sizes"].split()) == 2:
        return Concern("Only two sizes are fitted, so the drift is assumed.", _larger_size(row))
    if row["quality"] == "poor":
        return Concern("The model fits badly, so the interval is widened.", _larger_size(row))
    if row["size_to_add"] > 0:
        problem = "The crossing may not have settled; the note in thresholds.csv says why."
        return Concern(problem, _larger_size(row))
    half = (row["high"] - row["low"]) / 2
    if half > WIDE * row["threshold"]:
        from_drift = 2 * row["statistical_error"] < half / 2
        step = "Add a larger size." if from_drift else "Raise shots, or add a larger size."
        return Concern(f"The interval is wider than ±{WIDE:.0%} of the threshold.", step)
    return None
