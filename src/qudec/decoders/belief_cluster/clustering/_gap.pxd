from libc.stdint cimport uint8_t

from qudec.decoders.belief_cluster.clustering._growth cimport Growth
from qudec.support.native._heap cimport Heap
from qudec.support.native._memory cimport Workspace

ctypedef struct Visit:
    int distance
    int height  # what the path from the root adds to the observable
    int is_settled


cdef class Gap(Workspace):
    cdef Growth growth
    cdef double unit  # of a length, as a natural logarithm of odds
    cdef const int[:, ::1] effects, searches
    cdef uint8_t* is_merged  # by edge
    cdef Visit* visits
    cdef int* reached
    cdef Heap queue

    cdef double measure(self, double enough) noexcept nogil
