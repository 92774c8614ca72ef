from libc.stdint cimport int32_t, uint16_t
from libc.string cimport memcpy

from qudec.support.native._memory cimport Workspace
from qudec.support.native._modular cimport value_t


cdef class TorusBeliefs(Workspace):
    cdef int size, dimension
    cdef uint16_t* table  # weights by edge and gain from 1; NULL if `weight` must be asked

    cdef void infer(self, const value_t* syndrome, value_t* likeliest) noexcept nogil
    cdef int weight(self, int edge, int gain) noexcept nogil


cdef inline int log_steps(float weight) noexcept nogil:
    """256·log₂ plus a constant, to within 23. A float's bits give it, alike on every machine."""
    cdef int32_t bits
    memcpy(&bits, &weight, sizeof(bits))
    return bits >> 15
