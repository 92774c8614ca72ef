"""Shard files: one small CSV for each run of shots, written once and never changed.

Files are written in the present format, and read in any. Format 2 added columns for the
experiment, sums for the entropy, and shots that run on past the end of the shard in which they
start. Format 3 added the digest of a user's model, and the joint failures of several decoders.
Format 4 added the discards. Format 5 added post-selection, and the discards of each of several
decoders. A file that needs neither is still written in format 4.
"""

import csv
import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from qudec.sampling.method import Method
from qudec.sampling.store.data_files import current_folder, record_files
from qudec.sampling.store.revisions import asks_for_coordinates, is_users, method_label, revision
from qudec.sampling.store.shards import Point, Tally, shard_shots
from qudec.support.files.access import atomic_write
from qudec.support.files.fingerprint import digest

FORMAT = 5
_PLAIN_FORMAT = 4

_ENTROPY_COLUMNS = ("nano_entropy_sum", "nano_entropy_square_sum")
# What an earlier file means where it lacks a column.
_IMPLIED_CELLS = {
    "code_name": "toric",
    "noise": "independent",
    "noise_options": "{}",
    "model": "",
    "discards": "0",
    "decoder_discards": "[]",
}


@dataclass(frozen=True)
class Shard:
    """What a file holds: the tally of a point's shots from `start`, and their CPU seconds."""

    start: int
    tally: Tally
    seconds: float

    @property
    def stop(self) -> int:
        return self.start + self.tally.shots

    @property
    def result(self) -> float:
        """What a repeat of these shots must give again."""
        return self.tally.total

    def __add__(self, later: "Shard") -> "Shard":
        return Shard(self.start, self.tally + later.tally, self.seconds + later.seconds)


def checksum(row: dict[str, str]) -> str:
    return digest("\n".join(cell for column, cell in row.items() if column != "checksum"))


def read_row(path: Path) -> dict[str, str]:
    """The one row of a shard file. A ValueError says why the file cannot be trusted."""
    try:
        rows = list(csv.reader(path.read_text(encoding="utf-8").splitlines()))
    except (UnicodeError, csv.Error, IsADirectoryError):
        raise ValueError("is not a shard") from None
    row = dict(zip(*rows[:2], strict=False)) if len(rows) > 1 else {}
    if row.get("format", "").isdecimal() and int(row["format"]) > FORMAT:
        raise ValueError(f"has format {row['format']}, from a newer qudec: upgrade to read it")
    if len(rows) > 2:
        raise ValueError("has more than one row: duplicated, or not a shard")
    if tuple(row)[-2:] != ("checksum", "format"):
        raise ValueError("is truncated, or not a shard")
    if row["checksum"] != checksum(row):
        raise ValueError("fails its checksum: truncated or edited")
    return row


def _method_cells(method: Method) -> dict[str, str]:
    return {
        "options": method.options_json,
        "code": revision(method),
        "code_name": method.source.code,
        "noise": method.source.noise,
        "noise_options": method.source.noise_options_json,
    }


def _coordinates_mark(method: Method, point: Point) -> dict[str, str]:
    """A digest of the detectors' coordinates, for windows and for a decoder that may read them.

    A model's own digest leaves them out, since most decoders ignore them. A fourth coordinate
    always counts, because it is a note to the decoder, such as a colour for Chromobius.
    """
    has_window = any(each.window for each in method.members or [method])
    if not ((has_window or is_users(method)) and method.source.is_known_by_content):
        return {}
    source, place = method.source, (point.size, point.dimension, point.p)
    outline = source.outline(*place[:2]).given_model
    # Those of a built-in model follow from its code and its noise.
    if outline is None or outline.code or outline.coordinates is None:
        return {}
    if outline.coordinates.shape[1] < 4 and not (has_window or asks_for_coordinates(method)):
        return {}
    coordinates = source.setting(*place).model.coordinates
    return {"coordinates": digest(b"" if coordinates is None else coordinates.tobytes())}


def has_other_revision(root: Path, method: Method) -> bool:
    """Whether there are shards of this very method that other code counted."""
    label = method_label(method)
    wanted = _method_cells(method) | {"decoder": method.name}
    del wanted["code"]
    for folder in root.glob(label.rpartition("_")[0] + "_*"):
        if folder.name != label and (path := next(folder.rglob("*.csv"), None)):
            try:
                if wanted.items() <= (_IMPLIED_CELLS | read_row(path)).items():
                    return True
            except ValueError:
                continue
    return False


