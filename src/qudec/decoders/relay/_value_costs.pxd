from libc.stdint cimport int16_t, int32_t, int64_t

from qudec.models._shots cimport Shots
from qudec.support.native._memory cimport Workspace


cdef class ValueCosts(Workspace):
    cdef int dimension, lanes, num_lines
    cdef int16_t* costs  # by line, value from 1, and lane
    cdef int64_t* weights  # by line and value, for the shot whose leg has just ended
    cdef const int16_t* usual_costs  # by line and value, while no herald has fired
    cdef const int64_t* usual_weights
    cdef const int32_t* starts  # by detector: its run of the lists below
    cdef const int32_t* heralded_lines
    cdef const int16_t* heralded_costs  # by entry and value
    cdef const int64_t* heralded_weights

    cdef void reset(self) noexcept nogil
    cdef bint set_costs(self, Shots shots, int shot, int lane, bint heralded) noexcept nogil
    cdef void set_weights(self, Shots shots, int shot, bint heralded) noexcept nogil
