"""Which rows of the result tables stand for a method at a dimension.

Rows are chosen by decoder, options, code, noise and d, never by the study's name, and never pooled.
"""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Self, TypeVar

import pandas as pd

from qudec.analysis.model import ScalingModel
from qudec.plots.common.experiment import ExperimentKey, cell_text, option_words
from qudec.plots.common.intervals import interval_of
from qudec.sampling.method import MEASURES
from qudec.support.files.access import StrPath
from qudec.support.intervals import Interval
from qudec.tables.stored import frames
from qudec.tables.stored.columns import (
    SERIES_COLUMNS,
)
from qudec.tables.stored.frames import read_table_beside

ENTROPY = "entropy"
Row = dict[Any, Any]  # of a table, by column
Key = TypeVar("Key", bound=Hashable)
Item = TypeVar("Item")


class SeriesKey(NamedTuple):
    """What one line of a figure against d stands for."""

    decoder: str
    options: str = "{}"
    experiment: ExperimentKey = ExperimentKey()

    @classmethod
    def of(cls, row: Any) -> Self:
        options = cell_text(row.get("options")) or "{}"
        return cls(cell_text(row.get("decoder")), options, ExperimentKey.of(row))

    @property
    def is_decoder(self) -> bool:
        return self.decoder != ENTROPY and self.decoder not in MEASURES

    @property
    def is_optimal(self) -> bool:
        """Whether its crossing is the optimal threshold. Any option approximates the entropy."""
        return self.decoder == ENTROPY and not option_words(self.options)


@dataclass(frozen=True, eq=False)
class CrossingRow:
    """One row of the thresholds table, with the counts or entropies that it was fitted to."""

    row: "pd.Series[Any]"
    points: pd.DataFrame

    @property
    def study(self) -> str:
        return cell_text(self.row.get("study"))

    @cached_property
    def series(self) -> SeriesKey:
        return SeriesKey.of(self.row)

    @property
    def d(self) -> int:
        return int(self.row["d"])

    @property
    def ok(self) -> bool:
        return bool(self.row["status"] == "ok")

    @property
    def poor(self) -> bool:
        """Whether the model fits badly, so that the interval was widened."""
        return bool(self.row.get("quality") == "poor")

    @property
    def is_unsettled(self) -> bool:
        """Whether there is a threshold that a larger size could still move."""
        return self.ok and bool(self.row.get("size_to_add", 0) > 0)

    @property
    def is_entropy(self) -> bool:
        """Whether the points are real values, and not counts."""
        return ENTROPY in self.points

    @property
    def threshold(self) -> Interval:
        return interval_of(self.row, "threshold")

    @property
    def bracket(self) -> tuple[float, float] | None:
        """Without a fit, the values of p between which the largest sizes change order."""
        low, high = (float(self.row.get(f"bracket_{end}", math.nan)) for end in ("low", "high"))
        return None if self.ok or math.isnan(low + high) else (low, high)

    @cached_property
    def fit(self) -> ScalingModel | None:
        return ScalingModel.from_row(self.row) if self.ok else None

    def exponent(self, name: str) -> Interval | None:
        """`nu` or `mu` within two standard errors; None where the data do not determine it."""
        value, error = float(self.row[name]), float(self.row[f"{name}_error"])
        if math.isnan(value + error) or (name == "mu" and self.row["mu_determined"] != "yes"):
            return None
        return Interval(value, value - 2 * error, value + 2 * error)

    @cached_property
    def sizes(self) -> list[int]:
        return sorted(int(size) for size in self.points["L"].unique())

    @property
    def merit(self) -> tuple[bool, int, int, int]:
        """Ranks studies of one method and d, without looking at the value they found."""
        return self.ok, max(self.sizes), len(self.sizes), int(self.points["shots"].sum())


def group_by(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    """The items that share each key, all in the order in which they come."""
    groups: dict[Key, list[Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


def pair_up(points: pd.DataFrame, thresholds: pd.DataFrame) -> list[CrossingRow]:
    """Give each row of `thresholds` its points; a row without any is dropped."""
    keys = [key for key in SERIES_COLUMNS if key in points and key in thresholds]

    def identities(table: pd.DataFrame) -> list[tuple[str, ...]]:
        columns = [[cell_text(cell) for cell in table[key]] for key in keys]
        return list(zip(*columns, strict=True)) if keys else [()] * len(table)

    members = group_by(range(len(points)), identities(points).__getitem__)
    return [
        CrossingRow(thresholds.iloc[index], points.iloc[members[identity]])
        for index, identity in enumerate(identities(thresholds))
        if identity in members
    ]


def best_by_dimension(crossings: Iterable[CrossingRow]) -> dict[int, CrossingRow]:
    """One study for each d: a fitted one first, then the largest size, most sizes, most shots."""
    by_name = sorted(crossings, key=lambda crossing: crossing.study, reverse=True)
    ranked = sorted(by_name, key=lambda crossing: (crossing.d, crossing.merit))
    return {crossing.d: crossing for crossing in ranked}


def fitted(crossings: dict[int, CrossingRow]) -> dict[int, Interval]:
    """The thresholds of those crossings that have one."""
    return {d: crossing.threshold for d, crossing in with_threshold(crossings).items()}


def with_threshold(crossings: Mapping[int, CrossingRow]) -> dict[int, CrossingRow]:
    """Those crossings that have a threshold."""
    return {d: crossing for d, crossing in crossings.items() if crossing.ok}


def fitted_lines(rows: Mapping[Key, dict[int, CrossingRow]]) -> dict[Key, dict[int, CrossingRow]]:
    """The crossings with a threshold, by d, of each row that has any."""
    return {name: line for name, row in rows.items() if (line := with_threshold(row))}


@dataclass(frozen=True, eq=False)
class Results:
    """The tables of a run."""

    points: pd.DataFrame
    thresholds: pd.DataFrame
    timings: pd.DataFrame
    entropy: pd.DataFrame
    suppression: pd.DataFrame
    comparisons: pd.DataFrame
    estimates: pd.DataFrame
    overhead: pd.DataFrame

    @classmethod
    def read(cls, points_csv: StrPath, thresholds_csv: StrPath, timings_csv: StrPath) -> Self:
        """Fits are looked for beside the thresholds, and the other tables beside the points."""
        return cls(
            frames.read_table(points_csv, "points"),
            frames.read_table(thresholds_csv, "thresholds"),
            frames.read_table(timings_csv, "timings"),
            read_table_beside(points_csv, "entropy"),
            read_table_beside(thresholds_csv, "suppression"),
            read_table_beside(points_csv, "comparisons"),
            read_table_beside(points_csv, "estimates"),
            read_table_beside(thresholds_csv, "overhead"),
        )

    @cached_property
    def crossings(self) -> list[CrossingRow]:
        return pair_up(self.points, self.thresholds) + pair_up(self.entropy, self.thresholds)

    @cached_property
    def series(self) -> dict[SeriesKey, dict[int, CrossingRow]]:
        """Each series' crossing at each d. A study of one size has none to offer."""
        scans = (crossing for crossing in self.crossings if len(crossing.sizes) > 1)
        members = group_by(scans, lambda crossing: crossing.series)
        return {series: best_by_dimension(members[series]) for series in sorted(members)}
