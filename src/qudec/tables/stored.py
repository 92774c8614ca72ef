"""Read and write the stored tables, in any of their formats, and keep their types."""

import csv
import io
import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TextIO

import numpy as np
import pandas as pd

from qudec.support.csvfile import restore_text, write_csv
from qudec.support.files import StrPath, decode_text
from qudec.tables.columns import (
    COMPARISON_COLUMNS,
    ENTROPY_COLUMNS,
    ESTIMATE_COLUMNS,
    FORMAT,
    FORMAT_1_CELLS,
    OVERHEAD_COLUMNS,
    POINT_COLUMNS,
    SERIES_COLUMNS,
    SUPPRESSION_COLUMNS,
    THRESHOLD_COLUMNS,
    TIMING_COLUMNS,
    check_format,
)

__all__ = [
    "FORMAT",
    "POINT_COLUMNS",
    "SERIES_COLUMNS",
    "THRESHOLD_COLUMNS",
    "TIMING_COLUMNS",
    "parse_estimates",
    "read_beside",
    "read_comparisons",
    "read_entropy",
    "read_estimates",
    "read_overhead",
    "read_points",
    "read_suppression",
    "read_thresholds",
    "read_timings",
    "typed_frame",
    "write_table",
]

_TEXT = {
    *("baseline", "baseline_options"),
    *("study", "decoder", "options", "status", "mu_determined", "quality", "sizes", "note"),
    *("fitted_ranges", "code", "noise", "noise_options", "reading", "direction", "formula"),
    *("conflict", "rounds_key", "estimated_sizes", "memories", "break_even_status", "reach"),
    "source",
}
_WHOLE = {
    *("d", "L", "shots", "failures", "points", "format", "baseline_failures", "both_failures"),
    *("rounds", "observables", "qudits", "target_size", "target_qudits", "logical_qudits"),
    *("runs", "fewest_faults", "size_to_add", "size", "size_low", "size_high", "largest_size"),
    *("target_size_low", "target_size_high", "target_qudits_low", "target_qudits_high"),
}
_JSON = {"options", "noise_options"}


def read_points(path: StrPath) -> pd.DataFrame:
    """Read a points.csv."""
    return _read(path, POINT_COLUMNS, required=POINT_COLUMNS[:7])


def read_timings(path: StrPath) -> pd.DataFrame:
    """Read a timings.csv."""
    return _read(path, TIMING_COLUMNS, required=TIMING_COLUMNS[:7])


def read_thresholds(path: StrPath) -> pd.DataFrame:
    """Read a thresholds.csv. An empty number is NaN, and empty text is ""."""
    return _read(path, THRESHOLD_COLUMNS, required=THRESHOLD_COLUMNS[:8])


def read_suppression(path: StrPath) -> pd.DataFrame:
    """Read a suppression.csv."""
    return _read(path, SUPPRESSION_COLUMNS, required=SUPPRESSION_COLUMNS[:8])


def read_overhead(path: StrPath) -> pd.DataFrame:
    """Read an overhead.csv."""
    return _read(path, OVERHEAD_COLUMNS, required=OVERHEAD_COLUMNS[:7])


def read_entropy(path: StrPath) -> pd.DataFrame:
    """Read an entropy.csv."""
    return _read(path, ENTROPY_COLUMNS, required=ENTROPY_COLUMNS[:8])


def read_estimates(path: StrPath) -> pd.DataFrame:
    """Read an estimates.csv."""
    return _read(path, ESTIMATE_COLUMNS, required=ESTIMATE_COLUMNS[:10])


def parse_estimates(text: str) -> pd.DataFrame:
    """Read the text of an estimates.csv."""
    return _parse(text, ESTIMATE_COLUMNS, required=ESTIMATE_COLUMNS[:10])


def read_comparisons(path: StrPath) -> pd.DataFrame:
    """Read a comparisons.csv."""
    return _read(path, COMPARISON_COLUMNS, required=COMPARISON_COLUMNS)


def read_beside(
    table: StrPath, name: str, read: Callable[[Path], pd.DataFrame], columns: tuple[str, ...]
) -> pd.DataFrame:
    """Read a table that earlier formats lack, from the folder of another."""
    path = Path(table).with_name(name)
    return read(path) if path.exists() else typed_frame(columns, [])


def write_table(table: pd.DataFrame, target: StrPath | TextIO) -> None:
    """Write a typed table to a stream, or atomically to a path."""
    columns = list(table.columns)
    rows = [
        [
            int(cell) if name in _WHOLE and not pd.isna(cell) else cell
            for name, cell in zip(columns, row, strict=True)
        ]
        for row in table.itertuples(index=False, name=None)
    ]
    write_csv(target, columns, rows)


def typed_frame(columns: Sequence[str], rows: Sequence[dict[str, object]]) -> pd.DataFrame:
    """Build a table with the readers' types. A whole-number column with gaps holds floats."""
    return pd.DataFrame({name: _typed(name, [row.get(name) for row in rows]) for name in columns})


def _typed(column: str, cells: list[Any]) -> Any:
    if column in _TEXT:
        blank = "{}" if column in _JSON else ""
        return pd.Series([blank if pd.isna(cell) else str(cell) for cell in cells], dtype=str).array
    if column in _WHOLE and not any(map(pd.isna, cells)):
        return np.array(cells, dtype=np.int64)
    return np.array(cells, dtype=np.float64)


def _read(path: StrPath, columns: Sequence[str], required: Sequence[str]) -> pd.DataFrame:
    try:
        return _parse(decode_text(Path(path).read_bytes()), columns, required)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def _parse(text: str, columns: Sequence[str], required: Sequence[str]) -> pd.DataFrame:
    reader = csv.DictReader(io.StringIO(text))
    rows = []
    try:
        for record in reader:
            check_format(float(record.get("format") or 1))
            if None in record or None in record.values():
                raise ValueError("the row does not have one cell for each column.")
            cells = _with_defaults(record)
            rows.append({name: _value(name, cells.get(name, "")) for name in columns})
    except (ValueError, csv.Error) as error:
        raise ValueError(f"line {reader.line_num}: {error}") from None
    if missing := [name for name in required if name not in (reader.fieldnames or ())]:
        raise ValueError(f"the header lacks {', '.join(missing)}.")
    return typed_frame(columns, rows)


def _with_defaults(record: dict[str, str]) -> dict[str, str]:
    cells = {"options": "{}", "noise_options": "{}", "format": "1"} | record
    if cells["format"] != "1" or "code" in record:
        return cells
    size = record.get("L", "")
    return FORMAT_1_CELLS | {"qudits": str(2 * int(size) ** 2) if size.isdecimal() else ""} | cells


def _value(column: str, cell: str) -> object:
    if column in _TEXT:
        return restore_text(cell)
    if not cell:
        return math.nan
    try:
        return int(cell) if column in _WHOLE else float(cell)
    except ValueError:
        kind = "a whole number" if column in _WHOLE else "a number"
        raise ValueError(f"{column} is {cell!r}, which is not {kind}.") from None
