"""What both kinds of belief propagation on pieces share."""

from libc.stdint cimport int32_t
from libc.string cimport memset

from qudec.decoders.belief_cluster.propagation._correlations cimport (
    LANES,
    Correlated,
    CorrelationState,
    TannerEdge,
)
from qudec.decoders.belief_cluster.clustering._growth cimport Growth
from qudec.models._shots cimport Lit, Shots
from qudec.support._barrett cimport modulus_of, multiply_add

import numpy as np


cdef class Beliefs(Weights):
    """Works on `lanes` shots at once: `load`, `propagate`, then `apply_likeliest` for each."""

    def __init__(self, factors, tail_tanner_edges, int sweeps, int lanes):
        self.dimension, self.sweeps, self.lanes = factors.dimension, sweeps, lanes
        self.modulus = modulus_of(self.dimension)
        self.num_detectors, self.num_edges = len(factors.scales), len(tail_tanner_edges)
        self.most_tanner_edges = np.diff(factors.tanner_starts).max(initial=0)
        self.scales = <int32_t*>self.hold(factors.scales, np.int32)
        self.tanner_starts = <int32_t*>self.hold(factors.tanner_starts, np.int32)
        self.tanner_edges = <TannerEdge*>self.hold(factors.tanner_edges, None)
        self.tail_tanner_edges = <int32_t*>self.hold(tail_tanner_edges, np.int32)
        self.deficits = <int32_t*>self.allocate(self.num_detectors, lanes * sizeof(int32_t))

        self.correlations.flips = factors.flips
        self.correlations.num_correlated = len(factors.correlated)
        self.correlations.num_faults = len(factors.fault_odds)
        self.correlations.correlated = <Correlated*>self.hold(factors.correlated, None)
        self.correlations.fault_odds = <float*>self.hold(factors.fault_odds, np.float32)
        self.correlations.fault_starts = <int32_t*>self.hold(factors.fault_starts, np.int32)
        self.correlations.fault_pieces = <int32_t*>self.hold(factors.fault_pieces, np.int32)
        self.correlations.states = self.allocate(len(factors.correlated), sizeof(CorrelationState))
        self.correlations.sent = <float*>self.allocate(
            len(factors.fault_pieces), LANES * sizeof(float)
        )

    cdef void load(self, Shots shots, const int* chosen, int count) noexcept nogil:
        cdef int lane
        cdef Py_ssize_t index
        cdef Lit lit
        memset(self.deficits, 0, <size_t>self.num_detectors * self.lanes * sizeof(int32_t))
        for lane in range(count):
            for index in range(shots.starts[chosen[lane]], shots.starts[chosen[lane] + 1]):
                lit = shots.lit[index]
                self.deficits[lit.detector * self.lanes + lane] = multiply_add(
                    self.dimension - lit.charge, self.scales[lit.detector], 0, self.modulus
                )

    cdef void propagate(self) noexcept nogil:
        pass

    cdef void apply_likeliest(self, int lane, Growth growth) noexcept nogil:
        """Give growth the likeliest value of each edge. Weights are then this lane's."""
