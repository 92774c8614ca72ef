"""Notes the data files that a user's decoder opens, by Python's audit hook.

A decoder may keep what it has read, so the notes hold for the rest of the process.
"""

import hashlib
import os
import sys
import sysconfig
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from qudec.support.files.fingerprint import PACKAGE

ABSENT = ""  # in place of a digest: a file that appears later may change the decoder too

_WRITING = os.O_WRONLY | os.O_CREAT | os.O_TRUNC | os.O_APPEND
_NO_DATA = "/dev", "/etc", "/proc", "/sys", str(PACKAGE), sysconfig.get_path("stdlib")
INSTALLED = {"site-packages", "dist-packages"}


class _Watcher:
    def __init__(self) -> None:
        self.depth = 0  # of calls into a decoder
        self.packages: set[str] = set()  # those of decoders, whose data count even if installed
        self.digests: dict[Path, str] = {}  # as each file was when it was first read
        self.written: set[Path] = set()

    def __call__(self, event: str, arguments: tuple[Any, ...]) -> None:
        if (
            self.depth
            and event in ("open", "sqlite3.connect")
            and not isinstance(arguments[0], int)
        ):
            depth, self.depth = self.depth, 0  # a digest opens the file too
            try:
                self.note(arguments[0], event == "open" and bool(arguments[2] & _WRITING))
            finally:
                self.depth = depth

    def note(self, name: Any, is_written: bool = False) -> None:
        path = Path(os.path.abspath(os.fsdecode(name)))
        if is_written:
            self.written.add(path)
        elif path not in self.digests and self._may_be_data(path):
            self.digests[path] = file_digest(path)

    def _may_be_data(self, path: Path) -> bool:
        # Modules are known by their code, and counted where the decoder imports them.
        if "__pycache__" in path.parts or (path.suffix == ".py" and _is_importing()):
            return False
        if INSTALLED.intersection(path.parts):
            return not self.packages.isdisjoint(path.parts)
        return not any(map(path.is_relative_to, _NO_DATA))


def _is_importing() -> bool:
    return any(frame.f_code.co_name == "get_code" for frame, _ in traceback.walk_stack(None))


_watcher = _Watcher()


def watch_package(name: str) -> None:
    """Call this before a user's decoder is imported. Until then, nothing is hooked."""
    if not _watcher.packages:
        sys.addaudithook(_watcher)
    _watcher.packages.add(name)


@contextmanager
def watching() -> Iterator[None]:
    _watcher.depth += 1
    try:
        yield
    finally:
        _watcher.depth -= 1


def note_file(name: str) -> None:
    """For a file that a compiled library may open, which no hook sees."""
    if os.path.isfile(name):
        _watcher.note(name)


def opened_files() -> dict[Path, str]:
    """Each one's digest. Files that the process wrote, or that have gone since, are no data."""
    return {
        path: digest
        for path, digest in _watcher.digests.items()
        if path not in _watcher.written and (digest == ABSENT or path.exists())
    }


def file_digest(path: Path) -> str:
    """ABSENT for anything but a readable file. A pipe must not be read here."""
    try:
        if os.path.isfile(path):
            with path.open("rb") as stream:
                return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError:
        pass
    return ABSENT
