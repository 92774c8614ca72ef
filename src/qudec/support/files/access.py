"""Write files whole or not at all, and decode text as editors and spreadsheets save it."""

import io
import json
import math
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

StrPath = str | os.PathLike[str]

# Latin-1 takes the bytes that Windows-1252 leaves out, so a label in any code page passes.
_ENCODINGS = ["utf_8", "utf_16", "utf_32", "cp1252", "latin_1"]


@contextmanager
def atomic_path(path: StrPath) -> Iterator[Path]:
    """Yield a temporary path that replaces `path` once the block ends without an error.

    Missing folders are made. The temporary file is hidden and ends in `.tmp`, so one that a
    killed process leaves behind is never taken for a result.
    """
    target = Path(path)
    target.parent.mkdir(parents=True, exist_ok=True)
    temporary = target.with_name(f".{target.name[:40]}.{secrets.token_hex(6)}.tmp")
    try:
        yield temporary
        with temporary.open("rb+") as written:
            os.fsync(written.fileno())
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)


@contextmanager
def atomic_write(path: StrPath) -> Iterator[TextIO]:
    """Yield a UTF-8 text stream whose content replaces `path` as `atomic_path` does."""
    with (
        atomic_path(path) as temporary,
        temporary.open("w", encoding="utf-8", newline="") as stream,
    ):
        yield stream


def decode_text(data: bytes) -> str:
    r"""Decode UTF-8, UTF-16, UTF-32 or Windows-1252, as `plain_text`.

    >>> decode_text("p\r\n0.1\r\n".encode("utf-16")), decode_text("Größe".encode("cp1252"))
    ('p\n0.1\n', 'Größe')
    """
    from charset_normalizer import from_bytes  # most jobs only write files, and start without it

    # The library ranks encodings by how much the text looks like prose, and so misreads tables
    # of numbers. With one byte to judge, the first that is valid wins.
    match = from_bytes(
        data,
        cp_isolation=_ENCODINGS,
        steps=1,
        chunk_size=1,
        threshold=math.inf,
        preemptive_behaviour=False,
    ).best()
    if match is None or "\0" in str(match):
        raise ValueError(
            "this is not text, or it is damaged, or it is UTF-16 without a byte-order mark. Save "
            "it as plain text in UTF-8."
        )
    return plain_text(str(match))


def plain_text(text: str) -> str:
    r"""The text with no byte-order mark, and with `\n` ending its lines."""
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def stream_text(stream: io.BufferedReader) -> io.TextIOWrapper:
    """Decode a stream that is too long to hold. A byte that is not Unicode text becomes U+FFFD."""
    return io.TextIOWrapper(stream, json.detect_encoding(stream.peek()), errors="replace")
