"""From files to records: find each sheet, skip its units and totals, and select its rows."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from qudec.tables.columns import ESTIMATE_COLUMNS
from qudec.tables.metadata import compact_json, json_object
from qudec.tables.numerals import parse_number
from qudec.tables.panqec import is_json, panqec_sheets
from qudec.tables.records import Layout, Record
from qudec.tables.roles import Keys, find_roles, with_constants
from qudec.tables.sources import Source, source_text
from qudec.tables.spreadsheet import Sheet, find_sheets, likely_header, plain_name
from qudec.tables.stored import parse_table

_NO_HEADER = (
    "found no header. One line must name the columns L, p, shots and failures, or sinter's "
    "shots, errors and json_metadata; or the file must be PanQEC's results."
)
_TELLING = 6  # different counts: so many do not recur by chance


class Reader:
    """Reads sources, and gathers in `notes` whatever it skipped or guessed.

    A row is kept if, for each key of `where`, it has one of the values given for that key.
    """

    def __init__(self, keys: Keys, where: Iterable[tuple[str, str]] = ()) -> None:
        self.notes: list[str] = []
        self.estimates: list[dict[Any, Any]] = []  # the rows of any estimates.csv
        self._keys = keys
        self._wanted: dict[str, set[str]] = defaultdict(set)
        for key, value in where:
            self._wanted[key].add(value)
        self._met: dict[str, set[str]] = defaultdict(set)

    def read(self, sources: Iterable[Source]) -> list[Record]:
        records: list[Record] = []
        first_with: dict[str, str] = {}
        for source in sources:
            prefix = f"{source.name}: " if source.name else ""
            known = len(self.notes)
            try:
                found = list(self._records(source))
            except ValueError as error:
                raise ValueError(f"{prefix}{error}") from None
            if len({record.failures for record in found}) >= _TELLING:
                first = first_with.setdefault(_contents(found), source.name)
                if first != source.name:
                    self.notes.append(f"skipped, as it has the same counts as {first}.")
                    found = []
            self.notes[known:] = [prefix + note for note in self.notes[known:]]
            records += found
        if not records and not self.estimates:
            raise ValueError(self._why_empty())
        return records

    def _records(self, source: Source) -> Iterator[Record]:
        text = source_text(source.data)
        if text.startswith(",".join(ESTIMATE_COLUMNS[:7])):
            self.estimates += filter(
                self._wants_estimate, parse_table(text, "estimates").to_dict("records")
            )
            return
        sheets = panqec_sheets(text) if is_json(text) else find_sheets(text, self._keys.is_header)
        counted = [sheet for sheet in sheets if not _holds_entropy(sheet)]
        if len(counted) < len(sheets):
            self.notes.append("skipped its entropies: `qudec run` fits those.")
        if any("baselinefailures" in map(plain_name, sheet.titles) for sheet in counted):
            self.notes.append("skipped, as its counts are those of points.csv.")
            return
        if not any(sheet.rows for sheet in counted):
            lacking = "" if sheets or is_json(text) else self._missing_columns(text)
            if source.in_folder:
                reason = f": {lacking}" if lacking else "."
                self.notes.append(f"skipped, as it holds no counts{reason}")
            elif counted:
                raise ValueError(f"line {counted[0].header_line}: no rows follow the header.")
            elif not sheets:
                raise ValueError(lacking or _NO_HEADER)
            return
        for sheet in counted:
            yield from self._sheet_records(sheet, source.name)

    def _missing_columns(self, text: str) -> str:
        """What a table lacks that has a header, but not one that names its counts."""
        if not (header := likely_header(text)):
            return ""
        try:
            sheet, keys = with_constants(Sheet(*header, rows=[]), self._keys)
            find_roles(sheet.titles, keys)
        except ValueError as error:
            return f"line {header[0]}: {error}"
        return ""

    def _sheet_records(self, sheet: Sheet, file: str) -> Iterator[Record]:
        line = f"{sheet.line_word} {sheet.header_line}"
        try:
            sheet, keys = with_constants(sheet, self._keys)
            layout = Layout(sheet, keys)
            self.notes += [note for note in layout.notes if note not in self.notes]
            above: list[list[str]] = []
            for index, (number, cells) in enumerate(sheet.rows):
                line, is_last = f"{sheet.line_word} {number}", index == len(sheet.rows) - 1
                if index == 0 and not is_last and layout.take_units(cells):
                    self.notes.append(f"{line}: skipped a row of units.")
                    continue
                if is_last and layout.is_total(cells, above):
                    self.notes.append(f"{line}: skipped a row of totals.")
                elif not self._wanted or self._is_wanted(layout.fields(cells)):
                    yield layout.record(cells, file, line)
                above.append(cells)
        except ValueError as error:
            raise ValueError(f"{line}: {error}") from None

    def _wants_estimate(self, row: dict[Any, Any]) -> bool:
        options = json_object("options", row["options"])
        options |= json_object("noise_options", row["noise_options"])
        return not self._wanted or self._is_wanted(options | row)

    def _is_wanted(self, fields: dict[str, Any]) -> bool:
        by_name = {plain_name(key): value for key, value in fields.items()} | fields
        self._met[""].update(fields)
        verdicts = []
        for key, wanted in self._wanted.items():
            name = key if key in by_name else plain_name(key)
            value = by_name.get(name)
            text = value if isinstance(value, str) else compact_json(value)
            self._met[key].update([text] if name in by_name else [])
            verdicts.append(name in by_name and any(_same(text, other) for other in wanted))
        return all(verdicts)

    def _why_empty(self) -> str:
        if not self._met:
            return " ".join(["found no table of counts.", *self.notes[:3]])
        reasons = [
            f"{key} is {_some(self._met[key])}"
            if self._met[key]
            else f"there is no {key!r} among {_some(self._met[''])}"
            for key in self._wanted
        ]
        return f"no row meets --where: {'; '.join(reasons)}."


def _holds_entropy(sheet: Sheet) -> bool:
    names = [plain_name(title) for title in sheet.titles]
    is_own = "format" in names and "failures" not in names
    return is_own and any(name.startswith("entropy") for name in names)


def _contents(records: Sequence[Record]) -> str:
    rows = [(r.size, r.p, r.shots, r.failures, r.decoder, compact_json(r.labels)) for r in records]
    return json.dumps(sorted(rows))


def _same(text: str, other: str) -> bool:
    """As text, as numbers, or as JSON that is written with other spaces or capitals."""
    if (number := parse_number(text)) is not None:
        return number == parse_number(other)
    is_literal = text in ("true", "false", "null") or text.startswith(("[", "{"))
    return text == other or (is_literal and text.lower() == other.lower().replace(" ", ""))


def _some(values: set[str]) -> str:
    return ", ".join(sorted(values)[:20]) + (", ..." if len(values) > 20 else "")
