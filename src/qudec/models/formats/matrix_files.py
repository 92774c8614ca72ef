"""Read a check matrix from a file, in the forms in which codes are published."""

import gzip
import io
import re
import zipfile
import zlib
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import mminfo, mmread
from scipy.sparse import coo_array, load_npz

from qudec.support.files.access import decode_text

MAX_BYTES = 2**28  # of the file, and of its contents
MAX_ENTRIES = 50_000_000

_FIELD = re.compile(r"^%+[ \t]*(?:Field|Ring)[ \t]*:[ \t]*(.*)", re.MULTILINE | re.IGNORECASE)
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?,;\n]).*")  # but not a spreadsheet's #N/A or #REF!
_EMPTY_CELL = re.compile(r"(^|[,;]) *+[,;]")
_TO_ROWS = str.maketrans("],;[", "\n   ")


def read_matrix(path: Path, kind: str, dimension: int) -> Any:
    """`kind` is "x" or "z", and chooses between the matrices of a .npz that holds both."""
    try:
        with (gzip.open if path.suffix.lower() == ".gz" else open)(path, "rb") as stream:
            data = stream.read(MAX_BYTES + 1)
        if len(data) > MAX_BYTES:
            raise ValueError(f"it is larger than {MAX_BYTES >> 20} MiB.")
        if zipfile.is_zipfile(io.BytesIO(data)):
            return _from_npz(data, kind)
        if data.startswith(np.lib.format.MAGIC_PREFIX):
            return np.load(io.BytesIO(data))
        text = decode_text(data).strip()
        if text.startswith("%"):
            return _from_matrix_market(text, dimension)
        return _from_alist(text) if ".alist" in path.name.lower() else _from_rows(text, dimension)
    except (
        *(ValueError, OverflowError, KeyError, EOFError, MemoryError),
        *(zipfile.BadZipFile, gzip.BadGzipFile, zlib.error),
    ) as error:
        raise ValueError(f"cannot read a check matrix from {path}: {error}") from None


def _from_npz(data: bytes, kind: str) -> Any:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
            raise ValueError(f"it unpacks to more than {MAX_BYTES >> 20} MiB.")
    with np.load(io.BytesIO(data)) as arrays:
        if "format" in arrays:
            matrix = load_npz(io.BytesIO(data))
            getattr(matrix, "check_format", lambda: None)()  # its indices are not checked else
            return matrix
        own = re.compile(rf"(h|pcm|checks?)?_?{kind}(_checks)?", re.IGNORECASE)
        names = arrays.files if len(arrays) == 1 else list(filter(own.fullmatch, arrays.files))
        if len(names) != 1:
            raise ValueError(
                f"its arrays are named {', '.join(arrays.files)}. Name the checks hx and hz."
            )
        return arrays[names[0]]


def _from_matrix_market(text: str, dimension: int) -> Any:
    """Over GF(p^m), the files of QDistRnd hold exponents of a primitive element."""
    for field in _FIELD.findall(text):
        if not re.match(rf"(GF|F|Z)\s*[(_]?\s*{dimension}(\^1)?\s*(\)|$)", field, re.IGNORECASE):
            raise ValueError(
                f"it names the field {field[:40]!r}, and d is {dimension}. Only a matrix over "
                "GF(d) can be read, for a prime d."
            )
    data = f"{text}\n".encode()
    if mminfo(io.BytesIO(data))[2] > MAX_ENTRIES:
        raise ValueError(f"it has more than {MAX_ENTRIES:,} entries.")
    return mmread(io.BytesIO(data))


def _from_alist(text: str) -> Any:
    """MacKay's form: sizes, weights, each column's rows and each row's columns, counted from 1."""
    numbers = np.array(text.split(), np.int64)
    columns, rows = numbers[:2].tolist()
    weights, places = np.split(numbers[4:], [columns + rows])
    places = places[places != 0] - 1  # lists may be filled up with zeros
    if min(columns, rows, *weights) < 0 or (len(weights), weights.sum()) != (
        columns + rows,
        len(places),
    ):
        raise ValueError("its lists do not have the lengths that it gives. Only ones are read.")
    lists = np.repeat(np.append(np.arange(columns), np.arange(rows)), weights)
    half = weights[:columns].sum()
    by_column, by_row = (
        coo_array((np.ones(len(entries[0]), np.int64), entries), shape=(rows, columns))
        for entries in ((places[:half], lists[:half]), (lists[half:], places[half:]))
    )
    if (by_column - by_row).count_nonzero():
        raise ValueError("its lists of columns and of rows give different matrices.")
    return by_column


def _from_rows(text: str, dimension: int) -> Any:
    """Numbers between spaces, commas, semicolons or brackets; or digits with nothing between."""
    lines = _COMMENT.sub("", text).replace('"', " ").split("\n")
    for number, line in enumerate(lines, 1):
        if line.strip(",; \t") and _EMPTY_CELL.search(line):
            raise ValueError(f"line {number} has an empty cell. Write every 0, and no header.")
    if "[" in text:  # there a row may run on over several lines
        lines = [" ".join(lines)]
    rows = [row.strip() for line in lines for row in line.translate(_TO_ROWS).split("\n")]
    if not (rows := [" ".join(row) if row.isdecimal() else row for row in rows if row]):
        raise ValueError("it is empty.")
    try:
        matrix = np.loadtxt(rows, ndmin=2, comments=None)
    except ValueError as error:
        raise ValueError(
            f"{str(error).partition(';')[0].rstrip('.')}. Give one check a line, with no header "
            "and no index."
        ) from None
    if matrix.shape[1] > dimension and (matrix[0] == np.arange(matrix.shape[1])).all():
        raise ValueError("its first line numbers the columns. Remove that line.")
    return matrix
