from libc.stdint cimport int16_t, int64_t

from qudec.decoders._priors cimport AddedOdds
from qudec.decoders.relay._min_sum cimport MOST_LANES
from qudec.models._shots cimport Shots
from qudec.support.native._memory cimport Workspace

ctypedef struct Changes:  # that one lane's shot makes
    int count
    int* lines
    int64_t* weights  # by listed line and value


cdef class ValueCosts(Workspace):
    cdef int dimension, lanes
    cdef int16_t* costs  # by line, value from 1, and lane
    cdef int64_t* weights  # by line and value, for the shot whose leg has just ended
    cdef const int16_t* fixed_costs  # by line and value, without the faults that vary
    cdef const int64_t* fixed_weights
    cdef const double* fixed_odds
    cdef const int16_t* costs_by_step
    cdef AddedOdds varying  # or None
    cdef Changes changes[MOST_LANES]

    cdef bint set_costs(self, Shots shots, int shot, int lane) noexcept nogil
    cdef void release(self, int lane) noexcept nogil
    cdef void set_weights(self, int lane, bint are_own) noexcept nogil
