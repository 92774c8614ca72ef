"""Shots held as the faults that fired in them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qudec.support.algebra.ragged import Integers, owners, starts_of, taken_rows


@dataclass(frozen=True)
class Population:
    """Shot s has the rows of `events` from starts[s] up to starts[s + 1].

    An *event* is a fault that fired: its number, then the value of each of its generators, and
    then zeros. A shot has at most one event of a fault.

    >>> shots = Population(np.array([0, 2, 2, 3]), np.array([[4, 1], [7, 2], [5, 1]], np.int32))
    >>> shots[np.array([2, 0])].events.tolist()
    [[5, 1], [4, 1], [7, 2]]
    """

    starts: NDArray[np.int64]
    events: NDArray[np.int32]

    @classmethod
    def of_rows(cls, events: NDArray[np.int32], rows: Integers) -> "Population":
        """Shots of equal size. Each row of `rows` names the events of one."""
        return cls(np.arange(len(rows) + 1) * rows.shape[1], events[rows.ravel()])

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, shots: Integers) -> "Population":
        starts, rows = taken_rows(self.starts, shots)
        return Population(starts, self.events.take(rows, axis=0))

    def __add__(self, later: "Population") -> "Population":
        starts = np.append(self.starts, later.starts[1:] + self.starts[-1])
        return Population(starts, np.concatenate([self.events, later.events]))

    @property
    def sizes(self) -> NDArray[np.int64]:
        """The number of events in each shot."""
        return np.diff(self.starts)

    def replaced(self, shots: Integers, others: "Population", theirs: Integers) -> "Population":
        """With others[theirs] in place of these `shots`."""
        chosen = np.arange(len(self))
        chosen[shots] = len(self) + theirs
        return (self + others)[chosen]

    def overwritten_by(self, others: "Population") -> "Population":
        """Each shot with the events of its partner, in place of its own of the same faults."""
        shots = np.append(owners(others.starts), owners(self.starts))
        events = np.concatenate([others.events, self.events])
        _, kept = np.unique(shots << 32 | events[:, 0], return_index=True)
        return Population(starts_of(shots[kept], len(self)), events[kept])

    def lightest(self, count: int) -> "Population":
        """The `count` shots with the fewest events. They repeat if there are too few."""
        order = np.argsort(self.sizes, kind="stable")
        return self[np.resize(order, count) if len(order) else order]

    def keeping(self, is_kept: NDArray[np.bool_]) -> "Population":
        """The same shots, with only the marked events."""
        return Population(starts_of(owners(self.starts)[is_kept], len(self)), self.events[is_kept])

    def sums(self, by_event: NDArray[Any]) -> NDArray[Any]:
        return np.bincount(owners(self.starts), by_event, len(self))
