"""A value for each line, and the choice of the lighter of two such solutions, place by place."""

from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.stdlib cimport llabs
from libc.string cimport memset

from qudec.decoders.relay._min_sum cimport held_rows
from qudec.support.native._modular cimport add_mod, subtract_mod, value_t
from qudec.support.native._union_find cimport root_of

import numpy as np

cdef enum:  # the passes over the lines on which two solutions differ
    RESET
    JOIN
    WEIGH
    FIND_RIVAL
    CHOOSE
    NUM_STEPS


cdef inline void add_effect(
    Solution self, int line, int value, value_t* observables
) noexcept nogil:
    cdef int entry
    cdef value_t* observable
    for entry in range(self.observables.starts[line], self.observables.starts[line + 1]):
        observable = observables + self.observables.columns[entry]
        observable[0] = (observable[0] + value * self.observables.values[entry]) % self.dimension


cdef class Solution(Workspace):
    def __init__(self, tables, ValueCosts value_costs):
        cdef size_t count = len(tables.weights), detectors = tables.detectors.shape[1]
        self.dimension, self.num_observables = tables.dimension, tables.observables.shape[1]
        self.changes = <value_t*>self.allocate(self.num_observables, sizeof(value_t))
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

    cdef int64_t keep_lighter(self, Terms* kept, bint has_any) noexcept nogil:
        """Two solutions differ by parts that fire no detector, and each part can be either's.

        Return the least difference in weight of a part that changes the class, or NO_RIVAL.
        """
        cdef const int32_t* starts = self.lines.starts
        cdef const int32_t* detectors = self.lines.columns
        cdef int index, line, entry, root, step
        cdef int64_t gap = NO_RIVAL
        self.was_lighter = not has_any
        for index in range(kept.count if has_any else 0):
            self.add(kept.terms[index].index, 0)
            self.kept_values[kept.terms[index].index] = kept.terms[index].value
        for step in range(NUM_STEPS if has_any else 0):
            for line in self.listed[:self.num_listed]:
                if self.values[line] == self.kept_values[line]:
                    continue
                if step == RESET:
                    for entry in range(starts[line], starts[line + 1]):
                        self.parents[detectors[entry]] = detectors[entry]
                        self.savings[detectors[entry]] = 0
                    continue
                root = root_of(self.parents, detectors[starts[line]])
                if step == JOIN:
                    for entry in range(starts[line] + 1, starts[line + 1]):
                        self.parents[root_of(self.parents, detectors[entry])] = root
                elif step == WEIGH:
                    self.savings[root] += self.saving(
                        line, self.kept_values[line], self.values[line]
                    )
                elif step == FIND_RIVAL:
                    if self.observables.starts[line] < self.observables.starts[line + 1]:
                        if llabs(self.savings[root]) < gap and self.changes_class(root):
                            gap = llabs(self.savings[root])
                elif self.savings[root] <= 0:
                    self.values[line] = self.kept_values[line]
                else:
                    self.was_lighter = True
        self.write(kept)
        return gap

    cdef bint changes_class(self, int root) noexcept nogil:
        cdef int line, change, detector
        memset(self.changes, 0, self.num_observables * sizeof(value_t))
        for line in self.listed[:self.num_listed]:
            change = subtract_mod(self.values[line], self.kept_values[line], self.dimension)
            detector = self.lines.columns[self.lines.starts[line]]
            if change and root_of(self.parents, detector) == root:
                add_effect(self, line, change, self.changes)
        for change in self.changes[:self.num_observables]:
            if change:
                return True
        return False

    cdef int64_t heaviest(self) noexcept nogil:
        """The greatest weight of one line's value."""
        cdef int line
        cdef int64_t most = 0
        for line in self.listed[:self.num_listed]:
            most = max(most, self.saving(line, self.values[line], 0))
        return most

    cdef void write(self, Terms* kept) noexcept nogil:
        cdef int index, line
        kept.count = 0
        for index in range(self.num_listed):
            line = self.listed[index]
            kept.terms[kept.count] = Term(line, self.values[line])
            kept.count += self.values[line] != 0

    cdef void predict(self, const Terms* kept, value_t* prediction) noexcept nogil:
        cdef const Term* term
        memset(prediction, 0, self.num_observables * sizeof(value_t))
        for term in kept.terms[:kept.count]:
            add_effect(self, term.index, term.value, prediction)
