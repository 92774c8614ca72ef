"""Lists what the heralds of some shots erase, in time proportional to their detection events."""

from libc.stdint cimport int32_t, uint8_t
from libc.string cimport memset

import numpy as np

cdef int LEAST_WEIGHT = 16  # growth rounds the cost of much less down to 0


cdef class ErasedLanes(Workspace):
    def __init__(self, erased, int num_places, int lanes):
        self.starts = <int32_t*>self.hold(erased.starts, np.int32)
        self.places = <int32_t*>self.hold(erased.places, np.int32)
        self.given_odds = <float*>self.hold(erased.odds, np.float32)
        self.lanes = lanes
        self.odds = <float*>self.allocate(num_places, lanes * sizeof(float))
        self.listed = <int32_t*>self.allocate(num_places + 1, sizeof(int32_t))
        self.is_listed = <uint8_t*>self.allocate(num_places, 1)

    cdef void clear(self) noexcept nogil:
        cdef int index, place
        for index in range(self.num_listed):
            place = self.listed[index]
            memset(self.odds + <size_t>place * self.lanes, 0, self.lanes * sizeof(float))
            self.is_listed[place] = False
        self.num_listed = 0

    cdef void add(self, Shots shots, int shot, int lane) noexcept nogil:
        """Two heralds on one place combine as two flips do, so a full erasure keeps odds 1."""
        cdef Py_ssize_t index
        cdef int detector, entry, place
        cdef float given
        cdef float* odds
        for index in range(shots.starts[shot], shots.starts[shot + 1]):
            detector = shots.events[index].detector
            for entry in range(self.starts[detector], self.starts[detector + 1]):
                place, given = self.places[entry], self.given_odds[entry]
                odds = self.odds + <size_t>place * self.lanes + lane
                odds[0] = (odds[0] + given) / (odds[0] * given + <float>1)
                self.listed[self.num_listed] = place
                self.num_listed += not self.is_listed[place]
                self.is_listed[place] = True


cdef class ErasedWeights(Weights):
    """An erased edge weighs 0, and any other has the weight of its prior.

    Growth then stays on erased edges for as long as they can take the charge away, which is the
    union-find decoder of erasures (Delfosse and Nickerson, arXiv:1709.06218).
    """

    def __init__(self, erased, weights):
        self.erased = ErasedLanes(erased, len(weights), 1)
        self.by_edge = <int*>self.hold(np.maximum(weights, LEAST_WEIGHT), np.intc)

    cdef void load(self, Shots shots, int shot) noexcept nogil:
        self.erased.clear()
        self.erased.add(shots, shot, 0)

    cdef bint holds(self, Growth growth) noexcept nogil:
        """Whether a correction lies on erased edges alone."""
        cdef int index
        for index in range(growth.num_corrected):
            if not self.erased.is_listed[growth.corrected[index]]:
                return False
        return True

    cdef int weight(self, int edge, int gain) noexcept nogil:
        return 0 if self.erased.is_listed[edge] else self.by_edge[edge]

    cdef int lightest(self, int edge) noexcept nogil:
        return self.weight(edge, 1)
