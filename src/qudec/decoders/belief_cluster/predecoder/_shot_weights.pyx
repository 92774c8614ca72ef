"""The weights of independent edges, given one shot's heralds and priors."""

from libc.stdint cimport int16_t, int32_t
from libc.string cimport memcpy

import numpy as np

from qudec.decoders.belief_cluster.clustering.graphs import MOST_WEIGHT, UNITS_PER_NAT

cdef int LEAST_WEIGHT = 16  # growth rounds the cost of much less down to 0


cdef class ShotWeights(Weights):
    """`weights` are the natural logarithms under the fixed faults: by edge, or by edge and value.

    Only an erased edge weighs 0. Growth stays on those for as long as they can take the charge
    away, which is the union-find decoder of erasures (Delfosse and Nickerson, arXiv:1709.06218).
    """

    def __init__(self, varying, weights):
        self.varying = AddedOdds(varying, len(weights))
        self.width = weights.size // len(weights)
        self.num_values = max(self.width, self.varying.width)
        self.fixed_odds = <double*>self.hold(np.exp(-weights), np.float64)
        self.fixed_weights = <int16_t*>self.hold(
            np.rint(np.clip(UNITS_PER_NAT * weights, LEAST_WEIGHT, MOST_WEIGHT)), np.int16
        )

    cdef int weight(self, int edge, int gain) noexcept nogil:
        cdef size_t place = <size_t>edge * self.width + min(gain, self.width - 1)
        if not self.varying.is_listed[edge]:
            return self.fixed_weights[place]
        cdef float odds = self.varying.odds(edge, gain, self.fixed_odds[place])
        cdef int32_t bits
        memcpy(&bits, &odds, sizeof(bits))  # a positive float's bits are nearly its logarithm
        return 0 if odds >= 1 else max((0x3F800000 - bits) >> 15, LEAST_WEIGHT)

    cdef int lightest(self, int edge) noexcept nogil:
        cdef int gain, least = self.weight(edge, 1)
        for gain in range(2, self.num_values):
            least = min(least, self.weight(edge, gain))
        return least

    cdef bint is_erasure(self, Growth growth) noexcept nogil:
        """Whether a correction weighs nothing, so that none is likelier."""
        cdef int edge
        for edge in growth.corrected[:growth.num_corrected]:
            if growth.values[edge] and self.weight(edge, growth.values[edge]):
                return False
        return True
