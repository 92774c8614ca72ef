"""Walks a circuit backwards, and carries the Pauli operator of each detector to its start.

A *row* holds what one error would add to the detectors and observables at the present step. There
is a row for the X and the Z of each qudit, and one for a shift of each outcome.
"""

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int64_t
from libc.stdlib cimport free, realloc
from libc.string cimport memcpy

from qudec.models.circuits._steps cimport Action, Step
from qudec.support.native._barrett cimport Modulus, modulus_of, multiply_add
from qudec.support.native._memory cimport Workspace

import numpy as np

cdef int WORK_PER_ENTRY = 40  # entries that may be merged, for each that may be kept

ctypedef struct Entry:
    int target
    int value

ctypedef struct Row:
    Entry* entries  # by rising target
    int size
    int room


cdef class Walk(Workspace):
    cdef int d, num_rows, num_detectors
    cdef Modulus modulus
    cdef int64_t work, entries, most_entries
    cdef Row* rows  # the slots, then the outcomes, and last the three below
    cdef Row* outcomes
    cdef Row* merged
    cdef Row* generator
    cdef Row* effects  # of all generators so far, back to front
    cdef int64_t[::1] phases  # by target, in units of π/d
    cdef readonly list gauges

    def __init__(self, program, int num_detectors, int64_t most_entries):
        parities = program.parities
        self.d, self.modulus = program.dimension, modulus_of(program.dimension)
        self.num_detectors, self.most_entries = num_detectors, most_entries
        cdef int count = 2 * program.num_qudits + parities.shape[0] + 3
        self.rows = <Row*>self.allocate(count, sizeof(Row))
        self.num_rows, self.outcomes = count, self.rows + <int>(2 * program.num_qudits)
        self.merged = self.rows + count - 3
        self.generator, self.effects = self.merged + 1, self.merged + 2
        self.phases = np.zeros(parities.shape[1], np.int64)
        self.gauges = []
        cdef const int* starts = <int*>self.hold(parities.indptr, np.intc)
        cdef Entry* terms = <Entry*>self.hold(
            np.column_stack([parities.indices, parities.data]), np.intc
        )
        cdef Row given
        cdef int outcome
        for outcome in range(<int>parities.shape[0]):
            given = Row(terms + starts[outcome], starts[outcome + 1] - starts[outcome], 0)
            self.add(self.outcomes + outcome, &given, 1)

    def __dealloc__(self):
        cdef int index
        for index in range(self.num_rows):
            free(self.rows[index].entries)

    def run(self, const int[:, ::1] steps, int generators, bint stops_at_gauge):
        """Return each generator's starts and entries, and each target's value without noise.

        A *gauge* is a measurement or a reset that makes some targets random. `gauges` gets the
        step and the row of each.
        """
        cdef int[::1] sizes = np.zeros(generators + 1, np.intc)
        cdef Row* last = self.merged - 1  # the outcome of the latest measurement before the step
        cdef Row* x
        cdef Row one
        cdef Entry entry
        cdef Step step
        cdef Py_ssize_t index
        for index in range(steps.shape[0] - 1, -1, -1):
            step = (<const Step*>&steps[index, 0])[0]
            if step.action == Action.GENERATOR or step.action == Action.FACTOR:
                self.add(
                    self.generator, last if step.first < 0 else self.rows + step.first, step.power
                )
                if step.action == Action.GENERATOR:
                    sizes[generators] = self.generator.size
                    generators -= 1
                    self.keep_generator()
            elif step.action == Action.MEASURE or step.action == Action.RESET:
                x = self.rows + 2 * step.first
                if x[1].size:
                    self.gauges.append((index, entries_of(x + 1)))
                    if stops_at_gauge:
                        break
                    x[1].size = 0
                if step.action == Action.RESET:
                    x.size = 0
                else:
                    self.add(x, last, 1)
                    last -= 1
            elif step.action == Action.FEEDBACK:
                self.add(last + 1 - step.second, self.rows + step.first, step.power)
            elif step.action == Action.OBSERVE:
                entry = Entry(self.num_detectors + step.second, 1)
                one = Row(&entry, 1, 0)
                self.add(self.rows + step.first, &one, step.power)
            elif step.action <= Action.PAULI:
                self.undo_gate(step)
            if self.entries > self.most_entries or self.work > WORK_PER_ENTRY * self.most_entries:
                raise OverflowError
            if index % 4096 == 0:
                PyErr_CheckSignals()
        values = np.asarray(self.phases) % (2 * self.d) // 2
        return np.cumsum(sizes), entries_of(self.effects)[::-1], values

    cdef int undo_gate(self, Step step) except -1:
        """An error before a gate has the effect of its image after it."""
        cdef Row* x = self.rows + (step.first if step.action == Action.PAULI else 2 * step.first)
        cdef Row* z = x + 1
        cdef Entry entry
        cdef int64_t d = self.d, sign = step.second
        if step.action == Action.SUM:
            self.add(x, self.rows + 2 * step.second, step.power)
            self.add(self.rows + 2 * step.second + 1, z, (self.d - step.power) % self.d)
        elif step.action == Action.FOURIER:
            self.reorder(x, z)
            x[0], z[0] = z[0], x[0]
            self.scale(z if sign == 1 else x, self.d - 1)
        elif step.action == Action.PHASE:
            for entry in z.entries[:z.size]:
                self.turn(entry.target, -sign * entry.value * (entry.value + d * d))
            self.add(x, z, step.power)
        elif step.action == Action.MULTIPLY:
            self.scale(x, step.power)
            self.scale(z, step.second)
        else:
            self.work += x.size
            for entry in x.entries[:x.size]:
                self.turn(entry.target, 2 * <int64_t>step.power * entry.value)
        return 0

    cdef inline void turn(self, int target, int64_t angle) noexcept:
        self.phases[target] += angle % (2 * self.d)

    cdef void reorder(self, const Row* x, const Row* z) noexcept:
        """A Fourier gate swaps the X and the Z of an operator, and putting X first has a phase."""
        cdef Entry entry
        cdef int at = 0
        self.work += x.size + z.size
        for entry in x.entries[:x.size]:
            while at < z.size and z.entries[at].target < entry.target:
                at += 1
            if at < z.size and z.entries[at].target == entry.target:
                self.turn(entry.target, 2 * <int64_t>entry.value * z.entries[at].value)

    cdef void scale(self, Row* row, int unit) noexcept:
        cdef int index
        self.work += row.size
        for index in range(row.size):
            row.entries[index].value = multiply_add(row.entries[index].value, unit, 0, self.modulus)

    cdef int add(self, Row* row, const Row* other, int factor) except -1:
        if not other.size:
            return 0
        self.work += row.size + other.size
        self.reserve(self.merged, row.size + other.size)
        cdef Entry* end = self.merged.entries
        cdef Entry entry
        cdef int own, at = 0
        for entry in other.entries[:other.size]:
            while at < row.size and row.entries[at].target < entry.target:
                end[0] = row.entries[at]
                end, at = end + 1, at + 1
            own = 0
            if at < row.size and row.entries[at].target == entry.target:
                own, at = row.entries[at].value, at + 1
            end[0] = Entry(entry.target, multiply_add(entry.value, factor, own, self.modulus))
            end += end.value != 0
        for entry in row.entries[at:row.size]:
            end[0] = entry
            end += 1
        self.reserve(row, end - self.merged.entries)
        row.size = end - self.merged.entries
        if row.size:
            memcpy(row.entries, self.merged.entries, row.size * sizeof(Entry))
        return 0

    cdef int keep_generator(self) except -1:
        self.reserve(self.effects, self.effects.size + self.generator.size)
        while self.generator.size:
            self.generator.size -= 1
            self.effects.entries[self.effects.size] = self.generator.entries[self.generator.size]
            self.effects.size += 1
        return 0

    cdef int reserve(self, Row* row, int size) except -1:
        if size <= row.room:
            return 0
        cdef Entry* entries = <Entry*>realloc(row.entries, (size + size // 2) * sizeof(Entry))
        if entries == NULL:
            raise MemoryError
        self.entries += size + size // 2 - row.room
        row.entries, row.room = entries, size + size // 2
        return 0


cdef entries_of(const Row* row):
    """A copy, of shape (entries, 2)."""
    cdef int[:, ::1] copy = np.zeros((row.size, 2), np.intc)
    if row.size:
        memcpy(&copy[0, 0], row.entries, row.size * sizeof(Entry))
    return np.asarray(copy)
