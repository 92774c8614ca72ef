from qudec.support.native._memory cimport Workspace
from qudec.support.native._modular cimport value_t


cdef class MeasureKernel(Workspace):
    cdef int size, dimension

    cdef bint holds(self, const value_t* syndrome) noexcept nogil
