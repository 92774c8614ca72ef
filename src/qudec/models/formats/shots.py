"""Stream shots as CSV, or in stim's formats. Memory does not grow with their number."""

import io
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import chain, islice
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from qudec.models.formats import _scan, stim_shots
from qudec.models.formats.stim_shots import NOUNS, WIDTH_ADVICE, Columns
from qudec.models.formats.words import DECIMAL, quoted
from qudec.support.files.access import stream_text

FORMATS = ("csv", "01", "b8", "dets", "hits", "r8", "ptb64")

Shots = NDArray[np.int16]
_Line = tuple[int, str]

_BATCH_VALUES = 2**20
_BATCH_SHOTS = (32, 4096)
_LINE_CHARACTERS_A_VALUE = 64
_SPARE_LINE_CHARACTERS = 4096
_DECIMAL = re.compile(DECIMAL)
# A spreadsheet's #N/A or #DIV/0! in the first cell must not hide a shot.
_COMMENT = re.compile(r"#(?!N/A|[A-Z0/]+[!?]).*")
_TRUTH = {"false": 0, "true": 1}


def check_format(name: str, dimension: int) -> None:
    if name != "csv" and dimension != 2:
        raise ValueError(f"{name} holds bits, and the model has dimension {dimension}. Use csv.")


