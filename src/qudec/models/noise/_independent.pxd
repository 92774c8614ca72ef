from libc.stdint cimport uint64_t

from qudec.support.native._modular cimport value_t

cdef enum:
    GAP_BITS = 7
    GAPS = 1 << GAP_BITS


cdef class Sampler:
    cdef int num_edges, dimension
    cdef uint64_t key[4]
    cdef uint64_t keep_below[GAPS]
    cdef int alias[GAPS]

    cdef void draw(self, uint64_t shot, value_t* errors) noexcept nogil
