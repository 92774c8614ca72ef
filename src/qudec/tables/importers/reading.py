"""From files to records: find each sheet, and skip whatever holds no counts."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from qudec.support.files.csvfile import restore_text
from qudec.tables.importers.panqec import JSON_START, panqec_sheets
from qudec.tables.importers.records import Layout, Record
from qudec.tables.importers.roles import Keys, find_roles, with_constants
from qudec.tables.importers.selection import RowFilter
from qudec.tables.importers.sources import Source, source_text
from qudec.tables.importers.spreadsheet import Sheet, find_sheets, likely_header, plain_name
from qudec.tables.metadata import compact_json
from qudec.tables.stored.columns import ESTIMATE_COLUMNS
from qudec.tables.stored.frames import parse_table

_NO_HEADER = (
    "found no header. One line must name the columns L, p, shots and failures, or sinter's "
    "shots, errors and json_metadata; or the file must be PanQEC's results."
)
# Two files that agree in this many different counts are copies, and not alike by chance.
_COUNTS_OF_A_COPY = 6


class Reader:
    """Reads sources, and gathers in `notes` whatever it skipped or guessed."""

    def __init__(self, keys: Keys, where: Iterable[tuple[str, str]] = ()) -> None:
        self.notes: list[str] = []
        self.estimates: list[dict[Any, Any]] = []  # the rows of any estimates.csv
        self._keys, self._filter = keys, RowFilter(where)

    def read(self, sources: Iterable[Source]) -> list[Record]:
        """The rows of counts in all the sources. A copy of an earlier file is left out."""
        records: list[Record] = []
        first_with: dict[str, str] = {}
        for source in sources:
            with _errors_at(source.name):
                found = list(self._records(source))
            if len({record.failures for record in found}) >= _COUNTS_OF_A_COPY:
                rows = [(r.L, r.p, r.shots, r.failures, r.decoder, r.labels) for r in found]
                first = first_with.setdefault(str(sorted(map(compact_json, rows))), source.name)
                if first != source.name:
                    self._note(source, f"skipped, as it has the same counts as {first}.")
                    continue
            records += found
        if not records and not self.estimates:
            nothing = " ".join(["found no table of counts.", *self.notes[:3]])
            raise ValueError(self._filter.why_none() or nothing)
        return records

    def _records(self, source: Source) -> Iterator[Record]:
        text = source_text(source.data)
        if text.startswith(",".join(ESTIMATE_COLUMNS[:7])):
            estimates = parse_table(text, "estimates").to_dict("records")
            self.estimates += filter(self._filter.keeps, estimates)
            return
        is_json = JSON_START.match(text)
        sheets = panqec_sheets(text) if is_json else find_sheets(text, self._keys.is_header)
        counted = [sheet for sheet in sheets if not _holds_entropy(sheet)]
        if len(counted) < len(sheets):
            self._note(source, "skipped its entropies: `qudec run` fits those.")
        if any("baselinefailures" in map(plain_name, sheet.cells.columns) for sheet in counted):
            self._note(source, "skipped, as its counts are those of points.csv.")
        elif any(len(sheet.cells) for sheet in counted):
            for sheet in counted:
                yield from self._sheet_records(sheet, source)
        else:
            lacking = "" if sheets or is_json else self._missing_columns(text)
            if source.in_folder:
                reason = f": {lacking}" if lacking else "."
                self._note(source, f"skipped, as it holds no counts{reason}")
            elif counted:
                raise ValueError(f"{counted[0].header}: no rows follow the header.")
            elif not sheets:
                raise ValueError(lacking or _NO_HEADER)

    def _missing_columns(self, text: str) -> str:
        """What a table lacks that has a header, but not one that names its counts."""
        if sheet := likely_header(text):
            try:
                cells, keys = with_constants(sheet.cells, self._keys)
                find_roles(list(cells.columns), keys)
            except ValueError as error:
                return f"{sheet.header}: {error}"
        return ""

    def _sheet_records(self, sheet: Sheet, source: Source) -> Iterator[Record]:
        with _errors_at(sheet.header):
            cells, keys = with_constants(sheet.cells, self._keys)
            layout = Layout(cells, keys)
        for note in layout.notes:
            self._note(source, note)
        titles, above = list(cells.columns), list[list[str]]()
        for line, row in zip(cells.index, cells.to_numpy().tolist(), strict=True):
            is_last = line == cells.index[-1]
            with _errors_at(line):
                if line == cells.index[0] and not is_last and layout.take_units(row):
                    self._note(source, f"{line}: skipped a row of units.")
                    continue
                if is_last and layout.is_total(row, above):
                    self._note(source, f"{line}: skipped a row of totals.")
                elif self._filter.keeps(dict(zip(titles, map(restore_text, row), strict=True))):
                    yield layout.record(row, source.name, line)
            above.append(row)

    def _note(self, source: Source, text: str) -> None:
        note = f"{source.name}: {text}" if source.name else text
        if note not in self.notes:
            self.notes.append(note)


@contextmanager
def _errors_at(place: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{place}: {error}" if place else str(error)) from None


def _holds_entropy(sheet: Sheet) -> bool:
    names = [plain_name(title) for title in sheet.cells.columns]
    is_own = "format" in names and "failures" not in names
    return is_own and any(name.startswith("entropy") for name in names)
