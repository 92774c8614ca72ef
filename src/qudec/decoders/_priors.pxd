from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from qudec.models._shots cimport Shots
from qudec.support.native._memory cimport Workspace


cdef class ShotsWithPriors(Shots):
    cdef int num_columns
    cdef int width  # the numbers in a column: a q, or the chance of each value
    cdef const double* chances  # by shot, column and value; the caller's own
    cdef const double* least_notable  # by column
    cdef const uint64_t* most_quiet  # by column: up to these bits, a chance needs no closer look
    cdef uint64_t least_first, bits_of_one  # nor does the chance of the value 0, between these
    cdef int64_t* notable_starts  # by shot
    cdef int* notable  # the columns that a first guess heeds
    cdef double* notable_chances  # copies of theirs, since the whole batch does not fit a cache

    cdef bint append_chances(self) noexcept nogil

    cdef inline const double* chances_of(self, int shot) noexcept nogil:
        return self.chances + <size_t>shot * self.num_columns * self.width


cdef class AddedOdds(Workspace):
    cdef int width  # of a row of chances, as in varying.py
    cdef int num_detectors, num_triggers
    cdef const int32_t* starts  # of the rows, by trigger
    cdef const double* fired_odds
    cdef const int32_t* places
    cdef const double* chances
    cdef const int32_t* sources
    cdef const uint8_t* is_biased  # by trigger; NULL if none is
    cdef bint has_columns  # of priors, beside any heralds
    cdef bint heeds_all  # the columns, and not only the notable ones

    cdef double* added  # by place and value
    cdef int* listed  # the places that have anything added in the present shot
    cdef uint8_t* is_listed
    cdef int num_listed
    cdef double mean_fired  # how many triggers are likely to have a fault that fired

    cdef void load(self, Shots shots, int shot) noexcept nogil
    cdef bint has_bias(self, Shots shots, int shot) noexcept nogil

    cdef inline double at(self, int place, int value) noexcept nogil:
        return self.added[<size_t>place * self.width + min(value, self.width - 1)]

    cdef inline double odds(self, int place, int value, double fixed) noexcept nogil:
        """Of a value against 0, where the other faults give it the odds `fixed`."""
        return (fixed + self.at(place, value)) / (1 + self.at(place, 0))
