"""Works out what one shot's heralds and priors add to a decoder's odds; see varying.py."""

from libc.math cimport fabs
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from qudec.models._shots cimport Event, Shots

import numpy as np

from qudec.models import varying as tables
from qudec.support.algebra.ragged import starts_of


cdef extern from * nogil:
    void prefetch "__builtin_prefetch"(const void* address)

SUM_TOLERANCE = 1e-3  # by which chances by value may miss a sum of 1

cdef double TOLERANCE = SUM_TOLERANCE, LEAST_REST = tables.LEAST_REST


cdef inline int list_candidates(ShotsWithPriors self, int* found, int width) noexcept nogil:
    """Pass over the columns that are surely right and not notable, and count the others.

    Doubles from 0 up are in the order of their bits, and all others have greater bits.
    """
    cdef const uint64_t* row = <const uint64_t*>self.chances_of(self.count - 1)
    cdef const uint64_t* most_quiet = self.most_quiet
    cdef uint64_t most, least_first = self.least_first, room = self.bits_of_one - least_first
    cdef int column, value, count = 0
    for column in range(self.num_columns):
        most = row[width > 1]
        for value in range(2, width):
            most = max(most, row[value])
        prefetch(row + 384)  # 3 kB ahead, since a batch's priors come from main memory
        found[count] = column
        count += (most > most_quiet[column]) | (width > 1) & (row[0] - least_first > room)
        row += width
    return count


cdef inline bint append_at(ShotsWithPriors self, int width) noexcept nogil:
    cdef int64_t end = self.notable_starts[self.count - 1]
    cdef int* candidates = self.notable + end
    cdef const double* row
    cdef int column, value
    cdef double rest, most, lowest
    cdef bint is_plain = True
    for column in candidates[:list_candidates(self, candidates, width)]:
        row = self.chances_of(self.count - 1) + column * width
        rest = most = lowest = row[width > 1]
        for value in range(2, width):
            rest, most, lowest = rest + row[value], max(most, row[value]), min(lowest, row[value])
        if width > 1:
            is_plain &= (most <= row[0]) & (fabs(rest + row[0] - 1) <= TOLERANCE)
        is_plain &= (lowest >= 0) & (row[0] <= 1)
        self.notable[end] = column
        for value in range(width):
            self.notable_chances[end * width + value] = row[value]
        end += most * width > self.least_notable[column]
    self.notable_starts[self.count] = end
    return is_plain


