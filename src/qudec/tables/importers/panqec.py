"""PanQEC's results JSON as a sheet, with one row for each simulation in the file."""

import json
import re
from collections.abc import Iterator
from typing import Any

import pandas as pd

from qudec.tables.importers.spreadsheet import Sheet, plain_name
from qudec.tables.metadata import leaves, parse_json

JSON_START = re.compile(r'[\s\[]*(\{\s*["}]|\])')
# PanQEC's d is the distance, and ours the qudit's dimension.
_TITLES = {"d": "distance", "error_rate": "p", "probability": "p", "size": "shape"}


def panqec_sheets(text: str) -> list[Sheet]:
    """One sheet, or none if the JSON holds something else."""
    try:
        document = parse_json("the JSON", text)
    except json.JSONDecodeError as error:
        raise ValueError(f"this is not valid JSON: {error}.") from None
    rows = {
        f"entry {number}": _cells(number, entry["inputs"], entry["results"].get("success"))
        for number, entry in enumerate(_entries(document), start=1)
        if isinstance(entry.get("inputs"), dict) and isinstance(entry.get("results"), dict)
    }
    cells = pd.DataFrame(list(rows.values()), index=list(rows)).fillna("")
    return [Sheet(cells.index[0], cells)] if rows else []


def _entries(value: object) -> Iterator[dict[str, Any]]:
    if isinstance(value, dict):
        yield value
    elif isinstance(value, list):
        for item in value:
            yield from _entries(item)


def _cells(number: int, inputs: dict[str, Any], success: object) -> dict[str, str]:
    """{"code": {"name": N, "parameters": {"L_x": 4}}} gives the cells code = N and L_x = 4."""
    if not isinstance(success, list) or any(shot not in (0, 1) for shot in success):
        raise ValueError(
            f"entry {number}: results.success must list true or false for each shot, as "
            "PanQEC's direct method writes it."
        )
    cells: dict[str, object] = {"shots": len(success), "failures": success.count(False)}
    for leaf, value in leaves(inputs):
        path = leaf.removesuffix(".name")
        key = path.rpartition(".")[2]
        title = _TITLES.get(key, key)
        if value is not None:
            cells[path if plain_name(title) in map(plain_name, cells) else title] = value
    shape = cells.get("shape")
    size = shape[0] if isinstance(shape, list) and shape else cells.get("distance")
    cells.setdefault("L", cells.get("L_x", size))
    return {key: cell if isinstance(cell, str) else json.dumps(cell) for key, cell in cells.items()}
