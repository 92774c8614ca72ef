"""Shots as lists of detection events: the form that passes from a sampler to a decoder."""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memcpy

from qudec.support.native._modular cimport value_t

import numpy as np

ctypedef fused unsigned_t:
    uint8_t
    uint16_t
    uint32_t
    uint64_t

cdef enum:
    RUN = 8  # far below threshold most runs of this many detectors are dark


cdef inline uint64_t append_values(Shots shots, const unsigned_t* row) noexcept nogil:
    cdef Event* end = shots.events + shots.starts[shots.count]
    cdef uint64_t word, any_fired, largest = 0
    cdef int index, first = 0, count = shots.num_detectors
    while first < count:
        if first + RUN <= count:
            any_fired = 0
            for index in range(<int>sizeof(unsigned_t)):
                memcpy(&word, <const char*>(row + first) + index * sizeof(word), sizeof(word))
                any_fired |= word
            if not any_fired:
                first += RUN
                continue
        for index in range(first, min(first + RUN, count)):
            end[0] = Event(index, <int>row[index])
            end += row[index] != 0
            largest = max(largest, <uint64_t>row[index])
        first += RUN
    shots.count += 1
    shots.starts[shots.count] = end - shots.events
    return largest


cdef class Shots(Workspace):
    """A batch that is long enough to keep a decoder's vector lanes full, and bounded in memory."""

    def __init__(self, int num_detectors, int num_observables):
        self.num_detectors = num_detectors
        self.most_shots = min(1 << 14, 32 + (1 << 20) // (num_observables + 1))
        self.most_events = (1 << 18) + 32 * <int64_t>num_detectors
        self.starts = <int64_t*>self.allocate(self.most_shots + 1, sizeof(int64_t))
        self.events = <Event*>self.allocate(self.most_events + num_detectors + 1, sizeof(Event))

    cdef uint64_t append_row(self, const void* row, int item_size) noexcept nogil:
        """Append a row of integers of any size. Return the largest of them, read as unsigned."""
        if item_size == 1:
            return append_values(self, <const uint8_t*>row)
        if item_size == 2:
            return append_values(self, <const uint16_t*>row)
        if item_size == 4:
            return append_values(self, <const uint32_t*>row)
        return append_values(self, <const uint64_t*>row)


cdef class ShotSampler(Workspace):
    """The shots of one shard, for one thread. A shot depends on its number alone."""

    def __init__(self, int dimension, int num_detectors, int num_observables):
        self.dimension = dimension
        self.num_detectors = num_detectors
        self.num_observables = num_observables

    cdef void draw(self, uint64_t shot, Shots shots, value_t* observables) noexcept nogil:
        """Append a shot to a batch that has room, and write its observables."""

    def fill(self, uint64_t first_shot, int32_t[:, ::1] detectors, int32_t[:, ::1] observables):
        """Write a shot into each row of two arrays of zeros."""
        cdef Shots shots = Shots(self.num_detectors, self.num_observables)
        cdef value_t[::1] drawn = np.empty(self.num_observables + 1, dtype=np.int16)
        cdef Py_ssize_t row, index
        with nogil:
            for row in range(detectors.shape[0]):
                shots.count = 0
                self.draw(first_shot + row, shots, &drawn[0])
                for index in range(shots.starts[1]):
                    detectors[row, shots.events[index].detector] = shots.events[index].charge
                for index in range(self.num_observables):
                    observables[row, index] = drawn[index]
