"""The failures of several decoders on the same measured shots, counted a batch at a time."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class Answers(NamedTuple):
    """What a decoder says of each shot of a batch."""

    predictions: NDArray[np.integer]
    is_discarded: NDArray[np.bool_]
    gaps: NDArray[np.float64]


class Scores:
    """Each count is over the shots that a decoder keeps, whose gap is at least `min_gap`."""

    def __init__(self, decoders: int, observables: int, min_gap: float | None = None) -> None:
        self.min_gap = min_gap
        self.shots = 0
        self.kept = np.zeros(decoders, np.int64)
        self.is_paired = np.full(decoders, min_gap is None)  # it keeps the first one's shots
        # For any observable, and then for each: a decoder's failures, and those it shares with
        # the first decoder.
        self.failures = np.zeros((decoders, 1 + observables), np.int64)
        self.shared = np.zeros_like(self.failures)

    def add(
        self,
        answers: Sequence[Answers],
        observables: NDArray[np.integer],
        is_selected: NDArray[np.bool_],
    ) -> None:
        """Each decoder's `answers` to a batch. A shot that is not selected is discarded by all."""
        predictions, is_discarded, gaps = map(np.array, zip(*answers, strict=True))
        wrong, kept = predictions != observables, is_selected & ~is_discarded
        if self.min_gap is not None:
            kept &= gaps >= self.min_gap
        failed = np.dstack([wrong.any(axis=2), wrong]) & kept[..., np.newaxis]
        self.shots += wrong.shape[1]
        self.kept += kept.sum(axis=1)
        self.is_paired &= (kept == kept[0]).all(axis=1)
        self.failures += failed.sum(axis=1)
        self.shared += (failed & failed[0]).sum(axis=1)
