"""Belief propagation at d = 2, on edges and the faults that flip them, a shot in each lane."""

from libc.stdint cimport int16_t, int32_t

from qudec.decoders.belief_cluster.propagation._beliefs cimport MOST_ADDED_BITS, Beliefs

import numpy as np


cdef extern from "_qubit_sweeps.h" nogil:
    enum:
        EDGE_VECTORS

    ctypedef struct QubitSweeps:
        int instruction_set, sweeps, num_detectors, num_edges
        const int32_t* half_edge_starts
        const int32_t* half_edges
        const float* own_odds
        const float* summed_odds
        int most_arity
        const int32_t* arity_counts
        const float* fault_odds
        const int32_t* fault_edges
        float damping
        int num_judged
        const int32_t* judged
        const int32_t* deficits
        float* edges
        float* sent
        float* scratch
        int16_t* verdicts
        int num_varying
        const int32_t* varying
        const float* added_odds

    int qubit_lanes(int instruction_set)
    void propagate_qubits(const QubitSweeps* job)


cdef class QubitBeliefs(Beliefs):
    cdef QubitSweeps job

    def __init__(self, factors, int instruction_set):
        Beliefs.__init__(self, factors, qubit_lanes(instruction_set))
        cdef size_t vector = self.lanes * sizeof(float)
        cdef int most_arity = len(factors.arity_counts) + 1
        cdef int widest = max(np.diff(factors.half_edge_starts).max(initial=0), most_arity)
        self.job = QubitSweeps(
            instruction_set, 0, self.num_detectors, len(factors.own_odds),
            <int32_t*>self.hold(factors.half_edge_starts, np.int32),
            <int32_t*>self.hold(factors.half_edges, np.int32),
            <float*>self.hold(factors.own_odds, np.float32),
            <float*>self.hold(factors.summed_odds(), np.float32),
            most_arity,
            <int32_t*>self.hold(factors.arity_counts, np.int32),
            <float*>self.hold(factors.fault_odds, np.float32),
            <int32_t*>self.hold(factors.fault_edges, np.int32),
            factors.damping,
            self.num_edges,
            <int32_t*>self.hold(factors.judged, np.int32),
            self.deficits,
            <float*>self.allocate(len(factors.own_odds), EDGE_VECTORS * vector),
            <float*>self.allocate(len(factors.fault_edges), vector),
            <float*>self.allocate(widest, 4 * vector),
            self.allocate_verdicts(),
            0,
            NULL,
            self.allocate_added(factors.varying, len(factors.own_odds), 1, self.lanes),
        )

    cdef void set_added(self, int place, float* added) noexcept nogil:
        added[0] = min(self.varying.odds(place, 1, 0), 1 << MOST_ADDED_BITS // 2)

    cdef void propagate(self, int sweeps) noexcept nogil:
        self.job.sweeps, self.job.num_judged = sweeps, self.num_edges
        self.job.num_varying, self.job.varying = self.num_listed, self.listed
        propagate_qubits(&self.job)
        self.find_faulty()
