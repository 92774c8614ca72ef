"""Read a check matrix from a Matrix Market or a .npz file."""

import io
import zipfile
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import mminfo, mmread
from scipy.sparse import load_npz

from qudec.support.files import decode_text

MAX_BYTES = 2**28  # of the file, and of its contents
MAX_ENTRIES = 50_000_000


def read_matrix(path: Path) -> Any:
    """A .npz holds SciPy's sparse matrix or one NumPy array. The content tells which format."""
    try:
        if path.stat().st_size > MAX_BYTES:
            raise ValueError(f"it is larger than {MAX_BYTES >> 20} MiB.")
        return _from_npz(path) if zipfile.is_zipfile(path) else _from_matrix_market(path)
    except (ValueError, OverflowError, KeyError, EOFError, zipfile.BadZipFile) as error:
        raise ValueError(f"{path} holds no matrix, as Matrix Market or .npz: {error}") from None


def _from_npz(path: Path) -> Any:
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
            raise ValueError(f"it unpacks to more than {MAX_BYTES >> 20} MiB.")
    with np.load(path) as arrays:
        if "format" in arrays:
            matrix = load_npz(path)
            getattr(matrix, "check_format", lambda: None)()  # its indices are not checked else
            return matrix
        if len(arrays) != 1:
            raise ValueError(f"it has {len(arrays)} arrays. Save each matrix in a file of its own.")
        return arrays[arrays.files[0]]


def _from_matrix_market(path: Path) -> Any:
    text = decode_text(path.read_bytes()).strip().encode() + b"\n"
    if mminfo(io.BytesIO(text))[2] > MAX_ENTRIES:
        raise ValueError(f"it has more than {MAX_ENTRIES:,} entries.")
    return mmread(io.BytesIO(text))
