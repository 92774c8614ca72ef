from qudec.support.native._memory cimport Workspace
from qudec.decoders.hdrg._fragments cimport Fragments, Pair
from qudec.support.native._heap cimport Heap

ctypedef struct Block:
    int cluster  # 0 if the block is empty
    int first_member
    int x_low
    int x_high
    int y_low
    int y_high


cdef class FarPairs(Workspace):
    cdef int size
    cdef int* block_of  # by coordinate
    cdef int* wrapped  # block coordinates −2 … n+1, taken round the torus
    cdef Block* blocks
    cdef int* occupied
    cdef int* next_member
    cdef Pair* pairs
    cdef Heap by_level  # level << 32 | index into `pairs`

    cdef int search(
        self, Fragments fragments, const int* live, int num_live, int settled
    ) noexcept nogil
    cdef int closest(
        self, const int* live, const Block* one, const Block* other, int level, Pair* pair
    ) noexcept nogil
