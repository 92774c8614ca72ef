"""Injects faults into shots, in the slots of a `LayeredGraph`."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy, memmove, memset

from qudec.sampling.rare_failures._effects cimport Effects
from qudec.sampling.rare_failures._search cimport first_above
from qudec.support.native._random cimport Generator, next_below, next_uniform, start_stream

import numpy as np

from qudec.sampling.rare_failures.population import Population
from qudec.support.algebra.ragged import starts_of


@cython.final
cdef class WeightedChoice:
    """Draws an item from a group. The items come sorted by group, with their chances within it."""

    cdef const int64_t[::1] starts
    cdef const int32_t[::1] items
    cdef const double[::1] sums  # of the chances before each item, and of all

    def __init__(self, groups, items, chances, count):
        self.starts, self.items = starts_of(groups, count).astype(np.int64), items.astype(np.int32)
        self.sums = np.append(0.0, np.cumsum(chances))

    cdef inline int draw(self, int group, Generator* generator) noexcept nogil:
        cdef Py_ssize_t first = self.starts[group], stop = self.starts[group + 1]
        cdef double mark = self.sums[first] + next_uniform(generator)
        return self.items[first_above(&self.sums[0], first + 1, stop, mark) - 1]


@cython.final
cdef class FaultInjector:
    """The kernel of `FaultInjection`, which defines the terms.

    A slot gets an event with the chance `filled`. The part `shares` of that chance is for events of
    the slot itself, and the rest is for strays. `in_slot` draws an outcome of a slot, and `on_edge`
    a slot of an edge.
    """

    cdef Effects effects
    cdef Generator generator
    cdef WeightedChoice from_state, in_slot, on_edge
    cdef const double[::1] shares, filled
    cdef const int32_t[:, ::1] steps
    cdef const double[::1] outcome_starts
    cdef int dimension, num_faults, width, last_state, longest_walk
    cdef int32_t* shot  # the events of the shot in hand, in the order of their faults
    cdef Py_ssize_t size
    cdef bint is_doubled  # whether a fault fires twice in it

    def __init__(
        self, paths, Effects effects not None, WeightedChoice in_slot not None,
        WeightedChoice on_edge not None, shares, filled,
    ):
        numbers, states = np.arange(len(paths.steps)), paths.num_states
        self.from_state = WeightedChoice(paths.steps[:, 0], numbers, paths.chances, states)
        self.in_slot, self.on_edge, self.shares, self.filled = in_slot, on_edge, shares, filled
        self.steps, self.outcome_starts = paths.steps, paths.outcome_starts.astype(np.float64)
        self.effects, self.num_faults = effects, len(paths.active)
        self.dimension, self.width = paths.active.dimension, paths.active.width
        self.last_state, self.longest_walk = states - 1, paths.longest_walk

    def injected(self, shots, moves, const int64_t[::1] slots=None):
        """The shots after injection, and which of them to keep: those where no fault fires twice.

        Shot k gets one event in slots[k], or none if that is 0. Without `slots`, each shot gets
        events along a random walk.
        """
        cdef const uint64_t[::1] key = moves.uniforms(4).view(np.uint64)
        start_stream(&self.generator, &key[0], 0)
        cdef const int64_t[::1] starts = shots.starts
        cdef const int32_t[:, ::1] events = shots.events
        cdef Py_ssize_t index, count = len(shots)
        room = len(shots.events) + count * (self.longest_walk if slots is None else 1)
        cdef int32_t[:, ::1] written = np.empty((room, self.width), np.int32)
        cdef int64_t[::1] ends = np.zeros(count + 1, np.int64)
        cdef uint8_t[::1] is_kept = np.empty(count, np.uint8)
        for index in range(count):
            self.shot, self.size = &written[ends[index], 0], starts[index + 1] - starts[index]
            self.is_doubled = False
            if self.size:
                memcpy(self.shot, &events[starts[index], 0], self.bytes_of(self.size))
            if slots is None:
                self.walk()
            elif slots[index]:
                self.inject(slots[index], next_uniform(&self.generator) * self.filled[slots[index]])
            ends[index + 1], is_kept[index] = ends[index] + self.size, not self.is_doubled
        whole = Population(np.asarray(ends), np.asarray(written)[: ends[count]])
        return whole, np.asarray(is_kept).view(np.bool_)

    cdef inline size_t bytes_of(self, Py_ssize_t events) noexcept nogil:
        return events * self.width * sizeof(int32_t)

    cdef void walk(self) noexcept nogil:
        cdef int step, slot, state = 0, d = self.dimension
        cdef int charge = 1 + next_below(&self.generator, d - 1)
        cdef double mark
        while state != self.last_state:
            step = self.from_state.draw(state, &self.generator)
            state = self.steps[step, 1]
            slot = self.steps[step, 2] * d + (d - charge if self.steps[step, 3] else charge)
            mark = next_uniform(&self.generator)
            if mark < self.filled[slot]:
                self.inject(slot, mark)

    cdef void inject(self, int slot, double mark) noexcept nogil:
        """Add one event. `mark` is uniform from 0 to filled[slot], and decides if it is a stray."""
        if mark >= self.shares[slot]:
            slot = self.on_edge.draw(slot // self.dimension, &self.generator)
        cdef int outcome = self.in_slot.draw(slot, &self.generator)
        cdef int fault = first_above(&self.outcome_starts[0], 1, self.num_faults, outcome) - 1
        cdef Py_ssize_t row = self.size
        while row and self.shot[(row - 1) * self.width] >= fault:
            row -= 1
            self.is_doubled |= self.shot[row * self.width] == fault
        cdef int32_t* event = self.shot + row * self.width
        memmove(event + self.width, event, self.bytes_of(self.size - row))
        memset(event, 0, self.bytes_of(1))
        self.size += 1
        event[0] = fault
        self.effects.set_values(event, fault, outcome - <int>self.outcome_starts[fault])
