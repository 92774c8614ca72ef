"""Costs that differ between a line's values, as with tables, or between shots, as with priors."""

from libc.math cimport log, rint
from libc.stdint cimport int16_t, int64_t
from libc.string cimport memcpy

import numpy as np

from qudec.decoders.relay import tables as units

cdef double WEIGHT_UNIT = units.WEIGHT_UNIT, WEIGHT_STEP = units.WEIGHT_STEP


cdef class ValueCosts(Workspace):
    """A lane takes a shot by `set_costs`, and must be released before it takes the next."""

    def __init__(self, tables, int lanes):
        self.dimension, self.lanes = tables.dimension, lanes
        self.fixed_costs = <int16_t*>self.hold(tables.costs, np.int16)
        self.fixed_weights = <int64_t*>self.hold(tables.weights, np.int64)
        self.costs = <int16_t*>self.hold(tables.costs[:, 1:].astype(np.int16).repeat(lanes), None)
        self.weights = <int64_t*>self.hold(tables.weights, np.int64)
        if tables.varying is None:
            return
        self.varying = AddedOdds(tables.varying, len(tables.weights))
        self.fixed_odds = <double*>self.hold(np.exp(-WEIGHT_UNIT * tables.weights), np.float64)
        self.costs_by_step = <int16_t*>self.hold(tables.costs_by_step, np.int16)
        cdef size_t most = len(np.unique(tables.varying.places))
        for lane in range(lanes):
            self.changes[lane].lines = <int*>self.allocate(most, sizeof(int))
            self.changes[lane].weights = <int64_t*>self.allocate(
                most, self.dimension * sizeof(int64_t)
            )

    cdef bint set_costs(self, Shots shots, int shot, int lane) noexcept nogil:
        """Return whether the shot erases some line, so that a value of it weighs nothing."""
        cdef Changes* changes = self.changes + lane
        cdef int64_t* weights = changes.weights
        cdef size_t line, value, d = self.dimension
        cdef double weight
        cdef bint erases = False
        if self.varying is None:
            return False
        self.varying.load(shots, shot)
        changes.count = self.varying.num_listed
        memcpy(changes.lines, self.varying.listed, changes.count * sizeof(int))
        for line in changes.lines[:changes.count]:
            for value in range(1, d):
                weight = -log(
                    min(self.varying.odds(line, value, self.fixed_odds[line * d + value]), 1)
                )
                weight = min(weight, self.fixed_weights[line * d + value] * WEIGHT_UNIT)
                weights[value] = <int64_t>rint(weight / WEIGHT_UNIT)
                self.costs[(line * (d - 1) + value - 1) * self.lanes + lane] = self.costs_by_step[
                    <int>rint(weight / WEIGHT_STEP)
                ]
                erases |= weights[value] == 0
            weights += d
        return erases

    cdef void release(self, int lane) noexcept nogil:
        cdef size_t line, value, d = self.dimension
        self.set_weights(lane, False)
        for line in self.changes[lane].lines[:self.changes[lane].count]:
            for value in range(1, d):
                self.costs[(line * (d - 1) + value - 1) * self.lanes + lane] = self.fixed_costs[
                    line * d + value
                ]
        self.changes[lane].count = 0

    cdef void set_weights(self, int lane, bint are_own) noexcept nogil:
        """To those of the lane's shot, or back to the fixed ones."""
        cdef const Changes* changes = self.changes + lane
        cdef size_t index, first, d = self.dimension
        for index in range(<size_t>changes.count):
            first = changes.lines[index] * d
            memcpy(
                self.weights + first,
                changes.weights + index * d if are_own else self.fixed_weights + first,
                d * sizeof(int64_t),
            )
