"""The workflow's small JSON files."""

import json
from pathlib import Path
from typing import Any

from qudec.support.files.access import atomic_write
from qudec.support.files.fingerprint import digest

WINDOW_FORMAT = 2


def write_json(path: Path, record: object) -> None:
    with atomic_write(path) as stream:
        stream.write(json.dumps(record, indent=1) + "\n")


def read_notes(path: Path) -> dict[str, Any]:
    """Bookkeeping that can be made again: a file that is missing or damaged holds nothing."""
    try:
        return dict(json.loads(path.read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def write_window(path: Path, sweep: str, **fields: object) -> None:
    window = json.loads(json.dumps({"format": WINDOW_FORMAT, "sweep": sweep} | fields))
    write_json(path, window | {"checksum": _checksum(window)})


def read_window(path: Path, sweep: str) -> dict[str, Any]:
    """A window of error rates, or its extension. Format 1 has no checksum to check."""
    window = read_notes(path)
    version = window.get("format", WINDOW_FORMAT)
    if version not in (1, WINDOW_FORMAT):
        raise ValueError(f"{path} is from a newer qudec: upgrade to read it.")
    has_checksum = version > 1 or "checksum" in window
    is_whole = not has_checksum or window.pop("checksum", None) == _checksum(window)
    if not is_whole or window.get("sweep") != sweep or not _is_sound(window):
        raise ValueError(f"{path} is damaged, edited or foreign. Delete it and run again.")
    return window


def _checksum(window: dict[str, Any]) -> str:
    return digest(json.dumps(window, sort_keys=True))


def _is_sound(window: dict[str, Any]) -> bool:
    if "times" in window:
        has_fields = isinstance(window["times"], int) and isinstance(window.get("final"), bool)
    else:
        has_fields = "status" in window and isinstance(window.get("seconds"), int | float)
    if not has_fields or not isinstance(window.get("rates"), dict):
        return False
    return all(
        isinstance(rates, list)
        and all(isinstance(p, float) and 0 <= p <= 1 for p in rates)
        and rates == sorted(set(rates))
        for rates in window["rates"].values()
    )
