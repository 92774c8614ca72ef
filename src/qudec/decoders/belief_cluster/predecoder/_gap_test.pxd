from libc.stdint cimport int16_t, int32_t

from qudec.decoders.belief_cluster.clustering._growth cimport Growth
from qudec.decoders.belief_cluster.predecoder._shot_weights cimport ShotWeights
from qudec.support.native._memory cimport Workspace


cdef extern from "_shortest_walks.h" nogil:
    enum:
        TEST_LANES

    ctypedef struct Lengths:
        int16_t lanes[TEST_LANES]

    ctypedef struct Step:
        pass

    ctypedef struct Reach:
        Lengths best

    ctypedef struct Walks:
        int instruction_set, turns, num_nodes
        const int32_t* step_starts
        const Step* steps
        int32_t* row_of
        Lengths* lengths
        Reach* reaches

    void walk(const Walks* job)


cdef class GapTest(Workspace):
    cdef Walks job
    cdef int shortest, least_gap, dimension
    cdef int lanes_per_shot  # the values that a rival can add along its path share these
    cdef const int32_t* rival_lengths  # by edge; row n of the job's lengths is n in every lane
    cdef const int32_t* own_lengths  # by edge
    cdef const int32_t* detours  # by edge
    cdef const int32_t* value_lengths  # by edge and value; NULL if all values are as likely
    cdef ShotWeights shot_weights  # None if no fault varies between shots
    cdef float length_per_weight
    cdef int num_shared_rows  # the rows after these belong to edges that some shot has changed
    cdef int* corrected  # those edges
    cdef int num_corrected
    cdef int shots[TEST_LANES]
    cdef bint is_sure[TEST_LANES]  # the shot passes, and is only there for its gap
    cdef int num_shots
    cdef double* gaps  # by shot, as ln of odds; NULL unless they are wanted
    cdef double unit  # of a length

    cdef bint is_full(self) noexcept nogil
    cdef void add(self, int shot, Growth growth) noexcept nogil
    cdef void clear(self) noexcept nogil
    cdef int flush(self, int* doubtful) noexcept nogil
