"""A value for each line, and the choice of the lighter of two such solutions, place by place."""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memset

from qudec.decoders.relay._min_sum cimport held_rows
from qudec.support._modular cimport add_mod, value_t

import numpy as np


cdef class Solution(Workspace):
    def __init__(self, tables, ValueCosts value_costs):
        cdef size_t count = len(tables.weights), detectors = tables.detectors.shape[1]
        self.dimension = tables.dimension
        self.lines = held_rows(self, tables.detectors)
        self.observables = held_rows(self, tables.observables)
        self.by_value = value_costs is not None
        if self.by_value:
            self.value_costs, self.weights = value_costs, value_costs.weights
        else:
            self.weights = <int64_t*>self.hold(tables.weights, np.int64)
        self.values = <value_t*>self.allocate(count, sizeof(value_t))
        self.kept_values = <value_t*>self.allocate(count, sizeof(value_t))
        self.is_listed = <uint8_t*>self.allocate(count, 1)
        self.listed = <int*>self.allocate(count + 1, sizeof(int))
        self.parents = <int*>self.allocate(detectors, sizeof(int))
        self.savings = <int64_t*>self.allocate(detectors, sizeof(int64_t))

    cdef void clear(self) noexcept nogil:
        cdef int index, line
        for index in range(self.num_listed):
            line = self.listed[index]
            self.values[line] = self.kept_values[line] = self.is_listed[line] = 0
        self.num_listed = 0

    cdef void add(self, int line, int value) noexcept nogil:
        self.listed[self.num_listed] = line
        self.num_listed += 1 - self.is_listed[line]
        self.is_listed[line] = 1
        self.values[line] = add_mod(self.values[line], value, self.dimension)

    cdef void keep_lighter(self, Terms* kept, bint has_any) noexcept nogil:
        """Two solutions differ by parts that light no detector, and each part can be either's."""
        cdef const int32_t* starts = self.lines.starts
        cdef const int32_t* detectors = self.lines.columns
        cdef int index, line, entry, root, step
        for index in range(kept.count if has_any else 0):
            self.add(kept.terms[index].index, 0)
            self.kept_values[kept.terms[index].index] = kept.terms[index].value
        for step in range(4 if has_any else 0):  # reset the parts, join them, weigh them, choose
            for index in range(self.num_listed):
                line = self.listed[index]
                if self.values[line] == self.kept_values[line]:
                    continue
                if step == 0:
                    for entry in range(starts[line], starts[line + 1]):
                        self.parents[detectors[entry]] = detectors[entry]
                        self.savings[detectors[entry]] = 0
                    continue
                root = root_of(self.parents, detectors[starts[line]])
                if step == 1:
                    for entry in range(starts[line] + 1, starts[line + 1]):
                        self.parents[root_of(self.parents, detectors[entry])] = root
                elif step == 2:
                    self.savings[root] += self.saving(
                        line, self.kept_values[line], self.values[line]
                    )
                elif self.savings[root] <= 0:
                    self.values[line] = self.kept_values[line]
        self.write(kept)

    cdef bint is_weightless(self) noexcept nogil:
        cdef int index, line
        for index in range(self.num_listed):
            line = self.listed[index]
            if self.saving(line, self.values[line], 0):
                return False
        return True

    cdef void write(self, Terms* kept) noexcept nogil:
        cdef int index, line
        kept.count = 0
        for index in range(self.num_listed):
            line = self.listed[index]
            kept.terms[kept.count] = Term(line, self.values[line])
            kept.count += self.values[line] != 0

    cdef uint64_t predict(self, const Terms* kept, value_t* prediction, int width) noexcept nogil:
        """Write a solution's observables, and return a hash of them."""
        cdef int index, entry, observable
        cdef uint64_t key = 0
        cdef Term term
        memset(prediction, 0, width * sizeof(value_t))
        for index in range(kept.count):
            term = kept.terms[index]
            for entry in range(
                self.observables.starts[term.index], self.observables.starts[term.index + 1]
            ):
                observable = self.observables.columns[entry]
                prediction[observable] = (
                    prediction[observable] + term.value * self.observables.values[entry]
                ) % self.dimension
        for index in range(width):
            key = (key + prediction[index]) * 0x9E3779B97F4A7C15ULL
            key ^= key >> 32
        return key
