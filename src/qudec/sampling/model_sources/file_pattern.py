"""Find the files that a pattern such as `c/d={L},p={p}.stim` names, and the point of each."""

import glob
import re
from pathlib import Path
from typing import NamedTuple

from qudec.support.files.loading import user_folders

_NUMBERS = {
    "L": "[0-9]{1,9}",
    "d": "[0-9]{1,9}",
    "p": r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?",
}
_PIECE = re.compile(r"(\{[^{}]*\}|\*)")
_EXAMPLE = '"c/d={L},p={p}.stim"'


class FilePoint(NamedTuple):
    dimension: int | None  # None if the pattern has no {d}
    size: int
    p: float


def check_pattern(pattern: str) -> None:
    fields = {piece[1:-1] for piece in _PIECE.findall(pattern) if piece != "*"}
    if not {"L", "p"} <= fields <= _NUMBERS.keys():
        raise ValueError(
            f"circuits must have {{L}} for the size and {{p}} for the error rate, as in "
            f"{_EXAMPLE}. It may have {{d}} for the qudits' dimension, and * for any text; got "
            f"{pattern!r}."
        )


def matching_files(pattern: str) -> dict[FilePoint, Path]:
    """From the config's folder, or else from the working directory."""
    pieces = _PIECE.split(str(Path(pattern).expanduser()))
    wild = re.sub(
        r"\*+", "*", "".join("*" if i % 2 else glob.escape(x) for i, x in enumerate(pieces))
    )
    names, folders = _expression(pieces), list(dict.fromkeys([*user_folders(), Path.cwd()]))
    near: list[str] = []
    for folder in folders:
        found = sorted(glob.glob(wild, root_dir=folder))
        if matches := [match for name in found if (match := names.fullmatch(name))]:
            # A name that only nearly fits, such as p=0,01, would drop its point unnoticed.
            for name in sorted(set(found) - {match[0] for match in matches}):
                if _expression(pieces, loose=True).fullmatch(name):
                    raise ValueError(
                        f"{name} nearly fits {pattern!r}, but has no plain number where one is "
                        "expected. Rename it, as with p=0.001, or move it away."
                    )
            return _by_place(matches, folder)
        near += found
    hint = f"{near[0]} comes close, but lacks a plain number." if near else "Check its spelling."
    raise ValueError(f"no file matches {pattern!r} in {' or '.join(map(str, folders))}. {hint}")


def _expression(pieces: list[str], loose: bool = False) -> re.Pattern[str]:
    parts, seen = [], set()
    for index, piece in enumerate(pieces):
        name = piece[1:-1]
        if index % 2 == 0 or piece == "*":
            parts.append("[^/]*?" if index % 2 else re.escape(piece))
        elif loose:
            parts.append("[-+.,_%0-9eE ]+")
        else:
            parts.append(f"(?P={name})" if name in seen else f"(?P<{name}>{_NUMBERS[name]})")
            seen.add(name)
    return re.compile("".join(parts))


def _by_place(matches: list[re.Match[str]], folder: Path) -> dict[FilePoint, Path]:
    files: dict[FilePoint, Path] = {}
    for match in matches:
        dimension = match.groupdict().get("d")
        place = FilePoint(int(dimension) if dimension else None, int(match["L"]), float(match["p"]))
        if place.size < 1 or place.p > 1:
            raise ValueError(f"{match[0]}: L must be at least 1, and p a fraction from 0 to 1.")
        if files.setdefault(place, folder / match[0]) != folder / match[0]:
            raise ValueError(
                f"{files[place]} and {folder / match[0]} are both L = {place.size}, "
                f"p = {place.p:g}. Move one away, or narrow the pattern."
            )
    return files
