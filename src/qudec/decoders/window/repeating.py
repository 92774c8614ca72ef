"""The windows of a long circuit, all taken from a copy whose loops are short.

A window is found by its *anchor*, the first detector of its first round. The folded circuit says
which of its own detectors stands for the anchor, and its window there is shifted into place.
"""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from qudec.decoders.window.plan import Plan, Window
from qudec.decoders.window.solver import Build
from qudec.decoders.window.timeline import Timeline
from qudec.models.circuits.circuit import Circuit
from qudec.models.circuits.folding import FoldedCircuit, detectors_in_a_turn
from qudec.models.model import ErrorModel

# Each try keeps so many windows' worth of turns, and allows periods that divide its second number.
_TRIES = ((1, 1), (2, 2), (2, 12), (4, 60))
_MOST_UNROLLED_DETECTORS = 200_000  # of a circuit whose loops show no period


class RepeatingPlan:
    """Gives each window with the shift of its detectors. All are set up before the first runs."""

    def __init__(self, source: Circuit | ErrorModel, length: int, build: Build) -> None:
        self._folded, timeline = _folded(source, length)
        self._plan = Plan(timeline, length, build)
        for _ in self._walk(skips_repeats=True):
            pass

    def __iter__(self) -> Iterator[tuple[Window, int]]:
        return self._walk(skips_repeats=False)

    def _walk(self, skips_repeats: bool) -> Iterator[tuple[Window, int]]:
        plan, timeline = self._plan, self._plan.timeline
        anchor, seen = timeline.first_detector(0), dict[tuple[int, int], int]()
        while True:
            own, folds = self._folded.place(anchor) if self._folded else (anchor, [])
            start = int(timeline.rounds[own])
            yield (window := plan.window(start)), anchor - own
            if window.solver.is_last:
                return
            following = anchor + timeline.first_detector(start + plan.step) - own
            for fold in folds if skips_repeats else ():
                if (period := anchor - seen.setdefault(fold, anchor)) and following < fold.stop:
                    following += (fold.stop - following) // period * period
                    break
            anchor = following


def _folded(source: Circuit | ErrorModel, length: int) -> tuple[FoldedCircuit | None, Timeline]:
    if isinstance(source, ErrorModel):
        return None, Timeline(source)
    for windows, period in _TRIES:
        reach = windows * (length + 3) * detectors_in_a_turn(source.instructions)
        folded = FoldedCircuit(source, reach, period)
        if folded.circuit == source:
            break
        with suppress(ValueError):  # a wrong period can make an observable random
            timeline = Timeline(folded.circuit.error_model())
            if _repeats(folded, timeline, length):
                return folded, timeline
    if source.num_detectors > _MOST_UNROLLED_DETECTORS and folded.circuit != source:
        Timeline(folded.circuit.error_model())  # this may raise an error that names the cause
        raise ValueError(
            "The windows of this circuit do not repeat from turn to turn, and it is too long to "
            "unroll. Advance the time in each REPEAT block, as in SHIFT_COORDS(0, 0, 1), and let "
            "each detector compare nearby rounds."
        )
    return None, Timeline(source.error_model())


def _repeats(folded: FoldedCircuit, short: Timeline, length: int) -> bool:
    """Whether one more period in each loop gives only windows that the short circuit has there."""
    longer = folded.with_another_period()
    long = Timeline(longer.source.error_model())
    if long.num_rounds == short.num_rounds:
        return False
    for start in range(long.num_rounds):
        anchor = long.first_detector(start)
        own = longer.place(anchor)[0]
        if short.rounds[own] < 0 or short.first_detector(short.rounds[own]) != own:
            return False
        one, other = long.excerpt(start, length), short.excerpt(short.rounds[own], length)
        if one.key != other.key or np.any(one.detectors - anchor != other.detectors - own):
            return False
    return True
