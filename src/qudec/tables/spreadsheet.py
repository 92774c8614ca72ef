"""Find the header and the rows in a table as people save it."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache

_DELIMITERS = (",", ";", "\t", "|", " ")
_MOST_TITLE_LINES = 100
_NUMBER_FIRST = re.compile(r"\s*[\d.]+\s*[,;\t| ]")

Row = tuple[int, list[str]]


@dataclass(frozen=True)
class Sheet:
    """Column titles, and rows of as many cells, each row with its line number."""

    header_line: int
    titles: list[str]
    rows: list[Row]
    line_word: str = "line"


@lru_cache(maxsize=4096)
def plain_name(title: str) -> str:
    """A column's title without case, spaces or punctuation.

    >>> plain_name(" Lattice_Size "), plain_name("p (%)")
    ('latticesize', 'p')
    """
    return re.sub(r"[\W_]", "", title.casefold())


def find_sheets(text: str, is_header: Callable[[list[str]], bool]) -> list[Sheet]:
    """Start a sheet at each line whose plain names, under some delimiter, satisfy `is_header`.

    Files joined end to end thus need not have the same columns.
    """
    lines = unicodedata.normalize("NFC", text).split("\n")
    headers: list[tuple[int, str, list[str]]] = []
    for index, line in enumerate(lines):
        if index >= _MOST_TITLE_LINES and not headers:
            break
        # Most lines start with a number, and a header does not.
        if not _NUMBER_FIRST.match(line) and (header := _header(line, is_header)):
            headers.append((index, *header))
    sheets = []
    ends = [index for index, _, _ in headers[1:]] + [len(lines)]
    for (index, delimiter, titles), end in zip(headers, ends, strict=False):
        rows = list(_rows(lines[index + 1 : end], index + 2, delimiter))
        if end == len(lines) and lines[-1]:
            _require_whole(rows, titles)
        sheets.append(Sheet(index + 1, titles, list(_body(iter(rows), titles))))
    return sheets


def likely_header(text: str) -> tuple[int, list[str]] | None:
    """The line and titles of the first row of words that stands over as many cells with numbers."""
    lines = unicodedata.normalize("NFC", text).split("\n")[:_MOST_TITLE_LINES]
    filled = [(number, line) for number, line in enumerate(lines, start=1) if line.strip()]
    for index, (number, line) in enumerate(filled):
        for delimiter in _DELIMITERS:
            titles = _cells(line, delimiter)
            words = [title for title in titles if title]
            if len(words) < 2 or any(_is_numeral([word]) for word in words):
                continue
            least = 2 if delimiter == " " else 1  # any sentence has spaces
            if len(filled) == least == 1:
                return number, titles
            for _, other in filled[index + 1 : index + 3]:  # a row of units may come first
                cells = _cells(other, delimiter)
                if not len(words) - 1 <= len(cells) <= len(titles) + 1:
                    break
                if sum(_is_numeral([cell]) for cell in cells) >= least:
                    return number, titles
    return None


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        return next(_rows([line.lstrip("\ufeff#")], 1, delimiter), (0, []))[1]
    except ValueError:
        return []  # a title need not be valid CSV


def _header(line: str, is_header: Callable[[list[str]], bool]) -> tuple[str, list[str]] | None:
    for delimiter in _DELIMITERS:
        titles = _cells(line, delimiter)
        names = [plain_name(title) for title in titles]
        if len(names) >= 2 and is_header(names):
            # A newer sinter appends rows with this column to an older one's file.
            return delimiter, titles + ["custom_counts"] * (names[-1] == "jsonmetadata")
    return None


def _rows(lines: list[str], first_line: int, delimiter: str) -> Iterator[Row]:
    if delimiter == " ":
        lines = [" ".join(line.split()) for line in lines]
    stream = io.StringIO("\n".join(lines))
    reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True)
    start = first_line
    try:
        for cells in reader:
            yield start, [cell.strip().lstrip("\ufeff") for cell in cells]
            start = first_line + reader.line_num
    except csv.Error as error:
        raise ValueError(f"line {start}: {error}. Is a quotation mark left open?") from None


def _require_whole(rows: list[Row], titles: list[str]) -> None:
    """A last row without a line end was cut short if it lacks what all the others have."""
    rows = [row for row in rows if len(row[1]) > 1 or _is_numeral(row[1])]
    if not rows or not any(map(_is_numeral, ([cell] for cell in rows[-1][1]))):
        return
    *above, (line, last) = rows
    is_short = len(last) < min((len(cells) for _, cells in above), default=len(titles) - 1)
    column = [cells[len(last) - 1] for _, cells in above if len(cells) >= len(last)]
    is_cut_word = bool(column) and all(
        cell.startswith(last[-1]) and cell != last[-1] and not _is_numeral([cell])
        for cell in column
    )
    if is_short or is_cut_word:
        raise ValueError(
            f"line {line}: the last row was cut short. Remove it, or end it with a line break if "
            "it is whole."
        )


def _is_numeral(cells: list[str]) -> bool:
    return bool(cells) and cells[0][:1].isdigit()


def _body(rows: Iterator[Row], titles: list[str]) -> Iterator[Row]:
    width = len(titles)
    for line, cells in rows:
        is_comment = bool(cells) and cells[0].startswith(("#", "```")) and len(cells) != width
        if not any(cells) or is_comment:
            continue
        if any(cells[width:]):
            raise ValueError(
                f"line {line}: {len(cells)} cells under {width} column titles. If commas are "
                "decimal marks or group digits, separate the cells with semicolons."
            )
        yield line, cells[:width] + [""] * (width - len(cells))
