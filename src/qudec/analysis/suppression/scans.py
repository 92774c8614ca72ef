"""Gather all that the tables know about the sizes of one series at one p."""

import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from qudec.analysis import readings
from qudec.analysis.counts import Counts
from qudec.analysis.fit.table import each_series
from qudec.analysis.suppression.decay import NORMAL_95, Scan
from qudec.analysis.suppression.offset_fit import fit_round_error
from qudec.sampling.method import MEASURES
from qudec.tables.metadata import compact_json
from qudec.tables.stored.columns import SERIES_COLUMNS

Cells = dict[Any, Any]
Identity = tuple[object, ...]


@dataclass(frozen=True, eq=False)
class SeriesAtP:
    """`key` holds the cells that name the series, and `curves` its rows at every p."""

    key: Cells
    p: float
    reading: str
    scan: Scan
    curves: pd.DataFrame
    members: list[Cells]  # the keys of the series that `curves` joins
    offset_sizes: tuple[int, ...] = ()  # whose error per round was fitted over several lengths
    notes: tuple[str, ...] = ()

    @property
    def conflict(self) -> str:
        return str(self.curves["conflict"].fillna("").max()) if "conflict" in self.curves else ""


def identity(row: Cells) -> Identity:
    return tuple(None if pd.isna(row[name]) else row[name] for name in SERIES_COLUMNS)


def experiment(row: Cells) -> Identity:
    """Equal for series that simulate the same thing, whatever their studies are called.

    In other people's tables, the study may be all that tells two devices apart.
    """
    return identity(row | {"study": ""} if row["noise"] not in ("", "measured") else row)


def without(options: str, *keys: str) -> str:
    """A cell of options, less these."""
    return compact_json({k: v for k, v in json.loads(options).items() if k not in keys})


def each_scan(
    points: pd.DataFrame, estimates: pd.DataFrame | None = None, *, join_studies: bool = False
) -> Iterator[SeriesAtP]:
    """One for each series and p, and for each set of series that differ only in their rounds.

    Where splitting ran, or with `join_studies`, the studies of one experiment share their points.
    """
    table = _counts_and_estimates(points, estimates)
    series = list(each_series(table))
    experiments, by_rounds = defaultdict(list), defaultdict(list)
    for key, curves in series:
        experiments[experiment(key)].append((key, curves))
        by_rounds[experiment(_without_rounds(key, curves))].append((key, curves))

    replaced = set()
    for members in by_rounds.values():
        curves = pd.concat([curves for _, curves in members])
        curves = curves[~curves["estimated"]]
        if len(members) > 1 and _has_several_rounds(curves):
            yield from _scans(_without_rounds(*members[0]), curves, None)
            if curves["study"].nunique() == 1:  # they were split only for their thresholds
                replaced |= {identity(key) for key, _ in members}
    for members in experiments.values():
        shared = pd.concat([curves for _, curves in members])
        for key, curves in members[:1] if join_studies else members:
            if identity(key) not in replaced:
                yield from _scans(key, *((shared, None) if join_studies else (curves, shared)))


def _counts_and_estimates(points: pd.DataFrame, estimates: pd.DataFrame | None) -> pd.DataFrame:
    """An estimate becomes the counts that have its relative error; an unusable one, no shots."""
    table = points[~points["decoder"].isin(list(MEASURES)) & (points["shots"] > 0)]
    table = table.assign(estimated=False)
    if estimates is None or estimates.empty:
        return table
    rate, low, high = (
        estimates[name].where(estimates[name] > 0) for name in ("rate", "low", "high")
    )
    error = np.fmax(np.log(high / low) / 2, np.log(high / rate)) / NORMAL_95
    usable = (estimates["status"] == "ok") & (rate > 0) & np.isfinite(error)
    failures = (1 / np.maximum(error, 1e-4) ** 2).where(usable, 0.0)
    shots = (failures / rate).where(usable, 0.0)
    as_counts = estimates.assign(failures=failures, shots=shots, estimated=True)
    as_counts = as_counts[[name for name in table if name in as_counts]]
    return as_counts if table.empty else pd.concat([table, as_counts], ignore_index=True)


def _without_rounds(key: Cells, curves: pd.DataFrame) -> Cells:
    label = curves["rounds_key"].iloc[0] if "rounds_key" in curves else ""
    # The importer numbers series that have no label of their own.
    options = without(key["options"], label, "series") if label else key["options"]
    return key | {"options": options, "noise_options": without(key["noise_options"], "rounds")}


