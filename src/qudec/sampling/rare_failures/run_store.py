"""A point's runs on disk. A run takes the place of a shot, and each has a file of its own."""

import time
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import cast

from qudec.sampling.method import Method
from qudec.sampling.rare_failures.splitter import Run, Splitter
from qudec.sampling.rare_failures.tuning import REVISION
from qudec.sampling.store.shard_files import Shard, ShardFolder
from qudec.sampling.store.shards import Goal, Point, Tally
from qudec.sampling.store.shards_store import PointStore

FOLDER = "splitting-r1"  # within that of the shards; later revisions share it
_SEARCHING_REVISION = 6  # the first that searches for fatal sets
_MOST_EVEN_RATIO = 100  # between the chances of a list, for earlier revisions to have seen them all


@dataclass(frozen=True)
class StoredRun(Shard):
    """The run whose number is `start`. Its tally has one shot and no score."""

    run: Run
    revision: int = REVISION

    @property
    def result(self) -> float:
        return self.run.rate


class RunFolder(ShardFolder):
    def name(self, shard: Shard) -> str:
        """A run that replaces an earlier one leaves that one's file alone."""
        assert isinstance(shard, StoredRun)
        mark = "-searched" if shard.revision >= _SEARCHING_REVISION else ""
        return f"run-{shard.start}{mark}.csv"

    def write(self, shard: Shard) -> None:
        assert isinstance(shard, StoredRun)
        run = shard.run
        cells = {
            "run": shard.start,
            "rate": repr(run.rate),
            "fewest_faults": "" if run.fewest_faults is None else run.fewest_faults,
            "direct_shots": run.direct_shots,
            "lineages": "" if run.lineages is None else repr(run.lineages),
            "screened": int(run.is_screened),
            "seconds": f"{shard.seconds:.6f}",
            "splitting": shard.revision,
        }
        self._write_row(self.name(shard), cells)

    def _parse(self, row: dict[str, str]) -> StoredRun:
        if row.get("splitting", "") not in map(str, range(1, REVISION + 1)):
            raise ValueError("is foreign: it is no run of this or an earlier revision of splitting")
        fewest = int(row["fewest_faults"]) if row["fewest_faults"] else None
        lineages = float(row["lineages"]) if row.get("lineages") else None
        is_screened = row.get("screened") == "1"
        run = Run(float(row["rate"]), fewest, int(row["direct_shots"]), lineages, is_screened)
        number, revision = int(row["run"]), int(row["splitting"])
        return StoredRun(number, Tally(1), float(row["seconds"]), run, revision)


class RunStore(PointStore):
    """The files of a point's first `runs` runs."""

    folder_type = RunFolder

    def __init__(self, root: Path, method: Method, point: Point, runs: int) -> None:
        super().__init__(root / FOLDER, method, point, Goal(runs))

    @property
    def runs(self) -> list[Run]:
        return [stored.run for stored in cast(list[StoredRun], self.counted)]

    def simulate(self, number: int) -> StoredRun:
        """The first run that a process makes of a point also pays for the pilot."""
        splitter = _splitter(self.method, self.point)
        began = time.process_time()
        run = splitter.run(number)
        return StoredRun(number, Tally(1), time.process_time() - began, run)

    def write(self, number: int, stored: StoredRun) -> None:
        self._folder.write(replace(stored, start=number))

    def repeatable(self) -> list[Shard]:
        return [each for each in cast(list[StoredRun], self.counted) if each.revision == REVISION]

    def repeat(self, shard: Shard) -> Shard:
        return self.simulate(shard.start)

    def _simulate(self, gap: range) -> list[Shard]:
        return [self.simulate(gap.start)]

    def _choose(self, shards: Iterable[Shard]) -> None:
        """Of two files of one run, that of the later revision is taken."""
        in_order = sorted(cast(Iterable[StoredRun], shards), key=lambda stored: stored.revision)
        latest = {stored.start: stored for stored in in_order}.values()
        super()._choose(stored for stored in latest if not self._may_lack_fatal_sets(stored))

    def _may_lack_fatal_sets(self, stored: StoredRun) -> bool:
        if stored.revision >= _SEARCHING_REVISION or stored.run.direct_shots:
            return False
        return _has_rare_fatal_sets(self.method, self.point)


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
