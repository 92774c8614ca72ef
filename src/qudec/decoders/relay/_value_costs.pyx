"""Costs that differ between a line's values, as with tables, or between shots, as with heralds."""

from libc.stdint cimport int16_t, int32_t, int64_t
from libc.string cimport memcpy

import numpy as np


cdef class ValueCosts(Workspace):
    """Each change for a shot's heralds must be undone, with `heralded` false, before the next."""

    def __init__(self, tables, int lanes):
        self.dimension, self.lanes, self.num_lines = tables.dimension, lanes, len(tables.weights)
        self.usual_costs = <int16_t*>self.hold(tables.costs, np.int16)
        self.usual_weights = <int64_t*>self.hold(tables.weights, np.int64)
        self.costs = <int16_t*>self.allocate(
            self.num_lines, (self.dimension - 1) * lanes * sizeof(int16_t)
        )
        self.weights = <int64_t*>self.allocate(self.num_lines, self.dimension * sizeof(int64_t))
        self.starts = <int32_t*>self.hold(tables.heralded.starts, np.int32)
        self.heralded_lines = <int32_t*>self.hold(tables.heralded.lines, np.int32)
        self.heralded_costs = <int16_t*>self.hold(tables.heralded.costs, np.int16)
        self.heralded_weights = <int64_t*>self.hold(tables.heralded.weights, np.int64)

    cdef void reset(self) noexcept nogil:
        """An error or an interrupt may have left a shot's heralds in place."""
        cdef size_t line, d = self.dimension
        cdef int value, lane
        cdef int16_t* cost = self.costs
        memcpy(self.weights, self.usual_weights, self.num_lines * d * sizeof(int64_t))
        for line in range(<size_t>self.num_lines):
            for value in range(1, <int>d):
                for lane in range(self.lanes):
                    cost[lane] = self.usual_costs[line * d + value]
                cost += self.lanes

    cdef bint set_costs(self, Shots shots, int shot, int lane, bint heralded) noexcept nogil:
        """Return whether the shot has a herald."""
        cdef Py_ssize_t index, entry, line, value, d = self.dimension
        cdef int detector
        cdef int16_t* cost
        cdef bint has_any = False
        for index in range(shots.starts[shot], shots.starts[shot + 1]):
            detector = shots.events[index].detector
            for entry in range(self.starts[detector], self.starts[detector + 1]):
                line, has_any = self.heralded_lines[entry], True
                for value in range(1, d):
                    cost = self.costs + (line * (d - 1) + value - 1) * self.lanes + lane
                    if heralded:
                        cost[0] = min(cost[0], self.heralded_costs[entry * d + value])
                    else:
                        cost[0] = self.usual_costs[line * d + value]
        return has_any

    cdef void set_weights(self, Shots shots, int shot, bint heralded) noexcept nogil:
        cdef Py_ssize_t index, entry, place, value, d = self.dimension
        cdef int detector
        for index in range(shots.starts[shot], shots.starts[shot + 1]):
            detector = shots.events[index].detector
            for entry in range(self.starts[detector], self.starts[detector + 1]):
                for value in range(1, d):
                    place = self.heralded_lines[entry] * d + value
                    if heralded:
                        self.weights[place] = min(
                            self.weights[place], self.heralded_weights[entry * d + value]
                        )
                    else:
                        self.weights[place] = self.usual_weights[place]
