"""Belief propagation on pieces with all d values in every message, a shot in each lane."""

from libc.stdint cimport int16_t, int32_t

from qudec.decoders.belief_cluster.propagation._beliefs cimport Beliefs
from qudec.decoders.belief_cluster.propagation._correlations cimport LANES, TannerEdge, Correlations
from qudec.decoders.belief_cluster.clustering._growth cimport Growth


cdef extern from "_sweeps.h" nogil:
    enum:
        MAX_DENSE_DIMENSION

    ctypedef struct Sweeps:
        int dimension, instruction_set, sweeps, num_detectors, num_edges
        const int32_t* tanner_starts
        const TannerEdge* tanner_edges
        const int32_t* tail_tanner_edges
        Correlations correlations
        int32_t* deficits
        float* messages
        float* inbox
        int16_t* verdicts

    void propagate(const Sweeps* job)


cdef class DenseBeliefs(Beliefs):
    cdef Sweeps job
    cdef int* faulty  # the edges whose likeliest value is not 0 in some lane
    cdef int num_faulty
    cdef DenseBeliefs lender

    def __init__(
        self, factors, tail_tanner_edges, int sweeps, int instruction_set, DenseBeliefs lender=None
    ):
        """`lender` shares its messages' memory: it has as many or more, and runs in turn."""
        Beliefs.__init__(self, factors, tail_tanner_edges, sweeps, LANES)
        cdef size_t d = self.dimension, message = d * LANES * sizeof(float)
        if d > MAX_DENSE_DIMENSION:
            raise ValueError(f"Dense messages hold at most {MAX_DENSE_DIMENSION} values; got {d}.")
        self.job = Sweeps(
            self.dimension, instruction_set, sweeps, self.num_detectors, self.num_edges,
            self.tanner_starts, self.tanner_edges, self.tail_tanner_edges, self.correlations,
            self.deficits, NULL,
            <float*>self.allocate(self.most_tanner_edges, message),
            <int16_t*>self.allocate(self.num_edges, d * LANES * sizeof(int16_t)),
        )
        if lender is None:
            self.job.messages = <float*>self.allocate(len(factors.tanner_edges), message)
        else:
            self.job.messages = lender.job.messages
        self.faulty = <int*>self.allocate(self.num_edges + 1, sizeof(int))
        self.stride, self.lender = LANES, lender

    cdef void propagate(self) noexcept nogil:
        cdef const int16_t* verdict = self.job.verdicts
        cdef int edge, lane, count = 0
        cdef int16_t any_value
        propagate(&self.job)
        for edge in range(self.num_edges):
            any_value = 0
            for lane in range(LANES):
                any_value |= verdict[lane]
            self.faulty[count] = edge
            count += any_value != 0
            verdict += self.dimension * LANES
        self.num_faulty, self.table = count, self.job.verdicts

    cdef void apply_likeliest(self, int lane, Growth growth) noexcept nogil:
        cdef int index, value
        self.table = self.job.verdicts + lane
        for index in range(self.num_faulty):
            value = self.table[<size_t>self.faulty[index] * self.dimension * LANES]
            if value:
                growth.apply(self.faulty[index], value)

    cdef int weight(self, int edge, int gain) noexcept nogil:
        return self.table[(<size_t>edge * self.dimension + gain) * LANES]

    cdef int lightest(self, int edge) noexcept nogil:
        cdef int gain, least = self.weight(edge, 1)
        for gain in range(2, self.dimension):
            least = min(least, self.weight(edge, gain))
        return least
