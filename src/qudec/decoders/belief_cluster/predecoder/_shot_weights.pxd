from libc.stdint cimport int16_t

from qudec.decoders._priors cimport AddedOdds
from qudec.decoders.belief_cluster.clustering._growth cimport Growth, Weights


cdef class ShotWeights(Weights):
    cdef AddedOdds varying
    cdef int width  # of the next two: 1 if an edge's values are equally likely, or else d
    cdef const double* fixed_odds  # by edge and value
    cdef const int16_t* fixed_weights
    cdef int num_values  # from 1 up to this, the weights of an edge's values may differ

    cdef bint is_erasure(self, Growth growth) noexcept nogil
