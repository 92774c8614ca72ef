from qudec.support.native._memory cimport Workspace
from qudec.support.native._modular cimport value_t


cdef class Kernel(Workspace):
    cdef int size, dimension, area
    cdef value_t* spare_correction

    cdef void decode(self, const value_t* syndrome, value_t* correction) noexcept nogil
    cdef int classify(self, const value_t* syndrome) noexcept nogil
