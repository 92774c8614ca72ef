"""Sums a product of weights over all paths of a graph, and draws a path by its term."""

cimport cython
from libc.stdint cimport int32_t, int64_t

from qudec.sampling.rare_failures._effects cimport Effects
from qudec.support.native._memory cimport Workspace

import numpy as np

from qudec.support.algebra.ragged import starts_of
from qudec.support.native.vectors import instruction_set


cdef extern from "_path_steps.h" nogil:
    enum:
        LANES

    ctypedef struct Steps:
        int dimension, instruction_set
        int64_t num_states
        const int64_t* starts
        const int32_t* origins
        const int32_t* slots
        const double* chances
        const double* empty
        int32_t* places
        double* weights
        double* arriving

    void add_up(const Steps* job)


@cython.final
cdef class PathSums(Workspace):
    """`SlotWeights` says what each slot weighs in a shot."""

    cdef Effects effects
    cdef Steps steps
    cdef int dimension
    cdef Py_ssize_t idle_slots  # the first of those of a step in place
    cdef const int64_t[::1] outcome_starts
    cdef const int32_t[:, ::1] outcome_slots
    cdef const float[::1] favours, stray_favours
    cdef const double[::1] per_event, per_stray
    cdef bint has_hints
    cdef const int32_t[:, ::1] patterns
    cdef const int32_t[::1] hint_starts, hinted_edges
    cdef const double[::1] hints
    cdef const int64_t[::1] starts  # these two are of the shots in hand
    cdef const int32_t[:, ::1] events
    cdef int32_t[::1] raised  # the slot of each row of the steps' weights, from row 1
    cdef int num_raised
    cdef int32_t[::1] walk  # the slots of the walk in hand

    def __init__(self, paths, Effects effects not None, weights):
        self.effects, self.dimension = effects, effects.dimension
        self.outcome_starts, self.outcome_slots = paths.outcome_starts, paths.outcome_slots
        self.favours, self.stray_favours = weights.favours, weights.stray_favours
        self.per_event, self.per_stray = weights.per_event, weights.per_stray
        self.has_hints = weights.hints is not None
        if self.has_hints:
            self.patterns, self.hints = paths.patterns, weights.hints.data
            self.hint_starts, self.hinted_edges = weights.hints.indptr, weights.hints.indices
        d, states, slots = self.dimension, paths.num_states, paths.num_slots
        order = np.argsort(paths.steps[:, 1], kind="stable")
        origins, targets, edges, backwards = paths.steps[order].T
        charges = np.arange(1, d)[:, None]
        self.steps = Steps(
            d, instruction_set(), states,
            <int64_t*>self.hold(starts_of(targets, states), np.int64),
            <int32_t*>self.hold(origins, np.int32),
            <int32_t*>self.hold(edges * d + np.where(backwards, d - charges, charges), np.int32),
            <double*>self.hold(paths.chances[order], np.float64),
            <double*>self.hold(weights.empty, np.float64),
            <int32_t*>self.allocate(slots, sizeof(int32_t)),
            <double*>self.allocate(slots + 1, LANES * sizeof(double)),
            <double*>self.allocate((d - 1) * states, LANES * sizeof(double)),
        )
        for charge, lane in np.ndindex(d - 1, LANES):
            self.steps.arriving[charge * states * LANES + lane] = 1
        self.idle_slots, self.raised = slots - d, np.zeros(slots + 1, np.int32)
        self.walk = np.empty(paths.longest_walk, np.int32)

    def sums(self, shots):
        """For each shot, the mean over the charges and the walks of the product of the weights."""
        self.starts, self.events = shots.starts, shots.events
        cdef double[::1] sums = np.empty(len(shots))
        cdef Py_ssize_t first, shot, stop
        for first in range(0, sums.shape[0], LANES):
            stop = min(first + LANES, sums.shape[0])
            self.weigh(first, stop)
            add_up(&self.steps)
            for shot in range(first, stop):
                sums[shot] = self.total(shot - first) / (self.dimension - 1)
        return np.asarray(sums)

    def sites(self, shots, const double[:, ::1] uniforms):
        """Draw for each shot how it may have been injected, and pick one edge of that walk.

        A walk is as likely as its term of the sum, and an event on it as its part of the weight.
        Returns each shot's slot on that edge, and the row of the event injected there, or −1. Each
        shot has three `uniforms`, and one more for each step of the longest walk. The weights must
        have no hints.
        """
        self.starts, self.events = shots.starts, shots.events
        cdef int64_t[::1] slots = np.zeros(len(shots), np.int64)
        cdef int64_t[::1] rows = np.zeros(len(shots), np.int64)
        cdef Py_ssize_t first, shot, stop, length
        cdef int lane
        for first in range(0, slots.shape[0], LANES):
            stop = min(first + LANES, slots.shape[0])
            self.weigh(first, stop)
            add_up(&self.steps)
            for shot in range(first, stop):
                lane = shot - first
                length = self.draw_walk(lane, &uniforms[shot, 2])
                slots[shot] = self.walk[<Py_ssize_t>(uniforms[shot, 0] * length)]
                rows[shot] = self.row_at(
                    shot, slots[shot], self.weight_of(slots[shot], lane) * uniforms[shot, 1]
                )
        return np.asarray(slots), np.asarray(rows)

    cdef inline double arriving(self, int charge, Py_ssize_t state, int lane) noexcept nogil:
        return self.steps.arriving[((charge - 1) * self.steps.num_states + state) * LANES + lane]

    cdef double total(self, int lane) noexcept nogil:
        cdef double total = 0
        cdef int charge
        for charge in range(1, self.dimension):
            total += self.arriving(charge, self.steps.num_states - 1, lane)
        return total

    cdef Py_ssize_t draw_walk(self, int lane, const double* uniforms) noexcept nogil:
        """Draw a charge, fill in `walk` from its end, and return its length."""
        cdef const Steps* steps = &self.steps
        cdef Py_ssize_t step = 0, length = 0, state = steps.num_states - 1
        cdef int charge = 1
        cdef double factor, mark = self.total(lane) * uniforms[0]
        while charge < self.dimension - 1 and mark >= self.arriving(charge, state, lane):
            mark -= self.arriving(charge, state, lane)
            charge += 1
        cdef const int32_t* slots = steps.slots + (charge - 1) * steps.starts[steps.num_states]
        while steps.starts[state] < steps.starts[state + 1]:
            uniforms += 1
            mark = self.arriving(charge, state, lane) * uniforms[0]
            for step in range(steps.starts[state], steps.starts[state + 1]):
                factor = steps.chances[step] * self.weight_of(slots[step], lane)
                mark -= self.arriving(charge, steps.origins[step], lane) * factor
                if mark < 0:
                    break
            state = steps.origins[step]
            self.walk[length] = slots[step]
            length += slots[step] < self.idle_slots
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
        return (
            self.stray_favours[outcome] * self.per_stray[edge]
            + (own == slot) * self.favours[outcome] * self.per_event[slot]
        )

    cdef inline double weight_of(self, Py_ssize_t slot, int lane) noexcept nogil:
        cdef Py_ssize_t place = self.steps.places[slot]
        return self.steps.weights[place * LANES + lane] if place else self.steps.empty[slot]

    cdef inline void add(self, int slot, int lane, double part) noexcept nogil:
        cdef int each
        if not self.steps.places[slot]:
            self.num_raised += 1
            self.steps.places[slot], self.raised[self.num_raised] = self.num_raised, slot
            for each in range(LANES):
                self.steps.weights[<size_t>self.num_raised * LANES + each] = self.steps.empty[slot]
        self.steps.weights[<size_t>self.steps.places[slot] * LANES + lane] += part

    cdef void weigh(self, Py_ssize_t first, Py_ssize_t stop) noexcept nogil:
        """Give each of these shots a lane of the weights."""
        cdef Py_ssize_t shot, row, outcome, column
        cdef int own, slot, d = self.dimension
        while self.num_raised:
            self.steps.places[self.raised[self.num_raised]] = 0
            self.num_raised -= 1
        for shot in range(first, stop):
            for row in range(self.starts[shot], self.starts[shot + 1]):
                outcome = self.outcome_of(row)
                for column in range(self.outcome_slots.shape[1]):
                    own = self.outcome_slots[outcome, column]
                    for slot in range(own - own % d + 1, own - own % d + d if own else 0):
                        self.add(slot, shot - first, self.part_of(outcome, own, slot))
                if self.has_hints:
                    self.add_hints(outcome, shot - first)

    cdef inline void add_hints(self, Py_ssize_t outcome, int lane) noexcept nogil:
        cdef Py_ssize_t sector, pattern, index
        cdef int charge, d = self.dimension
        for sector in range(self.patterns.shape[1]):
            pattern = self.patterns[outcome, sector]
            for index in range(self.hint_starts[pattern], self.hint_starts[pattern + 1]):
                for charge in range(1, d):
                    self.add(self.hinted_edges[index] * d + charge, lane, self.hints[index])
