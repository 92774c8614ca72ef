from libc.stdint cimport int32_t

from qudec.decoders.belief_cluster.propagation._correlations cimport TannerEdge, Correlations
from qudec.decoders.belief_cluster.clustering._growth cimport Growth, Weights
from qudec.models._shots cimport Shots
from qudec.support._barrett cimport Modulus


cdef class Beliefs(Weights):
    cdef int dimension, sweeps, lanes, num_detectors, num_edges, most_tanner_edges
    cdef Modulus modulus
    cdef const int32_t* scales
    cdef const int32_t* tanner_starts
    cdef const TannerEdge* tanner_edges
    cdef const int32_t* tail_tanner_edges
    cdef Correlations correlations
    cdef int32_t* deficits

    cdef void load(self, Shots shots, const int* chosen, int count) noexcept nogil
    cdef void propagate(self) noexcept nogil
    cdef void apply_likeliest(self, int lane, Growth growth) noexcept nogil
