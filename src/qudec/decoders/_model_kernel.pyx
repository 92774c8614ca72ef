"""What a compiled decoder of error models offers to `predict_batch` and the Monte Carlo loop."""

from cpython.buffer cimport PyBUF_SIMPLE, PyBuffer_Release, PyObject_GetBuffer
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int32_t, uint8_t
from posix.time cimport CLOCK_MONOTONIC, clock_gettime, timespec

from qudec.decoders._priors cimport ShotsWithPriors
from qudec.support.native._modular cimport value_t

import numpy as np

cdef double SECONDS_BETWEEN_PAUSES = 0.1


cdef const char* address_of(array) except? NULL:
    """Of an array in C order, which the caller keeps. `array.ctypes` takes a microsecond."""
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_SIMPLE)
    cdef const char* address = <const char*>view.buf
    PyBuffer_Release(&view)
    return address


cdef class ModelKernel(Workspace):
    """A decoder with its scratch memory, for one thread."""

    def __init__(self, int dimension, int num_detectors, int num_observables):
        self.dimension = dimension
        self.num_detectors = num_detectors
        self.num_observables = num_observables
        self.shots = Shots(num_detectors, num_observables)
        self.found = <value_t*>self.allocate(
            self.shots.most_shots, num_observables * sizeof(value_t)
        )

    cdef int predict(self, value_t* predictions, double* gaps) except -1 nogil:
        """Write a row of observables for each of `shots`, and a gap unless `gaps` is NULL."""
        return 0

    cdef int hear_interrupts(self) except -1 nogil:
        """Call this often: hard shots can take a thousand times as long as the easy ones before."""
        cdef timespec now
        clock_gettime(CLOCK_MONOTONIC, &now)
        if now.tv_sec + 1e-9 * now.tv_nsec > self.next_pause:
            self.next_pause = now.tv_sec + 1e-9 * now.tv_nsec + SECONDS_BETWEEN_PAUSES
            with gil:
                PyErr_CheckSignals()
                if self.abandoned is not None and self.abandoned.is_set():
                    raise KeyboardInterrupt
        return 0

    def expect_priors(self, least_notable, int width):
        """Each shot will come with `width` chances for each column of `least_notable`."""
        self.shots = ShotsWithPriors(self.num_detectors, self.num_observables, least_notable, width)

    def commit_into(
        self, detectors, const uint8_t[::1] is_early, int32_t[:, ::1] sums, chances=None
    ):
        """As `predict_into`, for the sum of a solution's effects that touch an early detector."""
        if self.idle_commitment is None:
            self.idle_commitment = Commitment(
                self.dimension, self.num_detectors, self.num_observables
            )
        self.commitment = self.idle_commitment
        self.commitment.is_early, self.commitment.sums = &is_early[0], &sums[0, 0]
        try:
            unused = np.empty((len(detectors), self.num_observables), dtype=np.int32)
            return self.predict_into(detectors, unused, None, chances)
        finally:
            self.commitment = None

    def predict_into(
        self, detectors, int32_t[:, ::1] predictions, double[::1] gaps=None, chances=None
    ):
        """Take integers in C order and native byte order, and `chances` as doubles likewise.

        Return False at a detector outside 0 … d−1, or at chances that `append_chances` refuses.
        """
        cdef const char* rows = address_of(detectors)
        cdef int item_size = detectors.itemsize
        cdef Py_ssize_t shot, index, done = 0, total = len(detectors), width = self.num_observables
        cdef bint is_read, with_gaps = gaps is not None, with_priors = chances is not None
        cdef ShotsWithPriors given = self.shots if with_priors else None
        if with_priors:
            given.chances = <const double*>address_of(chances)
        with nogil:
            while done < total:
                self.shots.count, self.first_shot = 0, done
                while self.shots.has_room() and done + self.shots.count < total:
                    is_read = self.shots.append_row(rows, item_size) < <size_t>self.dimension
                    if not is_read or (with_priors and not given.append_chances()):
                        with gil:
                            return False
                    rows += self.num_detectors * item_size
                self.predict(self.found, &gaps[done] if with_gaps else NULL)
                for shot in range(self.shots.count):
                    for index in range(width):
                        predictions[done + shot, index] = self.found[shot * width + index]
                if with_priors:
                    given.chances = given.chances_of(given.count)
                done += self.shots.count
        return True
