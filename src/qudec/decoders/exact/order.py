"""Chooses the order of the faults, so that few detectors are open at once.

A target is open from its first fault to its last; an observable stays open. This tries a few
directions and keeps the best.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import takewhile
from math import gcd

import numpy as np
from numpy.typing import NDArray

from qudec.decoders.exact.directions import Rank, directions
from qudec.decoders.exact.faults import Deferral, Fault, distinct_faults
from qudec.models.faults import Faults


@dataclass(frozen=True)
class Visit:
    """A fault's turn in the sweep."""

    fault: Fault
    opens: list[int]
    closes: list[int]
    relays: bool  # it is an edge from a detector that closes to a target that opens
    width: int  # the targets open meanwhile; the two of a relay count as one


@dataclass(frozen=True)
class SweepOrder:
    """A model's faults in order. Their observables have `shifts` times the detectors added."""

    dimension: int
    num_detectors: int
    num_observables: int
    visits: list[Visit]
    shifts: NDArray[np.int32]  # (detectors, observables)
    lateness: float  # the share of the faults that pass before every observable can be changed

    @property
    def width(self) -> int:
        return max([self.num_observables, *(visit.width for visit in self.visits)])


def narrowest_sweep(model: Faults, max_width: int, by_value: bool = False) -> SweepOrder | None:
    """The best sweep for a table; None if each has more than `max_width` targets open at once."""

    def widths(sweep: SweepOrder) -> list[int]:
        return sorted((visit.width for visit in sweep.visits), reverse=True)

    return min(_sweeps(model, max_width, by_value), key=widths, default=None)


def safest_sweep(model: Faults, max_width: int, by_value: bool = False) -> SweepOrder | None:
    """The best sweep for a beam: narrow, and with its front along the logical operators.

    A beam that sweeps from one boundary to the other must carry each rival class all the way. On
    the rotated code it then fails far more often, at equal width.
    """

    def risk(sweep: SweepOrder) -> float:
        return sum(visit.width for visit in sweep.visits) * (1 + sweep.lateness)

    return min(_sweeps(model, max_width, by_value), key=risk, default=None)


def _sweeps(model: Faults, max_width: int, by_value: bool) -> Iterator[SweepOrder]:
    d, num_detectors, num_observables = model.dimension, model.num_detectors, model.num_observables
    faults = distinct_faults(model, by_value)
    if any(len(fault.targets) > max_width + 1 for fault in faults):
        return  # at once: ordering takes time with the square of a fault's targets
    for ranks in directions(faults, num_detectors, d):
        ranked = sorted(range(len(faults)), key=ranks.__getitem__)
        deferral = Deferral((row for f in ranked for row in faults[f].rows), num_detectors, d)
        deferred = list(map(deferral.fault, faults))
        first_turns: dict[int, int] = {}
        for turn, index in enumerate(ranked):
            for target in deferred[index].targets:
                if target >= num_detectors:
                    first_turns.setdefault(target, turn)
        lateness = max(first_turns.values(), default=0) / max(len(faults), 1)
        shifts = np.zeros((num_detectors, num_observables), dtype=np.int32)
        for detector, shift in deferral.shifts.items():
            for target, value in shift.items():
                shifts[detector, target - num_detectors] = value

        # Deferral can also move an observable onto edges that would have been relays.
        for own_faults, own_shifts in (deferred, shifts), (faults, np.zeros_like(shifts)):
            greedy = _greedy_visits(own_faults, ranks, num_detectors, d)
            visits = list(takewhile(lambda visit: visit.width <= max_width, greedy))
            if len(visits) == len(faults):
                yield SweepOrder(d, num_detectors, num_observables, visits, own_shifts, lateness)


def _greedy_visits(
    faults: list[Fault], ranks: list[Rank], num_detectors: int, d: int
) -> Iterator[Visit]:
    """Take any fault that does not widen the sweep; failing that, one of the least rank."""
    waiting: dict[int, set[int]] = defaultdict(set)
    for index, fault in enumerate(faults):
        for target in fault.targets:
            waiting[target].add(index)
    opened: set[int] = set()

    def ends(index: int) -> tuple[list[int], list[int]]:
        targets = faults[index].targets
        closes = [t for t in targets if t < num_detectors and len(waiting[t]) == 1]
        return [t for t in targets if t not in opened], closes

    def priority(index: int) -> tuple[bool, bool, Rank, int, int]:
        opens, closes = ends(index)
        growth = len(opens) - len(closes)
        return growth > 0, bool(opens), ranks[index], growth, index

    # A priority only ever falls, so a fault's newest entry comes out first.
    queue = sorted(map(priority, range(len(faults))))
    width = 0
    while queue:
        index = heapq.heappop(queue)[-1]
        fault = faults[index]
        if index not in waiting[fault.targets[0]]:
            continue
        opens, closes = ends(index)
        relays = (
            fault.is_line
            and len(fault.targets) == 2
            and len(opens) == 1
            and len(closes) == 1
            and opens != closes
            and all(gcd(value, d) == 1 for value in fault.rows[0].values())
        )
        yield Visit(fault, opens, closes, relays, width + len(opens) - relays)
        width += len(opens) - len(closes)
        opened.update(opens)
        for target in fault.targets:
            waiting[target].remove(index)
        changed = [t for t in fault.targets if t in opens or len(waiting[t]) == 1]
        for other in set().union(*(waiting[target] for target in changed)):
            heapq.heappush(queue, priority(other))
