from libc.stdint cimport uint8_t

from qudec.decoders.trellis._shortlist cimport Shortlist, place_of
from qudec.support.native._memory cimport Workspace
from qudec.support.native._modular cimport value_t

cdef enum:
    PEAKS = 16

ctypedef struct Peaks:  # a pull at large d: its greatest values, and one for all other charges
    int count
    float rest
    value_t charges[PEAKS]
    float pulls[PEAKS]


cdef class Messages(Workspace):
    cdef Shortlist shortlist
    cdef const float* backgrounds  # by detector
    cdef double background_share, guess_pull, memory  # as in tuning.py
    cdef float* pulls  # up to d = 15, by detector and charge
    cdef Peaks* peaks  # above, by detector
    cdef double* sums  # these four are scratch for one detector
    cdef double* chances
    cdef double* told
    cdef const uint8_t** afters

    cdef void rest(self, int detector) noexcept nogil
    cdef void start(self) noexcept nogil
    cdef void sweep(self, bint backward) noexcept nogil
    cdef void update(self, int detector) noexcept nogil
    cdef void set_pull(self, int detector) noexcept nogil
    cdef void favour_guess(self) noexcept nogil

    cdef inline float pull(self, int detector, int charge) noexcept nogil:
        if self.pulls:
            return self.pulls[<size_t>detector * self.shortlist.dimension + charge]
        cdef const Peaks* peaks = self.peaks + detector
        cdef int index = place_of(peaks.charges, charge)
        return peaks.pulls[index] if index < peaks.count else peaks.rest
