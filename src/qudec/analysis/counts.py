"""The counts of one set of curves, and the refusal to give them a threshold."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from qudec.analysis.model import Floats, Mask
from qudec.sampling.window.larger_sizes import next_size

_CLEAR_FALL = 6  # standard errors
_LEAST_FALL = 0.1  # of the peak's rate


class NoThreshold(ValueError):
    """The counts support no threshold. `status` is the reason in short, `note` in full.

    `direction` says where more values of p would help: "lower", "higher", "wider" on both
    sides, "between" the ends of `bracket`, where the large sizes change order, or "" if nowhere.
    `size_to_add` is a larger size, where only that would help.
    """

    def __init__(
        self,
        status: str,
        note: str,
        direction: str = "",
        bracket: tuple[float, float] | None = None,
        size_to_add: int | None = None,
    ) -> None:
        super().__init__(f"{status}: {note}")
        self.status = status
        self.note = note
        self.direction = direction
        self.bracket = bracket
        self.size_to_add = size_to_add


def needs_larger_size(status: str, reason: str, sizes: Iterable[float]) -> NoThreshold:
    """The refusal that names the size to simulate next."""
    size = size_after(sizes)
    return NoThreshold(status, f"{reason} Add L = {size}.", size_to_add=size)


def size_after(sizes: Iterable[float]) -> int:
    """`next_size`, for sizes in any order, which need not be whole."""
    return next_size(sorted({math.ceil(size) for size in sizes}))


@dataclass(frozen=True, eq=False)
class Counts:
    """One entry a point, in order of size and then p. Make one with `pooled`."""

    size: Floats
    p: Floats
    shots: Floats
    failures: Floats

    @classmethod
    def pooled(cls, size: ArrayLike, p: ArrayLike, shots: ArrayLike, failures: ArrayLike) -> Self:
        """Check the rows, sum those of one point, and drop points without shots."""
        rows = np.array(np.broadcast_arrays(size, p, shots, failures), float).reshape(4, -1).T
        valid = np.isfinite(rows).all(axis=1) & (rows >= 0).all(axis=1)
        valid &= (rows[:, 0] > 0) & (rows[:, 1] <= 1) & (rows[:, 3] <= rows[:, 2])
        if not valid.all():
            raise ValueError(
                "a point needs L > 0, 0 ≤ p ≤ 1 and 0 ≤ failures ≤ shots; got "
                "L = {:g}, p = {:g}, shots = {:g}, failures = {:g}.".format(*rows[~valid][0])
            )
        rows = rows[rows[:, 2] > 0]
        points, index = np.unique(rows[:, :2], axis=0, return_inverse=True)
        totals = np.zeros_like(points)
        np.add.at(totals, index.ravel(), rows[:, 2:])
        return cls(*points.T, *totals.T)

    def __len__(self) -> int:
        return len(self.p)

    def where(self, mask: Mask) -> Self:
        return type(self)(self.size[mask], self.p[mask], self.shots[mask], self.failures[mask])

    def until_peak(self) -> Self:
        """Without the values of p past the first peak from which some curve clearly falls.

        Where errors become the rule, as under strong bias, decoding gets easier again.
        """
        last = math.inf
        for curve in self.curves():
            rate, top = curve.rate, int(np.argmax(curve.rate))
            variance = (curve.failures + 1) / curve.shots**2
            fall = rate[top] - rate[top:]
            is_clear = fall > _CLEAR_FALL * np.sqrt(variance[top] + variance[top:])
            if (is_clear & (fall > _LEAST_FALL * rate[top])).any():
                last = min(last, curve.p[top])
        return self.where(self.p <= last)

    def curves(self) -> list[Self]:
        """The points of each size, smallest first."""
        return [self.where(self.size == size) for size in self.sizes]

    @cached_property
    def sizes(self) -> list[float]:
        return sorted(set(self.size.tolist()))

    @cached_property
    def rate(self) -> Floats:
        return self.failures / self.shots

    @cached_property
    def smoothed_rate(self) -> Floats:
        """The rate with half a failure and half a success added, so never 0 or 1."""
        return (self.failures + 0.5) / (self.shots + 1)

    @cached_property
    def logit(self) -> Floats:
        return np.log(self.failures + 0.5) - np.log(self.shots - self.failures + 0.5)
