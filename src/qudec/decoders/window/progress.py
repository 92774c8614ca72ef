"""Runs the windows in turn, each as soon as its detectors have arrived."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from qudec.support.errors import UnexplainedShotError

if TYPE_CHECKING:
    from qudec.decoders.window.plan import Window
    from qudec.decoders.window.solver import Chances


class Progress:
    """The state of some shots: the predictions so far, and the detectors that are still needed.

    `windows` gives each with a shift, which is added to the numbers of its detectors.
    """

    def __init__(
        self,
        windows: Iterator[tuple["Window", int]],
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

    def add(self, columns: NDArray[np.int16]) -> None:
        """Take the next detectors, and keep the array as scratch memory."""
        held = np.concatenate([self._held, columns], axis=1) if self._held.shape[1] else columns
        first, needed = self._first_held, self._first_held
        while self._next:
            window, shift = self._next
            if window.detectors[-1] + shift >= first + held.shape[1]:
                break
            try:
                self._decode(window, held, window.detectors + (shift - first))
            except UnexplainedShotError as error:
                where = (
                    f"in the window that counts its detectors from D{window.detectors[0] + shift}"
                )
                raise UnexplainedShotError(error.shot, f"{where}, {error.cause}") from None
            needed, self._next = window.needed_later + shift, next(self._windows, None)
        dropped = min(needed - first, held.shape[1]) if self._next else held.shape[1]
        self._held = held[:, dropped:].copy() if dropped else held
        self._first_held += dropped

    def _decode(self, window: "Window", held: NDArray[np.int16], columns: NDArray[Any]) -> None:
        shots, carried = held.take(columns, axis=1), window.solver.carried
        committed = window.solver.solve(shots, self._own_priors(window), self._threads)
        held[:, columns[carried]] = (shots[:, carried] - committed[:, carried]) % self._dimension
        self.predictions += committed[:, committed.shape[1] - self.predictions.shape[1] :]
        self.predictions %= self._dimension

    def _own_priors(self, window: "Window") -> "Chances | None":
        if self._priors is None:
            return None
        faults, chances = self._priors
        _, own, given = np.intersect1d(window.faults, faults, True, return_indices=True)
        return (own, chances[:, given]) if len(own) else None
