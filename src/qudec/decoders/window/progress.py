"""Runs the windows in turn, each as soon as its detectors have arrived."""

from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from qudec.support.errors import UnexplainedShotError

if TYPE_CHECKING:
    from qudec.decoders.window.plan import Window
    from qudec.decoders.window.solver import Chances

Placed = tuple["Window", int]  # with a shift, which is added to the numbers of its detectors

_ROWS_AT_ONCE = 1024  # a few shots fill a batch of this size with consecutive windows
_LEAST_TOGETHER = 8  # fewer windows are quicker one by one


class Progress:
    """The state of some shots: the predictions so far, and the detectors that are still needed."""

    def __init__(
        self,
        windows: Iterator[Placed],
        shape: tuple[int, int],
        dimension: int,
        priors: "Chances | None" = None,
        threads: int = 1,
    ) -> None:
        self.predictions = np.zeros(shape, np.int32)
        self._windows, self._dimension, self._priors = windows, dimension, priors
        self._threads = threads
        self._next = next(windows, None)
        self._held = np.zeros((shape[0], 0), np.int16)  # less the errors that are committed
        self._first_held = 0
        self._most_together = 1 if priors or not shape[0] else _ROWS_AT_ONCE // shape[0]

    def add(self, columns: NDArray[np.int16]) -> None:
        """Take the next detectors, and keep the array as scratch memory."""
        is_first = not self._held.shape[1]
        self._held = columns if is_first else np.concatenate([self._held, columns], axis=1)
        needed, arrived = self._first_held, self._first_held + self._held.shape[1]
        while ready := self._take_ready(arrived):
            if len(ready) < _LEAST_TOGETHER or not self._decode_together(ready):
                for window, shift in ready:
                    self._decode(window, shift)
            needed = ready[-1][0].needed_later + ready[-1][1]
        needed = min(needed, arrived) if self._next else arrived
        if needed > self._first_held:
            self._held, self._first_held = self._held[:, needed - self._first_held :].copy(), needed

    def _take_ready(self, arrived: int) -> list[Placed]:
        """Some next windows that share a solver, and whose detectors have all arrived."""
        ready: list[Placed] = []
        while (placed := self._next) and placed[0].last_detector + placed[1] < arrived:
            if ready and (
                len(ready) >= self._most_together or placed[0].solver is not ready[0][0].solver
            ):
                break
            ready.append(placed)
            self._next = next(self._windows, None)
        return ready

    def _decode(self, window: "Window", shift: int) -> None:
        columns, carried = window.detectors + (shift - self._first_held), window.solver.carried
        shots = self._held.take(columns, axis=1)
        try:
            sums = window.solver.solve(shots, self._own_priors(window), self._threads)
        except UnexplainedShotError as error:
            where = f"in the window that counts its detectors from D{window.detectors[0] + shift}"
            raise UnexplainedShotError(error.shot, f"{where}, {error.cause}") from None
        self._commit(
            columns[carried], sums.take(carried, axis=1), sums[:, window.solver.observables]
        )

    def _decode_together(self, ready: list[Placed]) -> bool:
        """The same as one by one, but as one batch. Returns False if that cannot be done.

        Few windows pass anything on to the next. So all are decoded as if none did, and then again
        for as long as what they receive changes.
        """
        solver, count, d = ready[0][0].solver, len(ready), self._dimension
        shifts = np.array([shift - self._first_held for _, shift in ready])
        columns = np.array([window.detectors for window, _ in ready]) + shifts[:, np.newaxis]
        passed_on = columns[:, solver.carried]
        entries = np.minimum(np.searchsorted(columns[1], passed_on[0]), columns.shape[1] - 1)
        if not solver.is_early[entries].all() or (columns[1:, entries] != passed_on[:-1]).any():
            return False
        # These three have a row for each shot and window.
        shots = self._held.take(columns, axis=1).reshape(-1, columns.shape[1])
        passed = np.zeros((len(shots), len(entries)), np.int32)
        flips = np.zeros((len(shots), self.predictions.shape[1]), np.int32)
        rows, own = np.arange(len(shots)), shots
        with suppress(UnexplainedShotError):  # one by one, the error names its shot and its window
            while len(rows):
                sums = solver.solve(own, None, self._threads)
                carried, flips[rows] = sums[:, solver.carried], sums[:, solver.observables]
                is_changed, passed[rows] = (carried != passed[rows]).any(axis=1), carried
                rows = rows[is_changed & (rows % count < count - 1)] + 1
                own = shots[rows]
                own[:, entries] = (own[:, entries] - passed[rows - 1]) % d
            total = flips.reshape(len(self.predictions), count, flips.shape[1]).sum(axis=1)
            self._commit(passed_on[-1], passed[count - 1 :: count], total)
            return True
        return False

    def _commit(self, columns: NDArray[Any], values: NDArray[Any], flips: NDArray[Any]) -> None:
        if np.count_nonzero(values):
            self._held[:, columns] = (self._held[:, columns] - values) % self._dimension
        if np.count_nonzero(flips):
            self.predictions[:] = (self.predictions + flips) % self._dimension

    def _own_priors(self, window: "Window") -> "Chances | None":
        if self._priors is None:
            return None
        faults, chances = self._priors
        _, own, given = np.intersect1d(window.faults, faults, True, return_indices=True)
        return (own, chances[:, given]) if len(own) else None
