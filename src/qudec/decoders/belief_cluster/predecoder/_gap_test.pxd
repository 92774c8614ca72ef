from libc.stdint cimport uint8_t, uint16_t

from qudec.decoders.belief_cluster.propagation._beliefs cimport Beliefs
from qudec.decoders.belief_cluster.clustering._growth cimport Growth
from qudec.support._memory cimport Workspace

cdef enum:
    TEST_LANES = 32


cdef class GapTest(Workspace):
    cdef int num_nodes, num_shots, limit, slack
    cdef const int* step_starts
    cdef const int* steps  # pairs: the node that a step leads to, and the place of its length
    cdef const int* places  # by edge
    cdef const uint16_t* scales  # by edge
    cdef uint8_t* changed  # by node
    cdef const uint8_t* full_lengths
    cdef uint8_t* lengths  # by place and lane
    cdef uint8_t* distances  # by node and lane
    cdef int* erased  # indices into `lengths`
    cdef int num_erased
    cdef int shots[TEST_LANES]

    cdef void weigh(self, Beliefs beliefs) noexcept nogil
    cdef bint may_be_narrow(self, Growth growth) noexcept nogil
    cdef void add(self, int shot, Growth growth) noexcept nogil
    cdef int flush(self, int* doubtful) noexcept nogil