def batch_shots(width: int) -> int:
    """How many shots to hold at once: few enough for memory, and enough to fill vector lanes."""
    return int(np.clip(_BATCH_VALUES // max(width, 1), *_BATCH_SHOTS))


def read_shots(
    stream: io.BufferedReader,
    name: str,
    width: int | Columns,
    dimension: int,
    may_leak: bool = False,
) -> Iterator[Shots]:
    """Yield batches with a row for each shot, or raise ValueError at the first bad shot.

    `width` counts a row's detectors, or its values of each kind, as in {"D": 24, "L": 1}.
    With `may_leak` a CSV may also hold the value d, as raw records do for a leaked qudit.
    """
    check_format(name, dimension)
    columns = {"D": width} if isinstance(width, int) else width
    width = sum(columns.values())
    rows = batch_shots(width)
    if name == "b8":
        return _read_b8(stream, columns, rows)
    if name in ("r8", "ptb64"):
        read = stim_shots.read_r8 if name == "r8" else stim_shots.read_ptb64
        return rebatched(read(stream, width), rows)
    return _read_text(stream, name, columns, dimension + may_leak)


def write_shots(stream: BinaryIO, name: str, shots: NDArray[np.integer]) -> None:
    """`dets` names the values as observables, and `ptb64` needs a multiple of 64 shots."""
    packers: dict[str, Callable[[NDArray[np.integer]], bytes]] = {
        "csv": lambda shots: _rows_bytes(shots, ","),
        "01": lambda shots: _rows_bytes(shots, ""),
        "b8": lambda shots: pack_bits(shots).tobytes(),
        "dets": lambda shots: stim_shots.dets_bytes(shots, {"L": shots.shape[1]}),
        "hits": stim_shots.hits_bytes,
        "r8": stim_shots.r8_bytes,
        "ptb64": stim_shots.ptb64_bytes,
    }
    stream.write(packers[name](shots))


def rebatched(batches: Iterable[Shots], rows: int) -> Iterator[Shots]:
    """The same shots, `rows` to a batch but for the last."""
    held: list[Shots] = []
    count = 0
    for batch in batches:
        held.append(batch)
        count += len(batch)
        if count >= rows:
            shots, whole = np.concatenate(held) if held[1:] else batch, count - count % rows
            yield from np.split(shots[:whole], whole // rows)
            held, count = [shots[whole:]] * (count > whole), count - whole
    if count:
        yield np.concatenate(held)


def _rows_bytes(shots: NDArray[np.integer], between: str) -> bytes:
    values = range(int(shots.max(initial=0)) + 1)
    first, later = (np.array([f"{mark}{x}" for x in values], "S") for mark in ("", between))
    return stim_shots.lines_bytes(first.take(shots[:, :1]), later.take(shots[:, 1:]))


def _in_words(columns: Columns) -> str:
    return " and ".join(f"{count} {NOUNS[letter]}" for letter, count in columns.items())


def _titles(columns: Columns) -> list[str]:
    return [f"{letter}{index}" for letter, count in columns.items() for index in range(count)]


def pack_bits(shots: NDArray[np.integer]) -> NDArray[np.uint8]:
    return np.packbits(shots, axis=1, bitorder="little")


def unpack_bits(packed: NDArray[np.uint8], width: int) -> NDArray[np.uint8]:
    return np.unpackbits(packed, axis=1, count=width, bitorder="little")


def _read_b8(stream: BinaryIO, columns: Columns, rows: int) -> Iterator[Shots]:
    width, what = sum(columns.values()), _in_words(columns)
    shot_bytes, done = -(-width // 8), 0
    while data := stream.read(rows * shot_bytes):
        if len(data) % shot_bytes:
            raise ValueError(
                f"shot {done + len(data) // shot_bytes} is cut short: {what} take "
                f"{shot_bytes} bytes. {WIDTH_ADVICE}"
            )
        bits = unpack_bits(np.frombuffer(data, np.uint8).reshape(-1, shot_bytes), 8 * shot_bytes)
        for shot in np.flatnonzero(bits[:, width:].any(axis=1))[:1]:
            raise ValueError(f"shot {done + shot} sets a bit past the {what}. {WIDTH_ADVICE}")
        done += len(bits)
        yield bits[:, :width].astype(np.int16)


def _read_text(
    stream: io.BufferedReader, name: str, columns: Columns, dimension: int
) -> Iterator[Shots]:
    """A batch of lines is scanned if it is written plainly, and else parsed."""
    text, width, number = stream_text(stream), sum(columns.values()), 1
    lines: Iterator[str] = iter(partial(text.readline, _longest_line(width) + 1), "")
    scan: Callable[[list[str], Shots], bool]
    parse: Callable[[list[_Line]], Shots]
    if name == "hits":
        scan, parse = _scan.scan_hits, partial(stim_shots.parse_hits, width=width)
    elif name == "dets":
        scan = partial(_scan.scan_dets, columns=columns)
        parse = partial(stim_shots.parse_dets, columns=columns)
    elif name == "01":
        scan, parse = _scan.scan_01, partial(_parse_01, columns=columns)
    else:
        number, first = next(_contents(_numbered(lines, 1, width)), (0, ""))
        separator = next((mark for mark in ";,\t" if mark in first), None)
        cells = _cells(first, separator)
        if not first or cells == _titles(columns) or _is_header(cells, width, dimension):
            number += 1
        else:
            lines = chain([f"{first}\n"], lines)
        scan = partial(_scan.scan_csv, separator=ord(separator or " "), dimension=dimension)
        parse = partial(_parse_csv, separator=separator, columns=columns, dimension=dimension)
    while batch := list(islice(lines, batch_shots(width))):
        shots, numbered = np.zeros((len(batch), width), np.int16), _numbered(batch, number, width)
        if width and scan(batch, shots):
            yield shots
        elif kept := list(numbered if name == "hits" else _contents(numbered)):
            yield parse(kept)
        number += len(batch)
    text.detach()


def _longest_line(width: int) -> int:
    return _LINE_CHARACTERS_A_VALUE * width + _SPARE_LINE_CHARACTERS


def _numbered(lines: Iterable[str], first: int, width: int) -> Iterator[_Line]:
    longest = _longest_line(width)
    for number, line in enumerate(lines, first):
        if len(line) > longest:
            raise ValueError(
                f"line {number} is longer than the limit of {longest:,} characters for "
                f"{width} values. Write one shot a line, and check the format."
            )
        if line := line.lstrip("\ufeff"):
            yield number, line.strip()


def _contents(lines: Iterable[_Line]) -> Iterator[_Line]:
    """The lines that hold something, without their comments."""
    for number, line in lines:
        # A spreadsheet pads its rows with separators.
        if content := _COMMENT.sub("", line).strip().rstrip(",;"):
            yield number, content


def _parse_01(batch: list[_Line], columns: Columns) -> Shots:
    for number, line in batch:
        if line.strip("01"):
            raise ValueError(f"line {number}: the 01 format has only 0 and 1; got {quoted(line)}.")
        _check_width(number, len(line), columns)
    digits = np.frombuffer("".join(line for _, line in batch).encode(), np.uint8)
    return (digits - ord("0")).astype(np.int16).reshape(len(batch), -1)


def _is_header(cells: list[str], width: int, dimension: int) -> bool:
    """Whether the cells count the detectors in order, as D0, D1, ... do, and cannot be a shot."""
    stem = cells[0].removesuffix("0")
    could_be_shot = not stem.strip("0.+-") and width <= dimension
    named = not stem or stem[0].isalpha()
    return named and not could_be_shot and cells == [f"{stem}{index}" for index in range(width)]


def _cells(line: str, separator: str | None) -> list[str]:
    return [cell.strip().strip('"').strip() for cell in line.split(separator)]


def _parse_csv(
    batch: list[_Line], separator: str | None, columns: Columns, dimension: int
) -> Shots:
    with suppress(ValueError):  # the slow way takes more forms, and says what is wrong
        values = np.loadtxt(
            [line for _, line in batch], delimiter=separator, comments=None, ndmin=2
        )
        valid = (values >= 0) & (values < dimension) & (values == np.floor(values))
        if values.shape == (len(batch), sum(columns.values())) and valid.all():
            return values.astype(np.int16)
    shots = [
        _parse_row(number, _cells(line, separator), columns, dimension) for number, line in batch
    ]
    return np.array(shots, dtype=np.int16)


def _parse_row(number: int, cells: list[str], columns: Columns, dimension: int) -> list[int]:
    width = sum(columns.values())
    if cells[0].split()[:1] == ["shot"] and dimension == 2:
        raise ValueError(f"line {number} looks like stim's dets format. Add --in-format dets.")
    if len(cells) == 1 < width == len(cells[0]) and not cells[0].strip("01"):
        raise ValueError(f"line {number} looks like stim's 01 format. Add --in-format 01.")
    _check_width(number, len(cells), columns)
    row, first = [], next(iter(columns))
    for place, cell in enumerate(cells):
        value = float(cell) if _DECIMAL.fullmatch(cell) else _TRUTH.get(cell.lower(), -1)
        if not 0 <= value < dimension or value % 1:
            raise ValueError(
                f"line {number}: {_titles(columns)[place]} must be a whole number from 0 to "
                f"{dimension - 1}; got {quoted(cell)}. The one header that may stand first is "
                f"{first}0,{first}1,... in order."
            )
        row.append(int(value))
    return row


def _check_width(number: int, found: int, columns: Columns) -> None:
    if found != sum(columns.values()):
        raise ValueError(
            f"line {number} has {found} value{'s' * (found != 1)}, and the model has "
            f"{_in_words(columns)}. Give one shot a line, with no title or index column. "
            f"{WIDTH_ADVICE}"
        )
