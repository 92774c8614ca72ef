"""Finds the shots whose clusters nearly join two boundaries, a shot in each lane of a vector.

Edges that merged clusters have length 0, and distances from the near boundary are relaxed until
none changes. A byte holds a distance, since only those under the limit matter.
"""

from libc.stdint cimport int16_t, uint8_t, uint16_t
from libc.string cimport memset

from qudec.decoders.belief_cluster.propagation._beliefs cimport Beliefs
from qudec.decoders.belief_cluster.clustering._growth cimport Growth

import numpy as np


cdef extern from "_relax.h" nogil:
    void relax(
        int node, const int* steps, int count, uint8_t* distances, const uint8_t* lengths,
        uint8_t* changed,
    )
    void write_lengths(uint8_t* lengths, const int16_t* verdict, int d, uint16_t scale, int limit)


cdef class GapTest(Workspace):
    def __init__(self, tables, scales=None):
        """With `scales`, the lengths come from `weigh` and not from the tables."""
        self.num_nodes = len(tables.step_starts) - 1
        self.limit, self.slack = tables.limit, tables.slack
        self.step_starts = <int*>self.hold(tables.step_starts, np.intc)
        self.steps = <int*>self.hold(tables.steps, np.intc)
        self.places = <int*>self.hold(tables.places, np.intc)
        if scales is not None:
            self.scales = <uint16_t*>self.hold(scales, np.uint16)
        self.full_lengths = <uint8_t*>self.hold(tables.lengths, np.uint8)
        self.lengths = <uint8_t*>self.hold(np.repeat(tables.lengths, TEST_LANES), np.uint8)
        self.distances = <uint8_t*>self.allocate(self.num_nodes, TEST_LANES)
        self.changed = <uint8_t*>self.allocate(self.num_nodes, 1)
        self.erased = <int*>self.allocate(self.num_nodes, TEST_LANES * sizeof(int))

    cdef void weigh(self, Beliefs beliefs) noexcept nogil:
        """Take the lengths of the next lanes from dense beliefs that were just propagated."""
        cdef size_t edge, d = beliefs.dimension
        for edge in range(<size_t>beliefs.num_edges):
            write_lengths(
                self.lengths + <size_t>self.places[edge] * TEST_LANES + self.num_shots,
                beliefs.table + edge * d * beliefs.stride, d, self.scales[edge], self.limit,
            )

    cdef bint may_be_narrow(self, Growth growth) noexcept nogil:
        """False if all the clusters together are too short to matter, at the tables' lengths."""
        cdef int index, total = 0
        for index in range(growth.num_merged):
            total += self.full_lengths[self.places[growth.merged[index]]]
            if total > self.slack:
                return True
        return False

    cdef void add(self, int shot, Growth growth) noexcept nogil:
        """Give a grown shot a lane."""
        cdef int index, place
        for index in range(growth.num_merged):
            place = self.places[growth.merged[index]] * TEST_LANES + self.num_shots
            self.lengths[place] = 0
            self.erased[self.num_erased] = place
            self.num_erased += 1
        self.shots[self.num_shots] = shot
        self.num_shots += 1

    cdef int flush(self, int* doubtful) noexcept nogil:
        """Write the shots with a gap under the limit, return their number, and empty the lanes."""
        cdef const uint8_t* far = self.distances + <size_t>(self.num_nodes - 1) * TEST_LANES
        cdef int index, node, start, count = 0
        cdef bint any_changed = True, backwards = False
        if not self.num_shots:
            return 0
        memset(self.distances, self.limit, <size_t>self.num_nodes * TEST_LANES)
        memset(self.distances, 0, self.num_shots)
        self.changed[0] = True
        while any_changed:
            any_changed = False
            for index in range(self.num_nodes):
                node = self.num_nodes - 1 - index if backwards else index
                if self.changed[node]:
                    self.changed[node], any_changed = False, True
                    start = self.step_starts[node]
                    relax(
                        node, self.steps + 2 * start, self.step_starts[node + 1] - start,
                        self.distances, self.lengths, self.changed,
                    )
            backwards = not backwards
        for index in range(self.num_shots):
            doubtful[count] = self.shots[index]
            count += far[index] < self.limit
        for index in range(self.num_erased):
            self.lengths[self.erased[index]] = self.full_lengths[self.erased[index] // TEST_LANES]
        self.num_shots = self.num_erased = 0
        return count
