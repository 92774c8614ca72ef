"""How often pairs of detectors fire together, beyond what their own rates explain."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from qudec.models.belonging.twin import Shots
from qudec.models.faults import Faults
from qudec.support.algebra.ragged import Floats, Integers, owners

_PARTNERS = 4  # of each detector
_LEAST_CONTRAST = 0.2
_ONES = np.array([byte.bit_count() for byte in range(256)], np.uint8)


def strongest_pairs(model: Faults) -> Integers:
    """Two rows: each detector, and those that generators most often touch together with it."""
    touches = sparse.csr_array(model.generator_matrix()[:, : model.num_detectors]).sign()
    q = model.probabilities[owners(model.fault_starts)]
    chances = np.minimum(q, abs(2 - q))
    shared = sparse.csr_array(touches.T @ sparse.diags_array(chances) @ touches)
    rows = owners(shared.indptr)
    weights = shared.data * (rows != shared.indices)
    order = np.lexsort((-weights, rows))
    best = order[(np.arange(len(rows)) - shared.indptr[rows] < _PARTNERS) & (weights[order] > 0)]
    return np.unique(np.sort([rows[best], shared.indices[best]], axis=0), axis=1)


class Coincidences(NamedTuple):
    """By pair. `scale` turns a count of shots into the rate of the faults that fire both."""

    seen: Floats
    by_chance: Floats
    scale: Floats

    @property
    def rate(self) -> Floats:
        return (self.seen - self.by_chance) * self.scale

    @property
    def error(self) -> Floats:
        return np.asarray(np.sqrt(np.maximum(self.seen, self.by_chance) + 2) * self.scale)


class Events:
    """Which shots fire each detector, as bits."""

    def __init__(self, detectors: Shots, dimension: int) -> None:
        self.shots = len(detectors)
        self._bits = np.ascontiguousarray(np.packbits(detectors != 0, axis=0).T)
        self.shares: Floats = _ONES[self._bits].sum(axis=1) / self.shots
        # Other faults hide a pair's own by this factor.
        self._contrast = np.maximum(1 - self.shares / (1 - 1 / dimension), _LEAST_CONTRAST)

    def together(self, first: Integers | int, second: Integers) -> Coincidences:
        return Coincidences(
            _ONES[self._bits[first] & self._bits[second]].sum(axis=1, dtype=np.float64),
            self.shots * self.shares[first] * self.shares[second],
            1 / (self.shots * self._contrast[first] * self._contrast[second]),
        )
