"""Write CSV whose text stays text in a spreadsheet. Standard library only."""

import csv
import math
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import TextIO

from qudec.support.files.access import StrPath, atomic_write

Row = Mapping[str, object] | Sequence[object]

_FORMULA_STARTS = ("=", "+", "-", "@")


def protect_text(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula.

    >>> protect_text("=1+1"), protect_text("hdrg")
    ("'=1+1", 'hdrg')
    """
    return "'" + text if _needs_protection(text) else text


def restore_text(cell: str) -> str:
    """Undo `protect_text`."""
    return cell[1:] if cell.startswith("'") and _needs_protection(cell) else cell


def write_csv(target: StrPath | TextIO, columns: Sequence[str], rows: Iterable[Row]) -> None:
    """Write a header and rows to a stream, or atomically to a path.

    A row is a mapping by column name or a sequence in column order. None and NaN become empty
    cells, floats take their shortest exact form, and strings pass through `protect_text`.
    """
    if isinstance(target, str | os.PathLike):
        with atomic_write(target) as stream:
            write_csv(stream, columns, rows)
        return
    writer = csv.writer(target, lineterminator="\n")
    writer.writerow(columns)
    for row in rows:
        values = [row[column] for column in columns] if isinstance(row, Mapping) else row
        if len(values) != len(columns):
            raise ValueError(f"a row has {len(values)} values for {len(columns)} columns: {row}")
        writer.writerow([_cell(value) for value in values])


def _needs_protection(text: str) -> bool:
    # Looking past apostrophes keeps the protection reversible.
    bare = text.lstrip("'")
    return bare.startswith(("\t", "\r", "\n")) or bare.lstrip().startswith(_FORMULA_STARTS)


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, str):
        return protect_text(value)
    if isinstance(value, float):
        return "" if math.isnan(value) else repr(float(value))
    return str(value)
