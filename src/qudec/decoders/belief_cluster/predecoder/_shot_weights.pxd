cimport cython
from libc.stdint cimport int16_t

from qudec.decoders._priors cimport AddedOdds
from qudec.decoders.belief_cluster.clustering._growth cimport Growth, Weights
from qudec.models._shots cimport Shots


@cython.final
cdef class ShotWeights(Weights):
    cdef AddedOdds varying
    cdef int width  # of the next three: 1 if an edge's values are equally likely, or else d
    cdef const double* fixed_odds  # by edge and value
    cdef const int16_t* fixed_weights
    cdef int16_t* weights  # in the present shot

    cdef void load(self, Shots shots, int shot) noexcept nogil
    cdef bint is_erasure(self, Growth growth) noexcept nogil
