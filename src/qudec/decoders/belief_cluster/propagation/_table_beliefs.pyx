"""Belief propagation on edges with a chance for each value, a shot in each lane."""

from libc.stdint cimport int16_t, int32_t

from qudec.decoders.belief_cluster.propagation._beliefs cimport MOST_ADDED_BITS, Beliefs

import numpy as np


cdef extern from "_table_sweeps.h" nogil:
    enum:
        LANES
        EDGE_VECTORS

    ctypedef struct EdgeEnd:
        pass

    ctypedef struct Pair:
        pass

    ctypedef struct TableSweeps:
        int dimension, instruction_set, sweeps
        int num_detectors, num_edges, num_pairs, num_judged
        const int32_t* tanner_starts
        const EdgeEnd* ends
        const int32_t* tails
        const int32_t* judged
        const float* fixed_odds
        const Pair* pairs
        const float* tables
        const float* first_sent
        float damping
        const float* added
        int32_t* deficits
        float* messages
        float* inbox
        float* edges
        float* sent
        int16_t* verdicts

    void propagate(const TableSweeps* job)


cdef class TableBeliefs(Beliefs):
    cdef TableSweeps job

    def __init__(self, factors, int instruction_set):
        Beliefs.__init__(self, factors, LANES)
        cdef size_t d = self.dimension, vector = LANES * sizeof(float)
        self.job = TableSweeps(
            self.dimension, instruction_set, 0, self.num_detectors, len(factors.tails),
            len(factors.pairs), self.num_edges,
            <int32_t*>self.hold(factors.tanner_starts, np.int32),
            <EdgeEnd*>self.hold(factors.ends, np.int32),
            <int32_t*>self.hold(factors.tails, np.int32),
            <int32_t*>self.hold(factors.judged, np.int32),
            <float*>self.hold(factors.fixed_odds, np.float32),
            <Pair*>self.hold(factors.pairs, np.int32),
            <float*>self.hold(factors.tables, np.float32),
            <float*>self.hold(factors.first_sent, np.float32),
            factors.damping,
            self.allocate_added(factors.varying, len(factors.tails), d, LANES),
            self.deficits,
            <float*>self.allocate(len(factors.ends), d * vector),
            <float*>self.allocate(np.diff(factors.tanner_starts).max(initial=0), d * vector),
            <float*>self.allocate(len(factors.tails), EDGE_VECTORS * d * vector),
            <float*>self.allocate(len(factors.pairs), 2 * (d - 1) * vector),
            self.allocate_verdicts(),
        )

    cdef void set_added(self, int place, float* added) noexcept nogil:
        cdef double greatest = 0, most = 1LL << MOST_ADDED_BITS
        cdef int value
        for value in range(self.dimension):
            greatest = max(greatest, self.varying.at(place, value))
        for value in range(self.dimension):
            added[value * LANES] = self.varying.at(place, value) * most / max(greatest, most)

    cdef void propagate(self, int sweeps) noexcept nogil:
        self.job.sweeps, self.job.num_judged = sweeps, self.num_edges
        propagate(&self.job)
        self.find_faulty()
