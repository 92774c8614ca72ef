from qudec.decoders.belief_cluster.clustering._growth cimport Growth
from qudec.support._heap cimport Heap
from qudec.support._memory cimport Workspace

ctypedef struct Visit:
    int distance
    int height  # what the path from the root adds to the observable
    int is_settled


cdef class Gap(Workspace):
    cdef Growth growth
    cdef const int[:, ::1] effects, searches
    cdef int* lengths
    cdef Visit* visits
    cdef int* reached
    cdef Heap queue

    cdef double measure(self) noexcept nogil
