"""A point's runs on disk: one small CSV for each, written once and never changed."""

import time
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from qudec.sampling.method import Method
from qudec.sampling.shard_files import PointFolder
from qudec.sampling.shards import Goal, Point, Tally
from qudec.sampling.splitting.splitter import Run, Splitter
from qudec.sampling.splitting.tuning import REVISION
from qudec.sampling.store import Store

FOLDER = "splitting-r1"  # within that of the shards; later revisions share it
_SEARCHING_REVISION = 6  # the first that searches for fatal sets
_MOST_EVEN_RATIO = 100  # between the chances of a list, for earlier revisions to have seen them all


@dataclass(frozen=True)
class StoredRun:
    run: Run
    seconds: float
    revision: int = REVISION


class RunStore(Store):
    """The files of a point's first `runs` runs."""

    def __init__(self, root: Path, method: Method, point: Point, runs: int) -> None:
        super().__init__(PointFolder(root / FOLDER, method, point), method, point, Goal(runs))
        self.counted: dict[int, StoredRun] = {}  # by number, in order
        self._files: dict[str, tuple[int, StoredRun]] = {}

    @property
    def tally(self) -> Tally:
        return Tally(len(self.counted))

    @property
    def seconds(self) -> float:
        return sum(stored.seconds for stored in self.counted.values())

    def gaps(self, shots: range) -> list[range]:
        missing = (number for number in shots if number < self.end and number not in self.counted)
        return [range(number, number + 1) for number in missing]

    def _read(self, name: str) -> None:
        if name not in self._files:
            self._files[name] = self._parse(name)

    def _choose(self) -> None:
        """Of two files of one run, that of the later revision is taken."""
        in_order = sorted(self._files.values(), key=lambda each: (each[0], each[1].revision))
        self.counted = {
            number: stored
            for number, stored in dict(in_order).items()
            if number < self.end and not self._may_have_missed_fatal_sets(stored)
        }

    def _add(self, gap: range) -> list[StoredRun]:
        stored = self.simulate(gap.start)
        self.write(gap.start, stored)
        return [stored]

    def _may_have_missed_fatal_sets(self, stored: StoredRun) -> bool:
        if stored.revision >= _SEARCHING_REVISION or stored.run.direct_shots:
            return False
        return _has_rare_fatal_sets(self.method, self.point)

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

    def _parse(self, name: str) -> tuple[int, StoredRun]:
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
    return f"run-{number}-searched.csv" if revision >= _SEARCHING_REVISION else f"run-{number}.csv"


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
