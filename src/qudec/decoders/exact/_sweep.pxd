from libc.stdint cimport int16_t, int32_t, int64_t

from qudec.support.native._memory cimport Workspace


cdef class SweepKernel(Workspace):
    cdef int dimension, num_detectors, num_observables
    cdef const int32_t[:, ::1] shifts
    cdef const int64_t[::1] places
    cdef int64_t work
    cdef object heed

    cdef void start_shot(self, const int16_t* detectors, int32_t* lacking) noexcept nogil
    cdef bint is_pause_due(self, int64_t work) noexcept nogil
    cdef int pause(self) except -1 nogil
