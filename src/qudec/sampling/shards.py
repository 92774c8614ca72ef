"""How a point's shots are cut into shards, each with a random stream of its own.

The cut depends on the size alone. Every decoder, any number of cores and `qudec sample`
therefore see the same errors, and more shots only ever extend the list.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from qudec.sampling.method import Method

_PLAQUETTES_PER_SHARD = 2**26  # about a second of the fastest decoders
_LEAST_SHOTS = 16


@dataclass(frozen=True)
class Point:
    """One lattice at one error rate, under one seed."""

    dimension: int
    size: int
    p: float
    seed: int


@dataclass(frozen=True)
class Span:
    """The shots start … stop − 1 of one shard."""

    shard: int
    start: int
    stop: int


def shard_shots(size: int) -> int:
    """The shots in a full shard, a power of two.

    >>> shard_shots(64), shard_shots(100), shard_shots(2048)
    (16384, 4096, 16)
    """
    return max(_LEAST_SHOTS, _PLAQUETTES_PER_SHARD >> (size * size - 1).bit_length())


def spans(size: int, start: int, stop: int, step: int | None = None) -> Iterator[Span]:
    """Cut a point's shots start … stop − 1 at each shard's end, or at each multiple of `step`.

    `step` is a power of two, at most a full shard.

    >>> list(spans(2048, 0, 20))
    [Span(shard=0, start=0, stop=16), Span(shard=1, start=0, stop=4)]
    """
    full = shard_shots(size)
    step = step or full
    while start < stop:
        end = min(stop, (start // step + 1) * step)
        shard = start // full
        yield Span(shard, start - shard * full, end - shard * full)
        start = end


def count_span(method: Method, point: Point, span: Span) -> int:
    """Simulate one span and return its failures."""
    return method.count(
        size=point.size,
        dimension=point.dimension,
        p=point.p,
        seed=point.seed,
        shots=span.stop - span.start,
        shard=span.shard,
        first_shot=span.start,
    )


def count_point(method: Method, point: Point, shots: int) -> int:
    """Simulate a point's first `shots` shots and return their failures."""
    return sum(count_span(method, point, span) for span in spans(point.size, 0, shots))
