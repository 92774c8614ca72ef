"""Ties the counts of a user's decoder to the data files that it opened.

Beside its shards, a point's folder has hidden records of those files, each with its digest. Once
a file differs, the point moves on to another folder. It comes back if the edit is undone.
"""

import json
import os
from functools import cache
from itertools import chain, count
from pathlib import Path

from qudec.sampling.method import Method
from qudec.sampling.store.shards import Point
from qudec.support.files.access import atomic_write
from qudec.support.files.fingerprint import digest
from qudec.support.files.opened_files import ABSENT, file_digest, opened_files

FORMAT = 1

_TRIAL_SHOTS = 16


def current_folder(first: Path, method: Method, point: Point) -> Path:
    """The first of a point's folders whose counts came from the data as they are now."""
    later = (first.with_name(f"{first.name}_data-{number}") for number in count(2))
    return next(folder for folder in chain([first], later) if _is_current(folder, method, point))


def record_files(folder: Path) -> None:
    """Call this before a count is stored. Jobs that opened the same files write the same record."""
    files = [
        [os.path.relpath(path), str(path), own] for path, own in sorted(opened_files().items())
    ]
    text = json.dumps({"format": FORMAT, "files": files}, indent=1)
    if not (path := folder / f".data-{digest(text)}.json").exists():
        with atomic_write(path) as stream:
            stream.write(text)


def record_unrecorded(folder: Path) -> None:
    """Spare later runs the trial that a folder without a record needs."""
    if any(folder.glob("*.csv")) and not any(folder.glob(".data-*.json")):
        record_files(folder)


def _is_current(folder: Path, method: Method, point: Point) -> bool:
    if records := list(folder.glob(".data-*.json")):
        return all(map(_still_holds, records))
    if not (times := [path.stat().st_mtime for path in folder.glob("*.csv")]):
        return True
    # Version 0.3 kept no record. A few shots show which files the decoder opens, and the counts
    # stand if all those files are older than the shards.
    _try_out(method, point)
    read = (path for path, own in opened_files().items() if own != ABSENT)
    return all(path.stat().st_mtime <= min(times) for path in read)


def _still_holds(record: Path) -> bool:
    """A study may have moved, with its data or without."""
    try:
        files = json.loads(record.read_bytes())["files"]
        return all(
            _present_digest(relative if os.path.exists(relative) else absolute) == own
            for relative, absolute, own in files
        )
    except (ValueError, KeyError, TypeError):
        return False


def _present_digest(name: str) -> str:
    if not os.path.isfile(name):
        return ABSENT
    status = os.stat(name)
    return _digest_at(Path(name).absolute(), status.st_size, status.st_ctime_ns)


@cache
def _digest_at(path: Path, size: int, changed: int) -> str:
    return file_digest(path)


@cache
def _try_out(method: Method, point: Point) -> None:
    method.tally(point, range(_TRIAL_SHOTS))
