"""The failures of several decoders on the same measured shots, counted a batch at a time."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray


class Scores:
    """Each count is over the shots that a decoder keeps: those whose gap is at least `min_gap`."""

    def __init__(self, decoders: int, observables: int, min_gap: float | None = None) -> None:
        self.min_gap = min_gap
        self.shots = 0
        self.kept = np.zeros(decoders, np.int64)
        # For any observable, and then for each: a decoder's failures, and those it shares with
        # the first decoder.
        self.failures = np.zeros((decoders, 1 + observables), np.int64)
        self.shared = np.zeros_like(self.failures)

    def add(self, wrong: NDArray[np.bool_], gaps: Sequence[NDArray[np.float64]]) -> None:
        """`wrong` has shape (decoders, shots, observables), and `gaps` a row for each decoder."""
        kept = np.ones(wrong.shape[:2], bool)
        if self.min_gap is not None:
            kept = np.array(gaps) >= self.min_gap
        failed = np.dstack([wrong.any(axis=2), wrong]) & kept[..., np.newaxis]
        self.shots += wrong.shape[1]
        self.kept += kept.sum(axis=1)
        self.failures += failed.sum(axis=1)
        self.shared += (failed & failed[0]).sum(axis=1)
