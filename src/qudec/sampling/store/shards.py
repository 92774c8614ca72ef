"""Which errors a point's shots have, and how many of them count.

A shot's errors depend on the seed, the point and its number alone. Every decoder, any number of
cores and `qudec sample` therefore see the same errors, and more shots only ever extend the list.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

from qudec.sampling.model_sources import ModelSource

FIRST_CHECKPOINT = 256

_PLAQUETTES_PER_SHARD = 2**26
_LEAST_SHOTS = 16
_ENDLESS = 2**62


@dataclass(frozen=True)
class Point:
    """One lattice at one error rate, under one seed."""

    dimension: int
    size: int
    p: float
    seed: int


@dataclass(frozen=True)
class Tally:
    """The sum over some shots of a whole-number score, and of its square. A failure scores 1.

    Of several decoders, joint[i][j] counts the shots that both i and j fail, and `total` is the
    fewest failures of any, so that `max_failures` waits for them all. A decoder at each of several
    least gaps counts as several. Discarded shots are among the `shots`, and are no failures.
    """

    shots: int = 0
    total: int = 0
    squares: int = 0
    joint: tuple[tuple[int, ...], ...] = ()
    seconds: tuple[float, ...] = field(default=(), compare=False)  # of each decoder
    discards: int = 0
    decoder_discards: tuple[int, ...] = ()  # of several decoders, in place of `discards`

    @staticmethod
    def of_decoders(
        shots: int,
        joint: Sequence[Sequence[int]],
        seconds: Sequence[float],
        discards: Sequence[int] = (),
    ) -> "Tally":
        fewest = min(row[index] for index, row in enumerate(joint))
        each = tuple(discards) or (0,) * len(joint)
        return Tally(shots, fewest, fewest, tuple(map(tuple, joint)), tuple(seconds), 0, each)

    def of_decoder(self, index: int) -> "Tally":
        if not self.shots:
            return Tally()
        failures = self.joint[index][index]
        return Tally(self.shots, failures, failures, discards=self.decoder_discards[index])

    def __add__(self, other: "Tally") -> "Tally":
        if self.joint or other.joint:
            rows = zip_longest(self.joint, other.joint, fillvalue=())
            return Tally.of_decoders(
                self.shots + other.shots,
                [_added(*pair) for pair in rows],
                _added(self.seconds, other.seconds),
                _added(self.decoder_discards, other.decoder_discards),
            )
        sums = self.shots + other.shots, self.total + other.total, self.squares + other.squares
        return Tally(*sums, discards=self.discards + other.discards)


def _added(first: Sequence[Any], second: Sequence[Any]) -> list[Any]:
    """Entry by entry. Either may be empty."""
    return [a + b for a, b in zip_longest(first, second, fillvalue=0)]


@dataclass(frozen=True)
class Goal:
    """A point ends at `shots`, or at the first checkpoint by which it has `max_failures`."""

    shots: int
    max_failures: int | None = None

    def checkpoint_after(self, shots: int) -> int:
        """The next number of shots at which the point may end. There are four to a doubling.

        >>> [Goal(10**6, 100).checkpoint_after(shots) for shots in (0, 256, 500, 512, 950_000)]
        [256, 320, 512, 640, 1000000]
        """
        if self.max_failures is None:
            return self.shots
        step = 1 << max(shots.bit_length() - 3, 0)
        return min(self.shots, max(FIRST_CHECKPOINT, (shots // step + 1) * step))

    def share_reached(self, tally: Tally) -> float:
        """From 0 to 1: of the shots or of the failures, whichever is further."""
        of_failures = tally.total / self.max_failures if self.max_failures else 0.0
        return min(max(tally.shots / self.shots, of_failures), 1.0)

    def has_enough(self, failures: int) -> bool:
        return self.max_failures is not None and failures >= self.max_failures


def shard_shots(source: ModelSource, size: int) -> int:
    """The shots in a shard, which is a random stream. Released seeds fix the paper's cut.

    >>> from qudec.sampling.model_sources import TORIC_CODE_CAPACITY
    >>> [shard_shots(TORIC_CODE_CAPACITY, size) for size in (64, 100, 2048)]
    [16384, 4096, 16]
    """
    if not source.is_toric_code_capacity:
        return _ENDLESS
    return max(_LEAST_SHOTS, _PLAQUETTES_PER_SHARD >> (size * size - 1).bit_length())


def by_shard(shots: range, length: int) -> Iterator[tuple[int, int, int]]:
    """Each shard of `length` shots that the range meets, with the start and the stop within it.

    >>> list(by_shard(range(3, 20), 16))
    [(0, 3, 16), (1, 0, 4)]
    """
    for shard in range(shots.start // length, -(-shots.stop // length)):
        offset = shard * length
        yield shard, max(shots.start - offset, 0), min(shots.stop - offset, length)
