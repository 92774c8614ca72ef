"""Belief propagation on pieces with all d values in every message, a shot in each lane."""

from libc.stdint cimport int16_t, int32_t

from qudec.decoders.belief_cluster.propagation._beliefs cimport Beliefs
from qudec.decoders.belief_cluster.propagation._correlations cimport (
    LANES,
    Correlations,
    TannerEdge,
    held_correlations,
)

import numpy as np


cdef extern from "_sweeps.h" nogil:
    enum:
        MAX_DENSE_DIMENSION

    ctypedef struct Sweeps:
        int dimension, instruction_set, sweeps, num_detectors, num_edges
        const int32_t* tanner_starts
        const TannerEdge* tanner_edges
        const int32_t* judged
        Correlations correlations
        int32_t* deficits
        float* messages
        float* inbox
        int16_t* verdicts

    void propagate(const Sweeps* job)


cdef class DenseBeliefs(Beliefs):
    cdef Sweeps job

    def __init__(self, factors, int instruction_set):
        Beliefs.__init__(self, factors, LANES)
        cdef size_t d = self.dimension, message = d * LANES * sizeof(float)
        if d > MAX_DENSE_DIMENSION:
            raise ValueError(f"Dense messages hold at most {MAX_DENSE_DIMENSION} values; got {d}.")
        self.job = Sweeps(
            self.dimension, instruction_set, 0, self.num_detectors, self.num_edges,
            <int32_t*>self.hold(factors.tanner_starts, np.int32),
            <TannerEdge*>self.hold(factors.tanner_edges, None),
            <int32_t*>self.hold(factors.judged, np.int32),
            held_correlations(self, factors),
            self.deficits,
            <float*>self.allocate(len(factors.tanner_edges), message),
            <float*>self.allocate(factors.most_degree, message),
            self.allocate_verdicts(),
        )

    cdef void propagate(self, int sweeps) noexcept nogil:
        self.job.sweeps, self.job.num_edges = sweeps, self.num_edges
        propagate(&self.job)
        self.find_faulty()
