from qudec.decoders.belief_cluster.clustering._growth cimport Weights
from qudec.decoders.belief_cluster.propagation._beliefs cimport Beliefs


cdef class ConditionalWeights(Weights):
    cdef Beliefs beliefs
    cdef float* odds  # as `copy_priors` left them
    cdef float* scales  # by edge; NULL with tables

    cdef void remember(self) noexcept nogil