cdef class ShotsWithPriors(Shots):
    """A batch in which each shot has a row of priors. Those above `least_notable` are listed."""

    def __init__(self, int num_detectors, int num_observables, least_notable, int width):
        Shots.__init__(self, num_detectors, num_observables)
        self.num_columns, self.width = len(least_notable), width
        self.most_shots = min(self.most_shots, 32 + (1 << 25) // (self.num_columns * width))
        self.least_notable = <double*>self.hold(least_notable, np.float64)
        most_quiet = np.minimum(least_notable, TOLERANCE if width > 1 else 1) / width
        self.most_quiet = <uint64_t*>self.hold(most_quiet, np.float64)
        self.least_first, self.bits_of_one = np.array([1 - TOLERANCE, 1]).view(np.uint64)
        self.notable_starts = <int64_t*>self.allocate(self.most_shots + 1, sizeof(int64_t))
        self.notable = <int*>self.allocate(self.most_shots + 1, self.num_columns * sizeof(int))
        self.notable_chances = <double*>self.allocate(
            self.most_shots, self.num_columns * width * sizeof(double)
        )

    cdef bint append_chances(self) noexcept nogil:
        """Read the last shot's row. False if it is wrong, or if a likeliest value is not 0."""
        if self.width == 1:
            return append_at(self, 1)
        if self.width == 2:
            return append_at(self, 2)
        if self.width == 3:
            return append_at(self, 3)
        return append_at(self, self.width)


cdef inline double* row_of_place(AddedOdds self, int place) noexcept nogil:
    cdef double* added = self.added + <size_t>place * self.width
    cdef int value
    if not self.is_listed[place]:
        self.is_listed[place], self.listed[self.num_listed] = True, place
        self.num_listed += 1
        for value in range(self.width):
            added[value] = 0
    return added


cdef inline void add_fired(AddedOdds self, int row, double odds) noexcept nogil:
    cdef double* added = row_of_place(self, self.places[row])
    cdef int value
    for value in range(self.width):
        added[value] += odds * self.chances[<size_t>row * self.width + value]


cdef inline void add_column(
    AddedOdds self, int column, const double* chances, int width
) noexcept nogil:
    cdef const int32_t* starts = self.starts + self.num_detectors + column
    cdef double rest = chances[0] if width > 1 else 1 - chances[0]
    cdef double scale = 1 / max(rest, LEAST_REST)
    cdef double* added
    cdef int row, value
    self.mean_fired += 1 - rest
    for row in range(starts[0], starts[1]):
        if width == 1:
            add_fired(self, row, scale * chances[0])
            continue
        added = row_of_place(self, self.places[row])
        for value in range(1, self.width):
            added[value] += scale * chances[self.sources[<size_t>row * self.width + value]]


cdef class AddedOdds(Workspace):
    """By place and value: the odds that a varying fault fired and put that value there."""

    def __init__(self, varying, int num_places, bint heeds_all=False):
        self.width, self.heeds_all = varying.chances.shape[1], heeds_all
        self.num_detectors = varying.num_detectors
        starts = starts_of(varying.triggers, self.num_detectors)
        self.num_triggers = len(starts) - 1
        self.has_columns = self.num_triggers > self.num_detectors
        self.starts = <int32_t*>self.hold(starts, np.int32)
        self.fired_odds = <double*>self.hold(varying.fired_odds, np.float64)
        self.places = <int32_t*>self.hold(varying.places, np.int32)
        self.chances = <double*>self.hold(varying.chances, np.float64)
        self.sources = <int32_t*>self.hold(varying.sources, np.int32)
        if varying.is_biased.any():
            biased = np.bincount(varying.triggers[varying.is_biased], minlength=self.num_triggers)
            self.is_biased = <uint8_t*>self.hold(biased > 0, np.uint8)
        self.added = <double*>self.allocate(num_places, self.width * sizeof(double))
        self.listed = <int*>self.allocate(num_places, sizeof(int))
        self.is_listed = <uint8_t*>self.allocate(num_places, 1)

    cdef void load(self, Shots shots, int shot) noexcept nogil:
        """Forget the last shot. Only a listed place has valid `added` odds."""
        cdef const Event* event
        cdef const double* chances
        cdef int place, row, column, width, columns = self.num_triggers - self.num_detectors
        cdef int64_t index
        cdef const int32_t* by_column = self.starts + self.num_detectors
        for place in self.listed[:self.num_listed]:
            self.is_listed[place] = False
        self.num_listed, self.mean_fired = 0, 0
        if self.starts[self.num_detectors]:
            for event in shots.events[shots.starts[shot]:shots.starts[shot + 1]]:
                self.mean_fired += self.starts[event.detector] < self.starts[event.detector + 1]
                for row in range(self.starts[event.detector], self.starts[event.detector + 1]):
                    add_fired(self, row, self.fired_odds[row])
        if not self.has_columns:
            return
        chances, width = (<ShotsWithPriors>shots).chances_of(shot), (<ShotsWithPriors>shots).width
        for column in range(columns if self.heeds_all else 0):
            add_column(self, column, chances + column * width, width)
        cdef const int64_t* starts = (<ShotsWithPriors>shots).notable_starts + shot
        for index in range(starts[0], starts[not self.heeds_all]):
            column = (<ShotsWithPriors>shots).notable[index]
            chances = (<ShotsWithPriors>shots).notable_chances + index * width
            if column < columns and by_column[column] < by_column[column + 1]:
                add_column(self, column, chances, width)

    cdef bint has_bias(self, Shots shots, int shot) noexcept nogil:
        """Whether a fault with a table probably fired, so that an error may be likelier than 0."""
        cdef const Event* event
        cdef int column
        if not self.is_biased:
            return False
        for event in shots.events[shots.starts[shot]:shots.starts[shot + 1]]:
            if self.is_biased[event.detector]:
                return True
        for column in range(self.num_triggers - self.num_detectors):
            if self.is_biased[self.num_detectors + column]:
                if (<ShotsWithPriors>shots).chances_of(shot)[column] > 0.5:
                    return True
        return False
