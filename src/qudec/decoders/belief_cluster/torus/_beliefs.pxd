from libc.stdint cimport uint16_t

from qudec.support.native._memory cimport Workspace
from qudec.support.native._modular cimport value_t


cdef class TorusBeliefs(Workspace):
    cdef int size, dimension
    cdef uint16_t* table  # by edge and gain from 1: 256·log₂ of the odds against that gain

    cdef void infer(self, const value_t* syndrome, value_t* likeliest) noexcept nogil
