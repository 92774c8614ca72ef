cimport cython

from qudec.decoders.belief_cluster.clustering._growth cimport Growth, Weights
from qudec.decoders.belief_cluster.clustering._second_opinion cimport SecondOpinion
from qudec.decoders.belief_cluster.propagation._beliefs cimport Beliefs
from qudec.models._shots cimport Shots
from qudec.support._memory cimport Workspace

ctypedef struct Entry:
    int edge
    int value


@cython.final
cdef class Judge(Weights):
    cdef void** terms  # by pause: its ConditionalWeights
    cdef list held  # keeps them alive


cdef class Panel(Workspace):
    cdef Beliefs beliefs
    cdef int middle  # the sweeps that are done by the middle pause
    cdef Judge judge
    cdef SecondOpinion rival  # its growth makes or holds each correction in turn
    cdef Entry* entries  # by lane: the correction from the middle beliefs

    cdef void propagate(self, int sweeps, Shots shots, const int* chosen, int count) noexcept nogil
    cdef void review(self, Shots shots, int shot, Growth last) noexcept nogil
