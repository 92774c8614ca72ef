"""Lays windows over a model's rounds. Windows with equal models share one decoder."""

from collections.abc import Iterator
from typing import NamedTuple

from qudec.decoders.window.cutting import inside
from qudec.decoders.window.length import require_long_enough
from qudec.decoders.window.solver import Build, Solver
from qudec.decoders.window.timeline import Timeline
from qudec.support.algebra.ragged import Integers


class Window(NamedTuple):
    """A solver at one time. Detectors and faults have their numbers in the whole model."""

    solver: Solver
    detectors: Integers  # in rising order
    last_detector: int
    faults: Integers
    needed_later: int  # no later window reads a detector before this one


class Plan:
    """The windows of `length` rounds over a `timeline`, each set up when it is first asked for."""

    def __init__(self, timeline: Timeline, length: int, build: Build) -> None:
        require_long_enough(timeline, length)
        self.timeline, self.length, self.step, self._build = timeline, length, length // 2, build
        self._solvers: dict[object, Solver] = {}
        self._windows: dict[int, Window] = {}

    def __iter__(self) -> Iterator[Window]:
        last_start = max(self.timeline.num_rounds - self.length, 0)
        return map(self.window, range(0, last_start + self.step, self.step))

    def window(self, start: int) -> Window:
        """The window whose first round is `start`."""
        if start not in self._windows:
            excerpt = self.timeline.excerpt(start, self.length)
            if (key := excerpt.key) not in self._solvers:
                self._solvers[key] = Solver(excerpt, self.length, self._build)
            solver, detectors = self._solvers[key], excerpt.detectors[inside(excerpt, self.length)]
            self._windows[start] = Window(
                solver,
                detectors,
                int(detectors[-1]),
                excerpt.faults[solver.faults],
                self.timeline.first_needed(start + self.step),
            )
        return self._windows[start]
