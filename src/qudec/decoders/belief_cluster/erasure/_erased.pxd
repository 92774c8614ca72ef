from libc.stdint cimport int32_t, uint8_t

from qudec.decoders.belief_cluster.clustering._growth cimport Growth, Weights
from qudec.models._shots cimport Shots
from qudec.support.native._memory cimport Workspace


cdef class ErasedLanes(Workspace):
    cdef const int32_t* starts  # by detector
    cdef const int32_t* places
    cdef const float* given_odds
    cdef int lanes
    cdef float* odds  # by place and lane; 0 where it is not erased
    cdef int32_t* listed  # the places that are erased in some lane
    cdef uint8_t* is_listed
    cdef int num_listed

    cdef void clear(self) noexcept nogil
    cdef void add(self, Shots shots, int shot, int lane) noexcept nogil


cdef class ErasedWeights(Weights):
    cdef ErasedLanes erased
    cdef const int* by_edge

    cdef void load(self, Shots shots, int shot) noexcept nogil
    cdef bint holds(self, Growth growth) noexcept nogil
