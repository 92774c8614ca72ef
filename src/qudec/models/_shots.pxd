from libc.stdint cimport int64_t, uint64_t

from qudec.support.native._memory cimport Workspace
from qudec.support.native._modular cimport value_t


cdef extern from * nogil:
    int lowest_bit "__builtin_ctzll"(uint64_t word)

ctypedef struct Event:
    int detector
    int charge


cdef class Shots(Workspace):
    cdef int num_detectors, count, most_shots
    cdef int64_t most_events
    cdef int64_t* starts  # shot s has events[starts[s]] … events[starts[s + 1] − 1], by detector
    cdef Event* events

    cdef uint64_t append_row(self, const void* row, int item_size) noexcept nogil

    cdef inline bint has_room(self) noexcept nogil:
        return self.count < self.most_shots and self.starts[self.count] <= self.most_events


cdef class ShotSampler(Workspace):
    cdef int dimension, num_detectors, num_observables

    cdef void draw(self, uint64_t shot, Shots shots, value_t* observables) noexcept nogil


cdef inline void collect(
    value_t* charges, uint64_t* touched, int num_observables, Shots shots, value_t* observables
) noexcept nogil:
    """Append the charges by target as a shot, and leave zeros. `touched` has a bit for each."""
    cdef Event* end = shots.events + shots.starts[shots.count]
    cdef int index, target
    cdef uint64_t bits
    for index in range(num_observables):
        observables[index] = charges[shots.num_detectors + index]
        charges[shots.num_detectors + index] = 0
    for index in range((shots.num_detectors + 63) >> 6):
        bits, touched[index] = touched[index], 0
        while bits:
            target = (index << 6) + lowest_bit(bits)
            bits &= bits - 1
            end[0] = Event(target, charges[target])
            end += charges[target] != 0
            charges[target] = 0
    shots.count += 1
    shots.starts[shots.count] = end - shots.events
