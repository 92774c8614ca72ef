"""Select rows by their values, as `qudec fit --where` does."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from qudec.tables.importers.numerals import parse_number
from qudec.tables.importers.spreadsheet import plain_name
from qudec.tables.metadata import compact_json, json_object, leaves

_JSON_COLUMNS = ("jsonmetadata", "options", "noiseoptions")


class RowFilter:
    """Keeps a row if, for each key of `where`, it has one of the values given for that key."""

    def __init__(self, where: Iterable[tuple[str, str]]) -> None:
        self._wanted: dict[str, set[str]] = defaultdict(set)
        for key, value in where:
            self._wanted[key].add(value)
        self._keys_seen: set[str] = set()
        self._values_seen: dict[str, set[str]] = defaultdict(set)

    def keeps(self, row: Mapping[Any, Any]) -> bool:
        """A key may name a column, or anything within the JSON of one."""
        if not self._wanted:
            return True
        fields = dict(row)
        for title, cell in row.items():
            if plain_name(title) in _JSON_COLUMNS and cell.startswith("{"):
                fields = json_object(title, cell) | fields
        for nested in [value for value in fields.values() if isinstance(value, dict)]:
            fields = nested | fields
        fields = dict(leaves(fields)) | fields
        self._keys_seen.update(fields)
        fields = {plain_name(key): value for key, value in fields.items()} | fields
        matches = 0
        for key, wanted in self._wanted.items():
            if (name := key if key in fields else plain_name(key)) in fields:
                text = fields[name] if isinstance(fields[name], str) else compact_json(fields[name])
                self._values_seen[key].add(text)
                matches += any(_same(text, other) for other in wanted)
        return matches == len(self._wanted)

    def why_none(self) -> str:
        """What the rows have in place of the wanted values; empty if no row was judged."""
        reasons = [
            f"{key} is {_some(self._values_seen[key])}"
            if self._values_seen[key]
            else f"there is no {key!r} among {_some(self._keys_seen)}"
            for key in self._wanted
        ]
        return f"no row meets --where: {'; '.join(reasons)}." if self._keys_seen else ""


def _same(text: str, other: str) -> bool:
    """As text, as numbers, or as JSON that is written with other spaces or capitals."""
    if (number := parse_number(text)) is not None:
        return number == parse_number(other)
    is_literal = text in ("true", "false", "null") or text.startswith(("[", "{"))
    return text == other or (is_literal and text.lower() == other.lower().replace(" ", ""))


def _some(values: set[str]) -> str:
    return ", ".join(sorted(values)[:20]) + (", ..." if len(values) > 20 else "")
