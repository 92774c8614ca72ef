"""What the exact and the bounded sweep share."""

from cpython.exc cimport PyErr_CheckSignals

cdef int64_t WORK_BETWEEN_PAUSES = 1 << 24  # entries visited: some hundredths of a second


cdef class SweepKernel(Workspace):
    """One thread's sweep. One shot can take minutes, so it pauses to hear Ctrl-C."""

    def __init__(self, int dimension, const int32_t[:, ::1] shifts, const int64_t[::1] places):
        """`places` are those of the weights that vary between shots; see weights.py."""
        self.places = places
        self.dimension = dimension
        self.shifts = shifts
        self.num_detectors = shifts.shape[0]
        self.num_observables = shifts.shape[1]

    cdef void start_shot(self, const int16_t* detectors, int32_t* lacking) noexcept nogil:
        """The charge that the faults must put on each target, for class 0."""
        cdef int detector, observable
        cdef int64_t total
        for detector in range(self.num_detectors):
            lacking[detector] = detectors[detector]
        for observable in range(self.num_observables):
            total = 0
            for detector in range(self.num_detectors):
                total += self.shifts[detector, observable] * detectors[detector]
            lacking[self.num_detectors + observable] = total % self.dimension

    cdef bint is_pause_due(self, int64_t work) noexcept nogil:
        self.work += work
        return self.work > WORK_BETWEEN_PAUSES

    cdef int pause(self) except -1 nogil:
        self.work = 0
        with gil:
            PyErr_CheckSignals()
            self.heed()
        return 0
