"""The short tables with which a run ends. They are read without pandas, which is slow to load."""

import csv
import json
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from pathlib import Path

from qudec.support.files.csvfile import restore_text
from qudec.tables.metadata import compact_json
from qudec.workflow.config.loading import Config
from qudec.workflow.display.text_table import aligned

MOST_ROWS = 20  # of a table that has a row for each p

_THRESHOLDS = Path("results/thresholds.csv")
_SUPPRESSION = Path("results/suppression.csv")
_OVERHEAD = Path("results/overhead.csv")
_ESTIMATES = Path("results/estimates.csv")
_RATES = Path("results/rates.csv")
_REPORT = Path("results/report.html")

Row = dict[str, str]


def answers(config: Config, current: Collection[Path]) -> str:
    """From the files that are `current`. Any others may be left from an earlier config."""

    def read(path: Path) -> list[Row]:
        if path not in current or not path.exists():
            return []
        with path.open(encoding="utf-8", newline="") as stream:
            rows = csv.DictReader(stream)
            return [{name: restore_text(cell) for name, cell in row.items()} for row in rows]

    # A pilot puts every p near the threshold, where nobody asks for Λ.
    piloted = {study.name for study in config.studies if not study.rates}
    factors = [row for row in read(_SUPPRESSION) if row["lambda"] and row["study"] not in piloted]
    overheads = [row for row in read(_OVERHEAD) if row["size"] and row["study"] not in piloted]
    with_factor = {row["study"] for row in factors}
    thresholds = [
        row for row in read(_THRESHOLDS) if row["threshold"] or row["study"] not in with_factor
    ]
    is_mixed = len({row["reading"] for row in factors}) > 1  # as a memory beside a logical gate

    def factor_cells(row: Row) -> Row:
        return ({"reading": row["reading"]} if is_mixed else {}) | _factor_cells(row)

    selected = [row for row in read(_RATES) if float(row.get("discarded") or 0)]
    target = f"Overheads for a failure rate of {config.target:g}"
    parts = [
        _table("Thresholds", _THRESHOLDS, thresholds, _threshold_cells, len(thresholds)),
        _table("Suppression factors Λ", _SUPPRESSION, factors, factor_cells),
        _table(target, _OVERHEAD, overheads, _overhead_cells),
        _table("Rare failure rates", _ESTIMATES, read(_ESTIMATES), _rare_cells),
        _table("Failure rates of the kept shots", _RATES, selected, _kept_cells),
        f"The report is {_REPORT.resolve()}" if _REPORT in current else "",
    ]
    return "".join(f"\n{part}\n" for part in parts if part)


def _table(
    title: str, path: Path, rows: list[Row], cells: Callable[[Row], Row], most: int = MOST_ROWS
) -> str:
    if not rows:
        return ""
    shown = [
        {"study": row["study"], "decoder": decoder, "d": row["d"]} | cells(row)
        for row, decoder in zip(rows[:most], _decoders(rows), strict=False)
    ]
    lines = aligned([list(shown[0]), *(list(row.values()) for row in shown)])
    rest = f"\n... and {len(rows) - most} more" if len(rows) > most else ""
    return f"{title}, with 95% intervals ({path})\n{lines}{rest}"


def _decoders(rows: list[Row]) -> Iterator[str]:
    """Each row's decoder, with its options where a study has it with several, or its least gap."""
    options = defaultdict(set)
    each_own = [json.loads(row["options"]) for row in rows]
    gaps = [own.pop("min_gap", None) for own in each_own]
    for row, own in zip(rows, each_own, strict=True):
        options[row["study"], row["decoder"], row["d"]].add(compact_json(own))
    for row, own, gap in zip(rows, each_own, gaps, strict=True):
        is_ambiguous = len(options[row["study"], row["decoder"], row["d"]]) > 1
        words = f" {compact_json(own)}" * is_ambiguous + f", min_gap {gap}" * (gap is not None)
        yield row["decoder"] + words


def _interval(row: Row, column: str, style: str, prefix: str = "") -> str:
    """As "1.5 (1.2 to 1.9)". An open end is a question mark."""
    if not row[column]:
        return ""
    cells = row[column], row[f"{prefix}low"], row[f"{prefix}high"]
    value, low, high = (format(float(cell), style) if cell else "?" for cell in cells)
    return f"{value} ({low} to {high})"


def _remark(row: Row) -> str:
    if row["status"] != "ok":
        return row["status"]
    return "see its note" if row["note"] else ""


def _threshold_cells(row: Row) -> Row:
    style = ".3%" if float(row["threshold"] or 0) < 0.02 else ".2%"
    remark = f"add L = {row['size_to_add']}" if row["size_to_add"] else _remark(row)
    return {"threshold": _interval(row, "threshold", style), "": remark}


def _factor_cells(row: Row) -> Row:
    return {"p": row["p"], "lambda": _interval(row, "lambda", ".3g"), "": _remark(row)}


def _overhead_cells(row: Row) -> Row:
    return {
        "p": row["p"],
        "L": _interval(row, "size", ".0f", "size_"),
        "qudits per logical bit": _interval(row, "per_bit", ".0f", "per_bit_"),
        "": _remark(row),
    }


def _kept_cells(row: Row) -> Row:
    share, rate = f"{100 * float(row['discarded']):.3g}%", _interval(row, "rate", ".2e")
    return {"L": row["L"], "p": row["p"], "discarded": share, "rate per shot": rate}


def _rare_cells(row: Row) -> Row:
    rate = _interval(row, "rate", ".2e")
    return {"L": row["L"], "p": row["p"], "rate per shot": rate, "": _remark(row)}
