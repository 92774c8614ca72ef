"""Which of a point's shard files count towards its goal, and the simulation of what is missing.

Files are no rule's declared output, because Snakemake deletes those before a job starts and
after it fails. The clock decides where one file ends, but never which shots count.
"""

import time
from collections.abc import Iterable
from functools import reduce
from operator import add
from pathlib import Path
from typing import Self

from qudec.sampling.method import Method
from qudec.sampling.store.shard_files import Shard, ShardFolder
from qudec.sampling.store.shards import Goal, Point, Tally

# A file holds a quarter as many shots as lie before it, within these bounds of CPU time.
# So a kill costs a small share of a point, and a long point has few files.
SAVE_SECONDS = (4.0, 600.0)

_FIRST_BATCH = 16


def expected_files(seconds: float) -> int:
    """About how many files a point has that takes so long."""
    shortest, longest = SAVE_SECONDS
    return 1 + int(min(seconds / shortest, 24) + seconds / longest)


class PointStore:
    """The files that hold a point's shots up to its goal. Those that cannot count are `problems`.

    `counted` are disjoint and in order. The point ends at `end` or, while it has gaps, earlier.
    """

    folder_type = ShardFolder

    def __init__(self, root: Path, method: Method, point: Point, goal: Goal) -> None:
        self.root, self.method, self.point, self.goal = root, method, point, goal
        self.problems: list[str] = []
        self.counted: list[Shard] = []
        self.end = goal.shots
        self._folder = self.folder_type(root, method, point)
        self.directory = self._folder.path
        self._files: dict[str, Shard] = {}

    @property
    def is_superseded(self) -> bool:
        """Whether the point starts afresh, beside shards that no longer count."""
        return not self.counted and self._folder.has_other_versions

    @property
    def tally(self) -> Tally:
        return sum((shard.tally for shard in self.counted), Tally())

    @property
    def seconds(self) -> float:
        return sum(shard.seconds for shard in self.counted)

    @property
    def is_complete(self) -> bool:
        return self.tally.shots == self.end

    def load(self) -> Self:
        """Read the files that are new since the last call."""
        self.problems = []
        for name in self._folder.names():
            try:
                if name not in self._files:
                    self._files[name] = self._folder.read(name)
            except ValueError as error:
                self.problems.append(f"{self.directory / name} {error}")
        self._choose(self._files.values())
        return self

    def gaps(self, shots: range) -> list[range]:
        """Those of the shots that the point may need, and that no counted file holds."""
        starts = [0, *(shard.stop for shard in self.counted)]
        stops = [*(shard.start for shard in self.counted), self.end]
        gaps = (
            range(max(start, shots.start), min(stop, shots.stop))
            for start, stop in zip(starts, stops, strict=True)
        )
        return [gap for gap in gaps if gap]

    def fill(self, shots: range) -> list[Shard]:
        """Simulate, store and return what the point lacks of these shots."""
        new = []
        # Between files, see what other jobs have added: the point may have failures enough.
        while gaps := self.load().gaps(shots):
            require_sound([self])
            for shard in self._simulate(gaps[0]):
                self._folder.write(shard)
                self._files[self._folder.name(shard)] = shard
                new.append(shard)
        return new

    def repeatable(self) -> list[Shard]:
        """The counted files whose result this version should find again."""
        return self.counted

    def repeat(self, shard: Shard) -> Shard:
        """Simulate a file's shots again, and store nothing."""
        tally = self.method.tally(self.point, range(shard.start, shard.stop))
        return Shard(shard.start, tally, shard.seconds)

    def _choose(self, shards: Iterable[Shard]) -> None:
        """Files overlap once a goal has been lowered. The longest that fits is taken."""
        self.counted, self.end = [], self.goal.shots
        reached, held = 0, Tally()
        for shard in sorted(shards, key=lambda shard: (shard.start, -shard.stop)):
            end = self.end
            if self.goal.has_enough((held + shard.tally).total):
                # A file that runs over a checkpoint cannot say whether that one had enough.
                end = min(end, self.goal.checkpoint_after(shard.start))
            if reached <= shard.start and shard.stop <= end:
                self.counted.append(shard)
                reached, held, self.end = shard.stop, held + shard.tally, end

    def _simulate(self, gap: range) -> list[Shard]:
        """The next file of a gap; or two, of which the second starts at the last checkpoint."""
        goal = self.goal
        before = sum((shard.tally for shard in self.counted if shard.stop <= gap.start), Tally())
        # After an earlier gap, any checkpoint may turn out to be the point's end.
        stop = gap.stop
        if before.shots < gap.start:
            stop = min(stop, goal.checkpoint_after(gap.start))
        self.method.tally(self.point, range(0))  # the set-up is no part of a shot's time
        batches: list[Shard] = []
        whole, length = Shard(gap.start, Tally(), 0.0), _FIRST_BATCH
        while whole.stop < stop and not _is_due(whole):
            checkpoint = goal.checkpoint_after(whole.stop)
            shots = range(whole.stop, min(whole.stop + length, checkpoint, stop))
            began = time.process_time(), time.perf_counter()
            tally = self.method.tally(self.point, shots)
            batches.append(Shard(shots.start, tally, time.process_time() - began[0]))
            whole += batches[-1]
            if len(shots) == length and time.perf_counter() - began[1] < SAVE_SECONDS[0] / 8:
                length *= 4
            if goal.has_enough((before + whole.tally).total):
                stop = min(stop, checkpoint)
        if not goal.has_enough((before + whole.tally).total):
            return [whole]
        last = [batch for batch in batches if goal.checkpoint_after(batch.start) == checkpoint]
        return [reduce(add, part) for part in (batches[: -len(last)], last) if part]


def _is_due(unsaved: Shard) -> bool:
    shortest, longest = SAVE_SECONDS
    return unsaved.seconds > (shortest if 4 * unsaved.tally.shots >= unsaved.start else longest)


def require_sound(stores: Iterable[PointStore]) -> None:
    """Stop, naming every file that is damaged, duplicated or out of place."""
    if problems := sorted({problem for store in stores for problem in store.problems}):
        raise ValueError(
            "these files cannot be counted:\n  "
            + "\n  ".join(problems)
            + "\nDelete them or move them away, and run again: only missing shots are simulated."
        )
