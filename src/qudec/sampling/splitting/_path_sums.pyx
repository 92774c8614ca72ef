"""Sums a product of weights over all paths of a lattice, and draws a path by its term."""

cimport cython
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy, memset

from qudec.sampling.splitting._effects cimport Effects

import numpy as np

from qudec.support.ragged import starts_of

cdef enum:
    LANES = 4  # shots that share one pass over the steps


@cython.final
cdef class PathSums:
    """For a shot, each slot weighs `empty`, plus `per_event` for each of the shot's events in it,
    plus its edge's `per_stray` for each event on that edge, of any charge. What an event adds is
    multiplied by its outcome's favour.
    """

    cdef Effects effects
    cdef int dimension
    cdef const int64_t[::1] outcome_starts
    cdef const int32_t[:, ::1] outcome_slots
    cdef const float[::1] favours
    cdef const double[::1] empty, per_event, per_stray
    cdef const int64_t[::1] step_starts  # the steps into each state
    cdef const int32_t[::1] origins  # by step: the state that it leaves
    cdef const int32_t[:, ::1] step_slots  # by charge less one, and step
    cdef const double[::1] chances  # by step
    cdef const int64_t[::1] starts  # these two are of the shots in hand
    cdef const int32_t[:, ::1] events
    cdef double[:, ::1] weights  # by slot and lane: all `empty` between shots
    cdef double[:, :, ::1] arriving  # by charge less one, state and lane: the sum up to there
    cdef double totals[LANES]  # over the charges, at the last state
    cdef int32_t[::1] walk  # the slots of the walk in hand

    def __init__(self, paths, Effects effects not None, empty, per_event, per_stray):
        self.effects, self.dimension = effects, effects.dimension
        self.outcome_starts, self.outcome_slots = paths.outcome_starts, paths.outcome_slots
        self.favours = paths.favours
        self.empty, self.per_event, self.per_stray = empty, per_event, per_stray
        order = np.argsort(paths.steps[:, 1], kind="stable")
        origins, targets, edges, backwards = paths.steps[order].T.copy()
        self.origins, self.chances = origins, paths.chances[order]
        self.step_starts = starts_of(targets, paths.num_states).astype(np.int64)
        d = self.dimension
        charges = np.arange(1, d, dtype=np.int32)[:, None]
        self.step_slots = edges * d + np.where(backwards, d - charges, charges)
        self.weights = np.repeat(empty, LANES).reshape(-1, LANES)
        self.arriving = np.ones((d - 1, paths.num_states, LANES))
        self.walk = np.empty(paths.longest_walk, np.int32)

    def sums(self, shots):
        """For each shot, the mean over the charges and the walks of the product of the weights."""
        self.starts, self.events = shots.starts, shots.events
        cdef double[::1] sums = np.empty(len(shots))
        cdef Py_ssize_t first, shot, stop
        for first in range(0, sums.shape[0], LANES):
            stop = min(first + LANES, sums.shape[0])
            self.weigh(first, stop, True)
            self.add_up()
            for shot in range(first, stop):
                sums[shot] = self.totals[shot - first] / (self.dimension - 1)
            self.weigh(first, stop, False)
        return np.asarray(sums)

    def sites(self, shots, const double[:, ::1] uniforms):
        """Draw for each shot how it may have been planted, and pick one edge of that walk.

        A walk is as likely as its term of the sum, and an event on it as its part of the weight.
        Returns each shot's slot on that edge, and the row of the event planted there, or −1. Each
        shot has three `uniforms`, and one more for each step of the longest walk.
        """
        self.starts, self.events = shots.starts, shots.events
        cdef int64_t[::1] slots = np.zeros(len(shots), np.int64)
        cdef int64_t[::1] rows = np.zeros(len(shots), np.int64)
        cdef Py_ssize_t first, shot, stop, length
        cdef int lane
        for first in range(0, slots.shape[0], LANES):
            stop = min(first + LANES, slots.shape[0])
            self.weigh(first, stop, True)
            self.add_up()
            for shot in range(first, stop):
                lane = shot - first
                length = self.draw_walk(lane, &uniforms[shot, 2])
                slots[shot] = self.walk[<Py_ssize_t>(uniforms[shot, 0] * length)]
                rows[shot] = self.row_at(
                    shot, slots[shot], self.weights[slots[shot], lane] * uniforms[shot, 1]
                )
            self.weigh(first, stop, False)
        return np.asarray(slots), np.asarray(rows)

    cdef Py_ssize_t draw_walk(self, int lane, const double* uniforms) noexcept nogil:
        """Draw a charge, fill in `walk` from its end, and return its length."""
        cdef Py_ssize_t step, slot, length = 0, state = self.arriving.shape[1] - 1, charge = 0
        cdef Py_ssize_t idle_slots = self.weights.shape[0] - self.dimension  # of a step in place
        cdef double factor, mark = self.totals[lane] * uniforms[0]
        while charge < self.dimension - 2 and mark >= self.arriving[charge, state, lane]:
            mark -= self.arriving[charge, state, lane]
            charge += 1
        while self.step_starts[state] < self.step_starts[state + 1]:
            uniforms += 1
            mark = self.arriving[charge, state, lane] * uniforms[0]
            for step in range(self.step_starts[state], self.step_starts[state + 1]):
                slot = self.step_slots[charge, step]
                factor = self.chances[step] * self.weights[slot, lane]
                mark -= self.arriving[charge, self.origins[step], lane] * factor
                if mark < 0:
                    break
            state = self.origins[step]
            self.walk[length] = slot
            length += slot < idle_slots
        return length

    cdef Py_ssize_t row_at(self, Py_ssize_t shot, Py_ssize_t slot, double mark) noexcept nogil:
        """The event within whose part of a slot's weight the mark lies, or −1."""
        cdef Py_ssize_t row, column, outcome
        for row in range(self.starts[shot], self.starts[shot + 1]):
            outcome = self.outcome_of(row)
            for column in range(self.outcome_slots.shape[1]):
                mark -= self.part_of(outcome, self.outcome_slots[outcome, column], slot)
            if mark < 0:
                return row
        return -1

    cdef inline Py_ssize_t outcome_of(self, Py_ssize_t row) noexcept nogil:
        return self.outcome_starts[self.events[row, 0]] + self.effects.place(&self.events[row, 0])

    cdef inline double part_of(self, Py_ssize_t outcome, int own, int slot) noexcept nogil:
        """What an outcome that lies in the slot `own` adds to the weight of a slot."""
        cdef int edge = slot // self.dimension
        if not own or own // self.dimension != edge:
            return 0
        return self.favours[outcome] * (self.per_stray[edge] + (own == slot) * self.per_event[slot])

    cdef void weigh(self, Py_ssize_t first, Py_ssize_t stop, bint has_fired) noexcept nogil:
        """Add the events of these shots to the `weights`, or take them away again."""
        cdef Py_ssize_t shot, row, outcome, column
        cdef int own, slot, d = self.dimension
        for shot in range(first, stop):
            for row in range(self.starts[shot], self.starts[shot + 1]):
                outcome = self.outcome_of(row)
                for column in range(self.outcome_slots.shape[1]):
                    own = self.outcome_slots[outcome, column]
                    for slot in range(own - own % d + 1, own - own % d + d if own else 0):
                        if has_fired:
                            self.weights[slot, shot - first] += self.part_of(outcome, own, slot)
                        else:
                            self.weights[slot, shot - first] = self.empty[slot]

    cdef void add_up(self) noexcept nogil:
        """Fill in `arriving` and `totals`."""
        cdef const int64_t* step_starts = &self.step_starts[0]
        cdef const int32_t* origins = &self.origins[0]
        cdef const double* chances = &self.chances[0]
        cdef const double* weights = &self.weights[0, 0]
        cdef const int32_t* slots
        cdef double* arriving
        cdef double sums[LANES]
        cdef Py_ssize_t charge, state, step, lane, origin, slot, states = self.arriving.shape[1]
        memset(self.totals, 0, sizeof(sums))
        for charge in range(self.dimension - 1):
            slots, arriving = &self.step_slots[charge, 0], &self.arriving[charge, 0, 0]
            for state in range(1, states):
                memset(sums, 0, sizeof(sums))
                for step in range(step_starts[state], step_starts[state + 1]):
                    origin = LANES * <Py_ssize_t>origins[step]
                    slot = LANES * <Py_ssize_t>slots[step]
                    for lane in range(LANES):
                        sums[lane] += (
                            arriving[origin + lane] * (chances[step] * weights[slot + lane])
                        )
                memcpy(arriving + LANES * state, sums, sizeof(sums))
            for lane in range(LANES):
                self.totals[lane] += sums[lane]
