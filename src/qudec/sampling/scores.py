"""The failures of several decoders on the same measured shots, counted a batch at a time."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from qudec.models.model import ErrorModel
from qudec.sampling.post_selection import Answers, PostSelection


class Scores:
    """Each count is over the shots that the `selection` keeps of a decoder's."""

    def __init__(self, decoders: int, model: ErrorModel, selection: PostSelection) -> None:
        self.selection, self._model = selection, model
        self.shots = 0
        self.kept = np.zeros(decoders, np.int64)
        self.is_paired = np.full(decoders, selection.min_gap is None)  # it keeps the first's shots
        # For any observable, and then for each: a decoder's failures, and those it shares with
        # the first decoder.
        self.failures = np.zeros((decoders, 1 + model.num_observables), np.int64)
        self.shared = np.zeros_like(self.failures)

    def add(
        self,
        answers: Sequence[Answers],
        detectors: NDArray[np.integer],
        observables: NDArray[np.integer],
    ) -> None:
        """Each decoder's `answers` to a batch."""
        wrong = np.array([each.predictions for each in answers]) != observables
        kept = np.array([self.selection.trusted(each) for each in answers])
        kept &= self.selection.passes(self._model, detectors)
        failed = np.dstack([wrong.any(axis=2), wrong]) & kept[..., np.newaxis]
        self.shots += wrong.shape[1]
        self.kept += kept.sum(axis=1)
        self.is_paired &= (kept == kept[0]).all(axis=1)
        self.failures += failed.sum(axis=1)
        self.shared += (failed & failed[0]).sum(axis=1)
