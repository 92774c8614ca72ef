from libc.stdint cimport uint64_t

from qudec.models._shots cimport Shots
from qudec.support._memory cimport Workspace
from qudec.support._modular cimport value_t


cdef class SingleFaultCheck(Workspace):
    cdef object faults  # the SingleFaults that decides a disagreement
    cdef int most_lit  # by one fault
    cdef Py_ssize_t count  # of the syndromes that one fault explains
    cdef const uint64_t[::1] target_keys  # a set of targets is known by the XOR of these
    cdef const uint64_t[::1] syndrome_keys  # rising
    cdef const uint64_t[::1] effect_keys  # by syndrome: with its likeliest fault's observables

    cdef int review(self, Shots shots, int shot, value_t* prediction, int width) except -1 nogil