def _has_several_rounds(curves: pd.DataFrame) -> bool:
    if not (curves["rounds"] >= 1).all():
        return False
    return bool((curves.groupby(["p", "L"])["rounds"].nunique() > 1).any())


def _scans(key: Cells, curves: pd.DataFrame, shared: pd.DataFrame | None) -> Iterator[SeriesAtP]:
    """With `shared`, a p at which splitting ran takes those rows, and keeps its study's name."""
    has_rounds = bool((curves["rounds"] >= 1).all())
    reading = readings.PER_ROUND if has_rounds else readings.PER_SHOT
    top = readings.series_saturation(curves)
    split_at = set() if shared is None else set(shared["p"][shared["estimated"]])
    own, joined = _members(curves), _members(shared) if shared is not None and split_at else []
    records = curves.to_dict("records")  # once, as pandas takes long for each small group
    for p, places in sorted(curves.groupby("p").indices.items()):
        rows = [records[place] for place in places]
        named = key | {"study": "+".join(sorted({row["study"] for row in rows}))}
        known, members = curves, own
        if shared is not None and p in split_at:
            known, members, rows = shared, joined, shared[shared["p"] == p].to_dict("records")
        if _varies(rows, "L") or _varies(rows, "rounds"):
            scan, offset_sizes, notes = _scan(rows, has_rounds, top)
            if key["noise"] == "custom" and not has_rounds:
                notes += ("Λ is per shot. If this is a memory, give `rounds` in the study.",)
            yield SeriesAtP(named, rows[0]["p"], reading, scan, known, members, offset_sizes, notes)


def _varies(rows: list[Cells], column: str) -> bool:
    return len({row[column] for row in rows if not pd.isna(row[column])}) > 1


def _members(curves: pd.DataFrame) -> list[Cells]:
    return curves[list(SERIES_COLUMNS)].drop_duplicates().to_dict("records")


def _scan(
    rows: list[Cells], has_rounds: bool, top: float
) -> tuple[Scan, tuple[int, ...], tuple[str, ...]]:
    entries, offset_sizes, widened, unused = [], [], [], []
    for size in sorted({row["L"] for row in rows}):
        lengths = _by_length([row for row in rows if row["L"] == size], has_rounds)
        if not lengths:
            unused.append(size)
        elif len(lengths) == 1:
            entries.append((size, *lengths[0]))
        else:
            rounds, shots, failures, _ = np.array(lengths).T
            error = fit_round_error(rounds, shots, failures, top)
            entries.append((size, 1, error.shots, error.failures, False))
            offset_sizes.append(size)
            widened += [size] * error.widened
    size, rounds, shots, failures, estimated = np.array(entries, float).reshape(-1, 5).T
    if offset_sizes:  # then every size stands as single rounds
        each_round = readings.per_round(failures / shots, rounds, top)
        shots = np.divide(failures, each_round, out=shots * rounds, where=each_round > 0)
        rounds = np.ones(len(size))
    counts = Counts(size, np.full(len(size), rows[0]["p"]), shots, failures)
    single = [each for each in size if each not in offset_sizes] if offset_sizes else []
    remarks = (
        (single, "L = {} has one round count, and so no offset."),
        (widened, "The rates of L = {} scatter about that fit, and their errors are widened."),
        (unused, "The estimate at L = {} is left out, as its status is not ok."),
    )
    notes = [text.format(", ".join(f"{s:g}" for s in sizes)) for sizes, text in remarks if sizes]
    if offset_sizes:
        fitted = np.isin(size, offset_sizes)
        errors = ", ".join(map("{:.3g} at L = {:g}".format, counts.rate[fitted], size[fitted]))
        notes.insert(0, f"The error per round, fitted over the rounds with an offset, is {errors}.")
    return Scan(counts, rounds, top, estimated > 0), tuple(offset_sizes), tuple(notes)


def _by_length(rows: list[Cells], has_rounds: bool) -> list[tuple[float, float, float, bool]]:
    """Rounds, shots, failures and `estimated`, for each round count of one size.

    Two studies of one seed hold the same shots, so the more precise one stands for both.
    """
    totals: dict[tuple[float, str, bool], Any] = defaultdict(lambda: np.zeros(2))
    for row in rows:
        place = row["rounds"] if has_rounds else 1, row["study"], bool(row["estimated"])
        totals[place] += row["failures"], row["shots"]
    best = {}
    for place in sorted(totals, key=lambda place: tuple(totals[place])):
        (rounds, _, estimated), (failures, shots) = place, totals[place]
        if shots:
            best[rounds] = rounds, shots, failures, estimated
    return sorted(best.values())
