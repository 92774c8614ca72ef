from qudec.decoders.trellis._shortlist cimport Shortlist
from qudec.support.native._memory cimport Workspace

ctypedef struct Node:  # a detector, while the order is found
    int unopened  # its neighbours that are not yet open, and itself until it is
    bint is_opened
    int first, stop  # in `neighbours`
    int seen_by  # the last detector whose neighbours included it


cdef class OutcomeOrder(Workspace):
    cdef Shortlist shortlist
    cdef Node* nodes  # by detector
    cdef int* neighbours
    cdef int most_neighbours
    cdef int* opened  # the detectors that are open
    cdef int num_opened
    cdef int* first_of_fault  # by fault: one of its kept outcomes, or NONE
    cdef int* next_of_fault  # by outcome: the next such one, or NONE
    cdef bint* is_placed  # by outcome
    cdef int* outcomes  # the result: the kept outcomes, in order
    cdef int count

    cdef bint find(self) noexcept nogil
