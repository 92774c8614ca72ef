"""A point's runs on disk: one small CSV for each, written once and never changed."""

import time
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from qudec.sampling.method import Method
from qudec.sampling.shard_files import PointFolder
from qudec.sampling.shards import Point
from qudec.sampling.splitting.splitter import Run, Splitter
from qudec.sampling.splitting.tuning import REVISION

FOLDER = "splitting-r1"  # within that of the shards; later revisions share it
_SEARCHING_REVISION = 6  # the first that searches for fatal sets
_MOST_EVEN_RATIO = 100  # between the chances of a list, for earlier revisions to have seen them all


@dataclass(frozen=True)
class StoredRun:
    run: Run
    seconds: float
    revision: int = REVISION


class RunStore:
    """The files of a point's first `runs` runs. Those that cannot count are `problems`."""

    def __init__(self, root: Path, method: Method, point: Point, runs: int) -> None:
        self.method, self.point, self.runs = method, point, runs
        self.problems: list[str] = []
        self.counted: dict[int, StoredRun] = {}  # by number, in order
        self._root = root / FOLDER
        self._folder = PointFolder(self._root, method, point)
        self.directory = self._folder.path

    @property
    def is_superseded(self) -> bool:
        """Whether the point starts afresh, beside runs that no longer count."""
        return not self.counted and self._folder.has_other_versions

    @property
    def is_complete(self) -> bool:
        return len(self.counted) == self.runs

    @property
    def seconds(self) -> float:
        return sum(stored.seconds for stored in self.counted.values())

    def load(self) -> "RunStore":
        self.problems, found = [], dict[int, StoredRun]()
        for name in self._folder.names():
            try:
                number, stored = self._read(name)
            except ValueError as error:
                self.problems.append(f"{self.directory / name} {error}")
                continue
            if stored.revision >= _SEARCHING_REVISION or (
                number not in found and not self._hid_fatal_sets(stored.run)
            ):
                found[number] = stored
        self.counted = {number: found[number] for number in sorted(found) if number < self.runs}
        return self

    def _hid_fatal_sets(self, earlier: Run) -> bool:
        """Whether a run from before the search may have missed a rare fatal set."""
        return not earlier.direct_shots and _has_rare_fatal_sets(self.method, self.point)

    def missing(self, numbers: range) -> list[int]:
        return [number for number in numbers if number not in self.counted]

    def simulate(self, number: int) -> StoredRun:
        """The first run that a process makes of a point also pays for the pilot."""
        splitter = _splitter(self.method, self.point)
        began = time.process_time()
        return StoredRun(splitter.run(number), time.process_time() - began)

    def write(self, number: int, stored: StoredRun) -> None:
        run = stored.run
        cells = {
            "run": number,
            "rate": repr(run.rate),
            "fewest_faults": "" if run.fewest_faults is None else run.fewest_faults,
            "direct_shots": run.direct_shots,
            "lineages": "" if run.lineages is None else repr(run.lineages),
            "screened": int(run.is_screened),
            "seconds": f"{stored.seconds:.6f}",
            "splitting": stored.revision,
        }
        name = _name(number, stored.revision)
        self._folder.write_row(name, cells)

    def _read(self, name: str) -> tuple[int, StoredRun]:
        row = self._folder.read_own_row(name)
        if row.get("splitting", "") not in map(str, range(1, REVISION + 1)):
            raise ValueError("is foreign: it is no run of this or an earlier revision of splitting")
        number, revision = int(row["run"]), int(row["splitting"])
        if name != _name(number, revision):
            raise ValueError(f"is a duplicate of {_name(number, revision)}")
        fewest = int(row["fewest_faults"]) if row["fewest_faults"] else None
        lineages = float(row["lineages"]) if row.get("lineages") else None
        is_screened = row.get("screened") == "1"
        run = Run(float(row["rate"]), fewest, int(row["direct_shots"]), lineages, is_screened)
        return number, StoredRun(run, float(row["seconds"]), revision)


def _name(number: int, revision: int) -> str:
    """A run that replaces an earlier one leaves that one's file alone."""
    return f"run-{number}{'-searched' * (revision >= _SEARCHING_REVISION)}.csv"


@lru_cache(maxsize=1024)
def _has_rare_fatal_sets(method: Method, point: Point) -> bool:
    model = method.source.setting(point.size, point.dimension, point.p).model
    lists = [model.probabilities, *(table.ravel()[1:] for table in model.tables)]
    chances = (each[each > 0] for each in lists)
    is_even = all(own.max() <= _MOST_EVEN_RATIO * own.min() for own in chances if len(own))
    return not is_even and _splitter(method, point).fatal_sets is not None


@lru_cache(maxsize=1)
def _splitter(method: Method, point: Point) -> Splitter:
    _splitter.cache_clear()  # free the last decoder before the next takes its memory
    setting = method.source.setting(point.size, point.dimension, point.p)
    return Splitter(setting.model, method.set_up(setting), point.seed)
