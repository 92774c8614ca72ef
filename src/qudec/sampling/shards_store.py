"""Which of a point's shard files count towards its goal, and the simulation of what is missing.

Files are no rule's declared output, because Snakemake deletes those before a job starts and
after it fails. The clock decides where one file ends, but never which shots count.
"""

import time
from functools import reduce
from operator import add
from pathlib import Path

from qudec.sampling.method import Method
from qudec.sampling.shard_files import Shard, ShardFolder
from qudec.sampling.shards import Goal, Point, Tally
from qudec.sampling.store import Store

# A file holds a quarter as many shots as lie before it, within these bounds of CPU time.
# So a kill costs a small share of a point, and a long point has few files.
SAVE_SECONDS = (4.0, 600.0)

_FIRST_BATCH = 16


def expected_files(seconds: float) -> int:
    """About how many files a point has that takes so long."""
    shortest, longest = SAVE_SECONDS
    return 1 + int(min(seconds / shortest, 24) + seconds / longest)


class PointStore(Store):
    """The shards of a point. Those that are `counted` are disjoint and in order."""

    _folder: ShardFolder

    def __init__(self, root: Path, method: Method, point: Point, goal: Goal) -> None:
        super().__init__(ShardFolder(root, method, point), method, point, goal)
        self.counted: list[Shard] = []
        self._files: dict[str, Shard] = {}

    @property
    def tally(self) -> Tally:
        return sum((shard.tally for shard in self.counted), Tally())

    @property
    def seconds(self) -> float:
        return sum(shard.seconds for shard in self.counted)

    def gaps(self, shots: range) -> list[range]:
        starts = [0, *(shard.stop for shard in self.counted)]
        stops = [*(shard.start for shard in self.counted), self.end]
        gaps = (
            range(max(start, shots.start), min(stop, shots.stop))
            for start, stop in zip(starts, stops, strict=True)
        )
        return [gap for gap in gaps if gap]

    def _read(self, name: str) -> None:
        if name not in self._files:
            self._files[name] = self._folder.read(name)

    def _add(self, gap: range) -> list[Shard]:
        shards = self._simulate(gap)
        for shard in shards:
            self._folder.write(shard)
            self._files[self._folder.name(shard)] = shard
        return shards

    def _choose(self) -> None:
        """Files overlap once a goal has been lowered. The longest that fits is taken."""
        self.counted, self.end = [], self.goal.shots
        reached, held = 0, Tally()
        for shard in sorted(self._files.values(), key=lambda shard: (shard.start, -shard.stop)):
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
