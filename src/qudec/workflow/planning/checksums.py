"""Notice a table or a figure that is out of date or damaged, whatever its file's time says.

After a rule has run, a checksum covers all that it read and wrote. A rule whose checksum no
longer fits finds its `marker`, one of its inputs, newer than its outputs, so Snakemake runs it.
Checksums lie in results/ and travel with a copy of it. Markers lie in .snakemake/, so that a
command that only looks changes no result.
"""

import os
import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from qudec.support.files.fingerprint import digest
from qudec.workflow.gallery_files import listed_figures
from qudec.workflow.paths import CHECKSUMS, GALLERY, SCRATCH
from qudec.workflow.records import read_notes, write_json


def marker(rule: str) -> str:
    return str(SCRATCH / f"{rule}.outdated")


@dataclass(frozen=True)
class Step:
    """A rule without wildcards: its files, and its parameters."""

    inputs: Sequence[Path]
    outputs: Sequence[Path]
    parameters: Sequence[str]

    def checksum(self) -> str:
        files = [*self.inputs, *self.outputs]
        parts = [digest(path.read_bytes()) if path.is_file() else "missing" for path in files]
        if GALLERY in self.outputs:
            parts += [str(_stat(path)[0]) for path in listed_figures()]
        return digest(" ".join([*map(str, files), *parts, *self.parameters]))

    def stats(self) -> list[tuple[int, int]]:
        return [_stat(path) for path in self.outputs]


def _stat(path: Path) -> tuple[int, int]:
    """A file's size and time, or zeros."""
    try:
        status = path.stat()
    except FileNotFoundError:
        return 0, 0
    return status.st_size, status.st_mtime_ns


class Checksums:
    def __init__(self, steps: Mapping[str, Step]) -> None:
        self._steps = steps
        self._at_start = {rule: step.stats() for rule, step in steps.items()}

    def mark_outdated(self, also: Iterable[str] = ()) -> None:
        """Set every rule's marker."""
        stored, forced = read_notes(CHECKSUMS), set(also)
        SCRATCH.mkdir(parents=True, exist_ok=True)
        for rule, step in self._steps.items():
            moment = 0
            if rule in forced or stored.get(rule) != step.checksum():
                moment = max(time.time_ns(), *(stamp + 10**6 for _, stamp in step.stats()))
            # Snakemake overlooks a newer input whose content is unchanged.
            Path(marker(rule)).write_text(f"{moment}\n")
            os.utime(marker(rule), ns=(moment, moment))

    def renew(self) -> None:
        """Store the checksums of what this run has written."""
        renewed = {
            rule: step.checksum()
            for rule, step in self._steps.items()
            if step.stats() != self._at_start[rule] and all(map(Path.exists, step.outputs))
        }
        if renewed:
            write_json(CHECKSUMS, read_notes(CHECKSUMS) | renewed)