class ShardFolder:
    """The one-row files of one point. Each is checked against its path and its checksum."""

    def __init__(self, root: Path, method: Method, point: Point) -> None:
        marks = method.point_marks(point) | _coordinates_mark(method, point)
        self.path = root.joinpath(
            method_label(method),
            f"seed-{point.seed}",
            f"d-{point.dimension}",
            f"L-{point.size}",
            "_".join([f"p-{point.p!r}", *marks.values()]),
        )
        self._method, self._point = method, point
        self._length = shard_shots(method.source, point.size)
        self._sums = _ENTROPY_COLUMNS if method.is_entropy else ("failures",)
        if is_users(method) and (later := current_folder(self.path, method, point)) != self.path:
            # In the rows too, so that `qudec fit` never adds up the counts of other data.
            marks["model"] = marks.get("model", "") + later.name.removeprefix(self.path.name)
            self.path = later
        self._point_cells = {
            "decoder": method.name,
            "d": str(point.dimension),
            "L": str(point.size),
            "p": repr(point.p),
            "seed": str(point.seed),
            "model": marks.get("model", ""),
        }

    @property
    def has_other_versions(self) -> bool:
        """Whether this point has shards of another model, or that cannot be told from such."""
        stem, parent = f"p-{self._point.p!r}", self.path.parent
        names = os.listdir(parent) if parent.is_dir() else ()
        return any(name.partition("_")[0] == stem and name != self.path.name for name in names)

    def names(self) -> list[str]:
        paths = sorted(self.path.iterdir()) if self.path.is_dir() else ()
        # A leading dot marks a write in progress, or a file manager's own notes.
        return [path.name for path in paths if not path.name.startswith(".")]

    def _read_own_row(self, name: str) -> dict[str, str]:
        row = _IMPLIED_CELLS | read_row(self.path / name)
        for column, expected in (self._point_cells | _method_cells(self._method)).items():
            if row[column] != expected:
                raise ValueError(f"is foreign: its {column} is {row[column]}, not {expected}")
        return row

    def _write_row(self, name: str, cells: Mapping[str, object]) -> None:
        row = self._point_cells | {column: str(cell) for column, cell in cells.items()}
        version = FORMAT if self._method.selection or "decoder_discards" in row else _PLAIN_FORMAT
        row |= _method_cells(self._method) | {"checksum": "", "format": str(version)}
        row["checksum"] = checksum(row)
        if is_users(self._method):
            record_files(self.path)
        with atomic_write(self.path / name) as stream:
            csv.writer(stream, lineterminator="\n").writerows([row.keys(), row.values()])

    def name(self, shard: Shard) -> str:
        number, first = divmod(shard.start, self._length)
        return f"shard-{number}_shots-{first}-{first + shard.tally.shots}.csv"

    def read(self, name: str) -> Shard:
        """A ValueError says why the file is not a sound one of this point."""
        try:
            shard = self._parse(self._read_own_row(name))
        except KeyError as column:
            raise ValueError(f"is foreign or edited: it has no column {column}") from None
        if name != self.name(shard):
            raise ValueError(f"is a duplicate of {self.name(shard)}")
        return shard

    def _parse(self, row: dict[str, str]) -> Shard:
        start = int(row["shard"]) * self._length + int(row["first_shot"])
        return Shard(start, self._tally(row), float(row["seconds"]))

    def _tally(self, row: dict[str, str]) -> Tally:
        if self._method.members:
            columns = "joint_failures", "decoder_seconds", "decoder_discards"
            lists = (json.loads(row[column]) for column in columns)
            return Tally.of_decoders(int(row["shots"]), *lists)
        sums = int(row[self._sums[0]]), int(row[self._sums[-1]])
        return Tally(int(row["shots"]), *sums, discards=int(row["discards"]))

    def write(self, shard: Shard) -> None:
        method, tally = self._method, shard.tally
        number, first = divmod(shard.start, self._length)
        cells: dict[str, object] = {"shard": number, "first_shot": first, "shots": tally.shots}
        if method.members:
            seconds = [round(each, 6) for each in tally.seconds]
            cells |= {"joint_failures": json.dumps(tally.joint), "decoder_seconds": seconds}
            if any(tally.decoder_discards):
                cells["decoder_discards"] = json.dumps(tally.decoder_discards)
        else:
            cells |= dict(zip(self._sums, (tally.total, tally.squares), strict=False))
        shape = method.source.shape(self._point.size, self._point.dimension)
        cells |= {"discards": tally.discards, "seconds": f"{shard.seconds:.6f}"}
        cells |= {"rounds": shape.rounds or "", "observables": shape.observables}
        self._write_row(self.name(shard), cells)
