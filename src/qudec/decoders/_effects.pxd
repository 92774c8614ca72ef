from libc.stdint cimport int32_t, uint8_t

from qudec.support.native._memory cimport Workspace
from qudec.support.native._modular cimport value_t

ctypedef struct Term:
    int target
    int value


cdef class EffectSink(Workspace):
    cdef int dimension, num_detectors, num_all_targets
    cdef value_t* values  # by target: the effect that is being added
    cdef int* targets  # those that it has had a value on
    cdef int num_targets
    cdef Term* terms

    cdef void add_term(self, int target, int value) noexcept nogil
    cdef void end_effect(self) noexcept nogil
    cdef void take(self, const Term* terms, int count) noexcept nogil


cdef class Commitment(EffectSink):
    cdef const uint8_t* is_early  # by detector
    cdef int32_t* sums  # by shot and target
    cdef int32_t* row  # of the present shot

    cdef void turn_to(self, int shot, bint afresh) noexcept nogil
