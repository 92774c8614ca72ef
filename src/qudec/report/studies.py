"""The rows of a result table, gathered so that one table holds one method on one code and noise."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from qudec.plots.common.experiment import ExperimentKey, option_words, shared_options
from qudec.plots.common.names import common_title, method_name
from qudec.plots.common.selection import Row, SeriesKey, group_by

MOST_COLUMNS = 5


@dataclass(frozen=True)
class Group:
    """The rows of studies that differ only in their options, those of the noise, or d."""

    rows: list[Row]

    @cached_property
    def series(self) -> list[SeriesKey]:
        return list(dict.fromkeys(map(SeriesKey.of, self.rows)))

    @property
    def studies(self) -> list[str]:
        return list(dict.fromkeys(row["study"] for row in self.rows))

    @property
    def method(self) -> str:
        if all(series.is_optimal for series in self.series):
            return "Optimal threshold, from the entropy of the class"
        shared = shared_options([series.options for series in self.series])
        return method_name(self.series[0].decoder, shared)

    @property
    def title(self) -> str:
        return common_title(self.series)

    @property
    def has_variants(self) -> bool:
        return len(self.series) > 1

    def variant(self, row: Row) -> str:
        """What tells the row's options from the others of the group."""
        own = SeriesKey.of(row)
        words = option_words(own.options, [other.options for other in self.series])
        words += own.experiment.noise_words(other.experiment for other in self.series)
        return ", ".join(words) or "default"

    @cached_property
    def variants(self) -> list[str]:
        rows = sorted(self.rows, key=lambda row: ExperimentKey.of(row).sweep_place)
        return list(dict.fromkeys(map(self.variant, rows)))

    @property
    def is_grid(self) -> bool:
        """Whether the variants fit side by side, with a row for each d."""
        is_filled = 2 * len(self.rows) > len(self.variants) * len(self.dimensions)
        return 1 < len(self.variants) <= MOST_COLUMNS and len(self.dimensions) > 1 and is_filled

    @property
    def dimensions(self) -> list[int]:
        return sorted({row["d"] for row in self.rows})

    def at(self, d: int, variant: str) -> list[Row]:
        return [row for row in self.rows if row["d"] == d and self.variant(row) == variant]

    def in_order(self) -> list[Row]:
        def place(row: Row) -> tuple[int, float, int]:
            return row["d"], row.get("p", 0), self.variants.index(self.variant(row))

        return sorted(self.rows, key=place)


def grouped(table: pd.DataFrame) -> list[Group]:
    """The groups in the table's order, but with the user's own decoders and models first."""
    rows = table.to_dict("records")
    members = group_by(
        rows, lambda row: (row["decoder"], ExperimentKey.of(row).family, row.get("reading"))
    )
    return sorted(map(Group, members.values()), key=lambda group: not is_own(group.rows[0]))


def is_own(row: Row) -> bool:
    """Whether the decoder or the model is the user's own, and not one of qudec's."""
    return ":" in row["decoder"] or row["noise"] == "custom"
