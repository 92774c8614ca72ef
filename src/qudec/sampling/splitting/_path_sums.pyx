"""Sums a product of weights over all paths of a lattice, and draws a path by its term."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memcpy, memset

from qudec.sampling.splitting._effects cimport Effects

import numpy as np


@cython.final
cdef class PathSums:
    """For a shot, each slot weighs `empty`, plus `per_event` for each of the shot's events in it,
    plus its edge's `per_stray` for each event on that edge, of any charge.
    """

    cdef Effects effects
    cdef int dimension
    cdef const int64_t[::1] outcome_starts
    cdef const int32_t[:, ::1] outcome_slots, steps
    cdef const double[::1] chances, empty, per_event, per_stray
    cdef double[::1] weights  # by slot, for the shot in hand
    cdef double[:, ::1] arriving  # by charge and state: the sum over the walks up to it

    def __init__(self, paths, Effects effects not None, empty, per_event, per_stray):
        self.effects, self.dimension = effects, effects.dimension
        self.outcome_starts, self.outcome_slots = paths.outcome_starts, paths.outcome_slots
        self.steps, self.chances = paths.steps, paths.chances
        self.empty, self.per_event, self.per_stray = empty, per_event, per_stray
        self.weights = np.empty(len(empty))
        self.arriving = np.zeros((self.dimension, paths.num_states))

    def sums(self, shots):
        """For each shot, the mean over the charges and the walks of the product of the weights."""
        cdef const int64_t[::1] starts = shots.starts
        cdef const int32_t[:, ::1] events = shots.events
        cdef double[::1] sums = np.empty(len(shots))
        cdef Py_ssize_t shot
        for shot in range(sums.shape[0]):
            sums[shot] = self.add_up(events, starts[shot], starts[shot + 1]) / (self.dimension - 1)
        return np.asarray(sums)

    def uprooted(self, shots, double share, const double[:, :, ::1] uniforms):
        """Draw for each shot how it may have been planted, and undo that on a share of the edges.

        A walk is as likely as its term of the sum, and an event on it as its part of the weight.
        Returns which events stay, and rows of a shot and a slot that was undone. Each shot has
        three `uniforms` for its charge, and three for each step of the longest walk.
        """
        cdef const int64_t[::1] starts = shots.starts
        cdef const int32_t[:, ::1] events = shots.events
        cdef uint8_t[::1] stays = np.ones(events.shape[0], np.uint8)
        cdef int64_t[:, ::1] undone = np.empty((uniforms.shape[0] * uniforms.shape[1], 2), np.int64)
        cdef Py_ssize_t shot, step, row, slot, taken, state, count = 0
        cdef Py_ssize_t last = self.arriving.shape[1] - 1
        cdef double mark, part
        cdef int charge
        for shot in range(len(shots)):
            mark = self.add_up(events, starts[shot], starts[shot + 1]) * uniforms[shot, 0, 0]
            charge = 1
            while charge < self.dimension - 1 and mark >= self.arriving[charge, last]:
                mark -= self.arriving[charge, last]
                charge += 1
            state, taken = last, 0
            mark = self.arriving[charge, last] * uniforms[shot, 0, 1]
            for step in range(self.steps.shape[0] - 1, -1, -1):
                if self.steps[step, 1] != state:
                    continue
                slot = self.slot_of(step, charge)
                part = self.chances[step] * self.weights[slot]
                mark -= self.arriving[charge, self.steps[step, 0]] * part
                if not mark < 0:
                    continue
                state, taken = self.steps[step, 0], taken + 1
                if uniforms[shot, taken, 0] < share:
                    undone[count, 0], undone[count, 1] = shot, slot
                    count += 1
                    mark = self.weights[slot] * uniforms[shot, taken, 1]
                    for row in range(starts[shot], starts[shot + 1]):
                        mark -= self.part_of(&events[row, 0], slot)
                        if mark < 0:
                            stays[row] = False
                            break
                mark = self.arriving[charge, state] * uniforms[shot, taken, 2]
        return np.asarray(stays).view(np.bool_), np.asarray(undone)[:count]

    cdef inline Py_ssize_t slot_of(self, Py_ssize_t step, int charge) noexcept nogil:
        cdef int d = self.dimension
        return self.steps[step, 2] * d + (d - charge if self.steps[step, 3] else charge)

    cdef inline Py_ssize_t outcome_of(self, const int32_t* event) noexcept nogil:
        return self.outcome_starts[event[0]] + self.effects.place(event)

    cdef double part_of(self, const int32_t* event, Py_ssize_t slot) noexcept nogil:
        """What an event adds to the weight of a slot."""
        cdef Py_ssize_t column, own, outcome = self.outcome_of(event), edge = slot // self.dimension
        for column in range(self.outcome_slots.shape[1]):
            own = self.outcome_slots[outcome, column]
            if own and own // self.dimension == edge:
                return self.per_stray[edge] + (self.per_event[slot] if own == slot else 0)
        return 0

    cdef double add_up(
        self, const int32_t[:, ::1] events, Py_ssize_t first, Py_ssize_t stop
    ) noexcept nogil:
        """Fill in `weights` and `arriving` for the shot with these rows, and return the sum."""
        cdef const int32_t[:, ::1] steps = self.steps
        cdef double[::1] weights = self.weights
        cdef double* arriving
        cdef double total = 0
        cdef Py_ssize_t row, outcome, column, slot, edge, step, states = self.arriving.shape[1]
        cdef int charge, d = self.dimension
        memcpy(&weights[0], &self.empty[0], weights.shape[0] * sizeof(double))
        for row in range(first, stop):
            outcome = self.outcome_of(&events[row, 0])
            for column in range(self.outcome_slots.shape[1]):
                slot = self.outcome_slots[outcome, column]
                if slot:
                    weights[slot] += self.per_event[slot]
                    edge = slot // d
                    for charge in range(1, d):
                        weights[edge * d + charge] += self.per_stray[edge]
        for charge in range(1, d):
            arriving = &self.arriving[charge, 0]
            memset(arriving, 0, states * sizeof(double))
            arriving[0] = 1
            for step in range(steps.shape[0]):
                slot = self.slot_of(step, charge)
                arriving[steps[step, 1]] += (
                    arriving[steps[step, 0]] * (self.chances[step] * weights[slot])
                )
            total += arriving[states - 1]
        return total
