"""Read a model from text or a file, in whichever format it is."""

import os

from qudec.models.faults import Faults
from qudec.models.formats import limits
from qudec.models.formats.dem import read_plain_dem
from qudec.models.formats.qdem import is_qdem, read_qdem
from qudec.models.formats.words import statements
from qudec.support.files.access import StrPath, decode_text, plain_text

_READ_BYTES = 2**20


def from_text(text: str) -> Faults:
    """Read a .qdem or a .dem. Its first instruction tells which."""
    if not isinstance(text, str):
        raise TypeError(
            f"from_text takes a str; got {type(text).__name__}. "
            "Use from_file for a path, and from_stim or from_sdim for their objects."
        )
    _check_length(len(text))
    text = plain_text(text)
    first = next(statements(text), None)
    if first is None:
        raise ValueError("the model is empty: it has neither a DIMENSION line nor an instruction.")
    return read_qdem(text) if is_qdem(first[1]) else read_plain_dem(text)


def from_file(path: StrPath) -> Faults:
    """Read a .qdem or a .dem, whatever its name ends in."""
    name = os.fspath(path)
    try:
        return from_text(read_text(name))
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None


def read_text(path: str) -> str:
    """A file's text, within the limit of its length."""
    return decode_text(_read_bytes(path))


def _read_bytes(path: str) -> bytes:
    with open(path, "rb") as stream:
        _check_length(os.fstat(stream.fileno()).st_size)
        chunks, length = [], 0
        while chunk := stream.read(_READ_BYTES):  # a pipe has no size
            length += len(chunk)
            _check_length(length)
            chunks.append(chunk)
    return b"".join(chunks)


def _check_length(length: int) -> None:
    limits.check_limit("bytes of text", length, limits.MAX_TEXT_BYTES)
