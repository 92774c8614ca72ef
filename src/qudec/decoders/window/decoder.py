"""Any decoder, run in windows over whole shots."""

from typing import NoReturn

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qudec.decoders.base import ModelDecoder
from qudec.decoders.priors import Priors, PriorsLike
from qudec.decoders.takes import Takes
from qudec.decoders.window.plan import Plan
from qudec.decoders.window.progress import Progress
from qudec.decoders.window.solver import Build
from qudec.decoders.window.timeline import Timeline
from qudec.models.model import ErrorModel


class WindowedDecoder(ModelDecoder):
    """Decodes `window` rounds at a time, and commits the errors that touch the first half.

    Args:
        model: An ErrorModel whose detectors have their time as the last coordinate.
        window: The number of rounds in a window.
        build: Sets up the decoder of one window's model.
    """

    takes = Takes(tables=True, heralds=True)

    def __init__(self, model: ErrorModel, window: int, build: Build) -> None:
        super().__init__(model)
        self.window = window
        self._windows = [(each, 0) for each in Plan(Timeline(model), window, build)]

    def predict_batch(
        self, detectors: ArrayLike, *, priors: PriorsLike | None = None, threads: int = 1
    ) -> NDArray[np.int32]:
        """Map `detectors` (shots, num_detectors) to the observables (shots, num_observables).

        Each window's decoder gets the `threads`, and its share of the `priors`.
        """
        model, batch = self.model, self.model.checked_detectors(detectors)
        shape = len(batch), model.num_observables
        given, chances = Priors.of(priors, batch, model.dimension), None
        if given.chances is not None:  # checked here, where the faults have the user's numbers
            if not self._windows[0][0].solver.takes_priors:
                raise ValueError("This decoder takes no priors, in windows or not. Use auto.")
            given.columns.require_faults_of(model)
            given.checked(slice(0, len(batch)))
            chances = np.array(given.columns.faults), given.chances
        progress = Progress(iter(self._windows), shape, model.dimension, chances, threads)
        progress.add(batch)
        return progress.predictions

    @property
    def predict_with_gaps(self) -> NoReturn:
        """Absent, as for any decoder without gaps, but with the reason."""
        raise AttributeError(
            "A decoder with a window gives no gaps, since no window sees the whole shot. Remove "
            "window, or do without gaps."
        )
