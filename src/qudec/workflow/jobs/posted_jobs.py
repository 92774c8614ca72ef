"""The jobs as a cluster's node sees them.

A node starts a Snakemake of its own, which reads the rules again. It gets all it needs from files
that the main one has posted, and so never imports a user's decoder or model beside the job itself.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from qudec.support.files.fingerprint import digest
from qudec.workflow.paths import POSTED
from qudec.workflow.records import read_notes, write_json


@dataclass(frozen=True)
class Posting:
    """What the rules ask of a job."""

    lines: str  # the sweep and its portions, as JSON
    description: str
    seconds: float
    memory_mb: int
    pilot_receipt: list[str]

    def minutes(self, attempt: int = 1) -> int:
        """A cluster's time limit: generous, since the estimate is rough, and doubled on a retry."""
        return math.ceil(2 + 5 * self.seconds / 60) << (attempt - 1)

    @property
    def sweep_json(self) -> str:
        return self.lines.partition("\n")[0]


def post(postings: dict[str, Posting]) -> None:
    records = {name: vars(posting) for name, posting in postings.items()}
    write_json(POSTED / f"{digest(' '.join(records))}.json", records)


class PostedJobs:
    """Stands for a run's `Schedule` on a node, where only a simulation job is ever asked for."""

    settings = ""

    def __init__(self) -> None:
        self.review_inputs: dict[str, list[str]] = {}
        self._records: dict[str, Any] = {}
        for path in POSTED.glob("*.json"):
            self._records |= read_notes(path)

    def posting(self, name: str) -> Posting:
        return Posting(**self._records[name])

    def files(self, reviewed: Callable[[str], object]) -> list[str]:
        return []
