from libc.stdint cimport int64_t

from qudec.decoders.belief_cluster.clustering._growth cimport Growth, Weights
from qudec.support._memory cimport Workspace
from qudec.support._modular cimport value_t


cdef class SecondOpinion(Workspace):
    cdef Growth growth  # makes the second correction
    cdef Weights weights  # on which it grows, and by which the two are compared
    cdef int margin  # by which the second must be lighter
    cdef value_t* observables  # the second's effect on them
    cdef int* differing  # the edges on which the two differ
    cdef int* parents  # by node: towards the root of its component among those edges
    cdef int64_t* savings  # by root: the first's weight in that component, less the second's

    cdef bint agrees(self, Growth first) noexcept nogil
    cdef void improve(self, Growth first) noexcept nogil
