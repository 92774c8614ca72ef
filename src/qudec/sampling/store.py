"""What the stores of a point have in common, whether they hold shots or runs of splitting."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import Protocol, Self

from qudec.sampling.method import Method
from qudec.sampling.shard_files import PointFolder
from qudec.sampling.shards import Goal, Point, Tally


class Timed(Protocol):
    @property
    def seconds(self) -> float: ...


class Store(ABC):
    """The files that take a point to its goal. Those that cannot count are `problems`.

    In a store of splitting, a run takes the place of a shot: in the goal, the tally and the gaps.
    The point ends after `end` shots, or earlier if those in its gaps bring enough failures.
    """

    def __init__(self, folder: PointFolder, method: Method, point: Point, goal: Goal) -> None:
        self.method, self.point, self.goal = method, point, goal
        self.root, self.directory = folder.root, folder.path
        self.problems: list[str] = []
        self.end = goal.shots
        self._folder = folder

    @property
    @abstractmethod
    def tally(self) -> Tally:
        """Of the files that count."""

    @property
    @abstractmethod
    def seconds(self) -> float:
        """The CPU time of the files that count."""

    @property
    def is_complete(self) -> bool:
        return self.tally.shots == self.end

    @property
    def is_superseded(self) -> bool:
        """Whether the point starts afresh, beside files that no longer count."""
        return not self.tally.shots and self._folder.has_other_versions

    def load(self) -> Self:
        """Read the folder, and choose the files that count."""
        self.problems = []
        for name in self._folder.names():
            try:
                self._read(name)
            except ValueError as error:
                self.problems.append(f"{self.directory / name} {error}")
        self._choose()
        return self

    @abstractmethod
    def gaps(self, shots: range) -> list[range]:
        """Those of the shots that the point may need, and that no counted file holds."""

    def fill(self, shots: range) -> list[Timed]:
        """Simulate, store and return what the point lacks of these shots."""
        new: list[Timed] = []
        # Between files, see what other jobs have added: the point may have failures enough.
        while gaps := self.load().gaps(shots):
            require_sound([self])
            new += self._add(gaps[0])
        return new

    @abstractmethod
    def _read(self, name: str) -> None:
        """Take note of a file. A ValueError says why it cannot count."""

    @abstractmethod
    def _choose(self) -> None:
        """Decide which of the noted files count."""

    @abstractmethod
    def _add(self, gap: range) -> Sequence[Timed]:
        """Simulate and store the start of a gap."""


def require_sound(stores: Iterable[Store]) -> None:
    """Stop, naming every file that is damaged, duplicated or out of place."""
    if problems := sorted({problem for store in stores for problem in store.problems}):
        raise ValueError(
            "these files cannot be counted:\n  "
            + "\n  ".join(problems)
            + "\nDelete them or move them away, and run again: only missing shots are simulated."
        )
