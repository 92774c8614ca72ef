"""The weights of independent edges, given one shot's heralds and priors."""

cimport cython
from libc.stdint cimport int16_t, int32_t
from libc.string cimport memcpy

import numpy as np

from qudec.decoders.belief_cluster.clustering.graphs import MOST_WEIGHT, UNITS_PER_NAT

cdef int LEAST_WEIGHT = 16  # growth rounds the cost of much less down to 0


@cython.final
cdef class ShotWeights(Weights):
    """`weights` are the natural logarithms under the fixed faults: by edge, or by edge and value.

    Only an erased edge weighs 0. Growth stays on those for as long as they can take the charge
    away, which is the union-find decoder of erasures (Delfosse and Nickerson, arXiv:1709.06218).
    """

    def __init__(self, varying, weights):
        self.varying = AddedOdds(varying, len(weights))
        weights = weights.reshape(len(weights), -1)
        if weights.shape[1] == 1:
            self.is_changed = self.varying.is_listed
        self.width = max(weights.shape[1], self.varying.width if varying.is_by_value else 1)
        weights = np.broadcast_to(weights, (len(weights), self.width))
        in_units = np.rint(np.clip(UNITS_PER_NAT * weights, LEAST_WEIGHT, MOST_WEIGHT))
        self.fixed_odds = <double*>self.hold(np.exp(-weights), np.float64)
        self.fixed_weights = <int16_t*>self.hold(in_units, np.int16)
        self.weights = <int16_t*>self.hold(in_units, np.int16)
        if self.width > 1:
            self.table, self.stride = self.weights, 1

    cdef void load(self, Shots shots, int shot) noexcept nogil:
        cdef size_t edge, place
        cdef int gain, first = self.width > 1
        cdef float odds
        cdef int32_t bits
        for edge in self.varying.listed[:self.varying.num_listed]:
            for place in range(edge * self.width + first, (edge + 1) * self.width):
                self.weights[place] = self.fixed_weights[place]
        self.varying.load(shots, shot)
        for edge in self.varying.listed[:self.varying.num_listed]:
            for gain in range(first, self.width):
                place = edge * self.width + gain
                odds = self.varying.odds(edge, max(gain, 1), self.fixed_odds[place])
                memcpy(&bits, &odds, sizeof(bits))  # a positive float's bits are nearly its log
                self.weights[place] = max((0x3F800000 - bits) >> 15, LEAST_WEIGHT) * (odds < 1)

    cdef int weight(self, int edge, int gain) noexcept nogil:
        return self.weights[<size_t>edge * self.width + min(gain, self.width - 1)]

    cdef int lightest(self, int edge) noexcept nogil:
        cdef int gain, least = self.weight(edge, 1)
        for gain in range(2, self.width):
            least = min(least, self.weight(edge, gain))
        return least

    cdef bint is_erasure(self, Growth growth) noexcept nogil:
        """Whether a correction weighs nothing, so that none is likelier."""
        cdef int edge
        for edge in growth.corrected[:growth.num_corrected]:
            if growth.values[edge] and self.weight(edge, growth.values[edge]):
                return False
        return True
