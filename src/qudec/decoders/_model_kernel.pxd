from qudec.decoders._effects cimport Commitment
from qudec.models._shots cimport Shots
from qudec.support.native._memory cimport Workspace
from qudec.support.native._modular cimport value_t


cdef class ModelKernel(Workspace):
    cdef int dimension, num_detectors, num_observables
    cdef Shots shots
    cdef value_t* found  # the predictions for those
    cdef Py_ssize_t first_shot  # where those stand in the batch of `predict_into`
    cdef Commitment commitment  # None, unless `commit_into` is running
    cdef Commitment idle_commitment

    cdef public object abandoned  # an Event, set when another thread has given the batch up
    cdef double next_pause  # on the monotonic clock

    cdef int predict(self, value_t* predictions, double* gaps) except -1 nogil
    cdef int hear_interrupts(self) except -1 nogil
