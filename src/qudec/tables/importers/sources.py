"""The files behind the names on a command line: folders, standard input and gzip."""

import gzip
import io
import os
import sys
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from qudec.support.files.access import decode_text

MOST_BYTES = 2**29  # of one file, unpacked
_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".json")
_OWN_POINTS = b"study,decoder,d,L,p,shots,failures,options,format"


class Source(NamedTuple):
    """A file's bytes. One that was merely found in a folder may turn out to hold no counts."""

    name: str
    data: bytes
    in_folder: bool = False


def find_sources(names: Iterable[str]) -> Iterator[Source]:
    """Each file once, however often it is named. "-" is standard input."""
    seen = set()
    for name in dict.fromkeys(names):
        if name == "-":
            yield Source("stdin", sys.stdin.buffer.read(MOST_BYTES + 1))
            continue
        in_folder = Path(name).is_dir()
        for path in _tables_in(name) if in_folder else [Path(name)]:
            if path.resolve() not in seen:
                seen.add(path.resolve())
                with path.open("rb") as stream:
                    yield Source(str(path), stream.read(MOST_BYTES + 1), in_folder)


def source_text(data: bytes) -> str:
    """The text of a file, which may be gzipped."""
    if data.startswith(b"\x1f\x8b"):
        try:
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MOST_BYTES + 1)
        except (OSError, EOFError, zlib.error) as error:
            raise ValueError(f"this gzip file is damaged or cut short: {error}") from None
    if len(data) > MOST_BYTES:
        raise ValueError(f"this file holds more than {MOST_BYTES >> 20} MiB. Split it.")
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise ValueError("this is a workbook or an archive. Save the table as CSV, or unpack it.")
    return decode_text(data)


def _tables_in(folder: str) -> Iterator[Path]:
    for parent, folders, files in os.walk(folder):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        points = Path(parent, "points.csv")
        if "timings.csv" in files and points.is_file() and _is_own(points):
            # A run's other tables and its shards hold the same shots again.
            folders.clear()
            yield points
            if "estimates.csv" in files:
                yield Path(parent, "estimates.csv")
            continue
        for name in sorted(files):
            is_table = name.lower().removesuffix(".gz").endswith(_SUFFIXES)
            if is_table and not name.startswith(".") and Path(parent, name).is_file():
                yield Path(parent, name)


def _is_own(points: Path) -> bool:
    with points.open("rb") as stream:
        return stream.read(len(_OWN_POINTS)) == _OWN_POINTS
