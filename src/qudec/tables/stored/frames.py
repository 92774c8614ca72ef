"""Read and write the stored tables, in any of their formats, and keep their types."""

import csv
import io
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TextIO

import numpy as np
import pandas as pd

from qudec.support.files.access import StrPath, decode_text
from qudec.support.files.csvfile import restore_text, write_csv
from qudec.tables.stored import columns as schema

# Each kind of table has its columns, of which every format has the first so many.
_KINDS = {
    "points": (schema.POINT_COLUMNS, 7),
    "timings": (schema.TIMING_COLUMNS, 7),
    "thresholds": (schema.THRESHOLD_COLUMNS, 8),
    "suppression": (schema.SUPPRESSION_COLUMNS, 8),
    "overhead": (schema.OVERHEAD_COLUMNS, 7),
    "entropy": (schema.ENTROPY_COLUMNS, 8),
    "estimates": (schema.ESTIMATE_COLUMNS, 10),
    "comparisons": (schema.COMPARISON_COLUMNS, len(schema.COMPARISON_COLUMNS)),
}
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
    "discards",
}
_JSON = {"options", "noise_options"}


def read_table(path: StrPath, kind: str) -> pd.DataFrame:
    """Read a stored table of any format. Its `kind` is its usual name, such as "points".

    Returns today's columns, in which an empty number is NaN and empty text is "".
    """
    try:
        return parse_table(decode_text(Path(path).read_bytes()), kind)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def read_table_beside(other: StrPath, kind: str) -> pd.DataFrame:
    """Read a table from the folder of another. It has no rows if the run did not write it."""
    path = Path(other).with_name(f"{kind}.csv")
    return read_table(path, kind) if path.exists() else typed_frame(_KINDS[kind][0], [])


def parse_table(text: str, kind: str) -> pd.DataFrame:
    """Read the text of a stored table, as `read_table` does."""
    columns, required = _KINDS[kind]
    reader = csv.DictReader(io.StringIO(text))
    rows = []
    try:
        for record in reader:
            schema.check_format(float(record.get("format") or 1))
            if None in record or None in record.values():
                raise ValueError("the row does not have one cell for each column.")
            cells = _with_defaults(record)
            rows.append({name: _value(name, cells.get(name, "")) for name in columns})
    except (ValueError, csv.Error) as error:
        raise ValueError(f"line {reader.line_num}: {error}") from None
    if missing := [name for name in columns[:required] if name not in (reader.fieldnames or ())]:
        raise ValueError(f"the header lacks {', '.join(missing)}.")
    return typed_frame(columns, rows)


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
    if column == "discards":  # which a table before format 4 lacks
        cells = [0 if pd.isna(cell) else cell for cell in cells]
    if column in _WHOLE and not any(map(pd.isna, cells)):
        return np.array(cells, dtype=np.int64)
    return np.array(cells, dtype=np.float64)


def _with_defaults(record: dict[str, str]) -> dict[str, str]:
    cells = {"options": "{}", "noise_options": "{}", "format": "1"} | record
    if cells["format"] != "1" or "code" in record:
        return cells
    size = record.get("L", "")
    toric_qudits = str(2 * int(size) ** 2) if size.isdecimal() else ""
    return schema.FORMAT_1_CELLS | {"qudits": toric_qudits} | cells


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
