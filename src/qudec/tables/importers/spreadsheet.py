"""Find the header and the rows in a table as people save it."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import takewhile
from typing import NamedTuple

import pandas as pd

_DELIMITERS = (",", ";", "\t", "|", " ")
_MOST_TITLE_LINES = 100
_NUMBER_FIRST = re.compile(r"\s*[\d.]+\s*[,;\t| ]")
# A spreadsheet's #N/A or #DIV/0! in the first cell must not hide a row.
_COMMENT = re.compile(r"```|#(?!N/A|[A-Z0/]+[!?])")


class Sheet(NamedTuple):
    """The place of a header, such as "line 1", and the text under it, indexed by such places."""

    header: str
    cells: pd.DataFrame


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
        for delimiter in () if _NUMBER_FIRST.match(line) else _DELIMITERS:
            titles = _cells(line, delimiter)
            if len(titles) >= 2 and is_header([plain_name(title) for title in titles]):
                headers.append((index, delimiter, titles))
                break
    sheets = []
    ends = [index for index, _, _ in headers[1:]] + [len(lines)]
    for (index, delimiter, titles), end in zip(headers, ends, strict=False):
        if plain_name(titles[-1]) == "jsonmetadata":
            titles.append("custom_counts")  # a newer sinter appends it to an older one's file
        rows = dict(_rows(lines[index + 1 : end], index + 2, delimiter))
        if end == len(lines) and lines[-1]:
            _require_whole(rows, titles)
        sheets.append(Sheet(f"line {index + 1}", _body(rows, titles)))
    return sheets


def likely_header(text: str) -> Sheet | None:
    """The first row of words that stands over as many cells with numbers, as an empty sheet."""
    lines = unicodedata.normalize("NFC", text).split("\n")[:_MOST_TITLE_LINES]
    filled = [(number, line) for number, line in enumerate(lines, start=1) if line.strip()]
    for index, (number, line) in enumerate(filled):
        for delimiter in _DELIMITERS:
            titles = _cells(line, delimiter)
            words = [title for title in titles if title]
            if len(words) < 2 or any(map(_is_numeral, words)):
                continue
            least = 2 if delimiter == " " else 1  # any sentence has spaces
            # A row of units may come before the numbers.
            below = [_cells(other, delimiter) for _, other in filled[index + 1 : index + 3]]
            widths = range(len(words) - 1, len(titles) + 2)
            aligned = takewhile(lambda cells: len(cells) in widths, below)  # noqa: B023
            heads_numbers = any(sum(map(_is_numeral, cells)) >= least for cells in aligned)
            if heads_numbers or len(filled) == least == 1:
                return Sheet(f"line {number}", pd.DataFrame(columns=titles))
    return None


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        return next(_rows([line.lstrip("\ufeff#")], 1, delimiter), ("", []))[1]
    except ValueError:
        return []  # a title need not be valid CSV


def _rows(lines: list[str], first_line: int, delimiter: str) -> Iterator[tuple[str, list[str]]]:
    """Each row with the line on which it starts, which `pandas.read_csv` does not tell."""
    if delimiter == " ":
        lines = [" ".join(line.split()) for line in lines]
    reader = csv.reader(io.StringIO("\n".join(lines)), delimiter=delimiter, skipinitialspace=True)
    start = first_line
    try:
        for cells in reader:
            yield f"line {start}", [cell.strip().lstrip("\ufeff") for cell in cells]
            start = first_line + reader.line_num
    except csv.Error as error:
        raise ValueError(f"line {start}: {error}. Is a quotation mark left open?") from None


def _require_whole(rows: dict[str, list[str]], titles: list[str]) -> None:
    """A last row without a line end was cut short if it lacks what all the others have."""
    rows = {line: row for line, row in rows.items() if len(row) > 1 or any(map(_is_numeral, row))}
    line, last = rows.popitem() if rows else ("", [])
    if not any(map(_is_numeral, last)):
        return
    is_short = len(last) < min(map(len, rows.values()), default=len(titles) - 1)
    column = [cells[len(last) - 1] for cells in rows.values() if len(cells) >= len(last)]
    is_cut_word = bool(column) and all(
        cell.startswith(last[-1]) and cell != last[-1] and not _is_numeral(cell) for cell in column
    )
    if is_short or is_cut_word:
        raise ValueError(
            f"{line}: the last row was cut short. Remove it, or end it with a line break if it "
            "is whole."
        )


def _is_numeral(cell: str) -> bool:
    return cell[:1].isdigit()


def _body(rows: dict[str, list[str]], titles: list[str]) -> pd.DataFrame:
    width, body = len(titles), {}
    for line, cells in rows.items():
        if not any(cells) or (_COMMENT.match(cells[0]) and len(cells) != width):
            continue
        if any(cells[width:]):
            raise ValueError(
                f"{line}: {len(cells)} cells under {width} column titles. If commas are "
                "decimal marks or group digits, separate the cells with semicolons."
            )
        body[line] = cells[:width] + [""] * (width - len(cells))
    return pd.DataFrame(list(body.values()), index=list(body), columns=titles, dtype=object)
