"""Receives a solution as its effects: what each of its errors puts on detectors and observables."""

from libc.stdint cimport int32_t
from libc.string cimport memset

from qudec.support.native._modular cimport add_mod, value_t


cdef class EffectSink(Workspace):
    """For each effect, call `add_term` for its targets, and then `end_effect`."""

    def __init__(self, int dimension, int num_detectors, int num_observables):
        self.dimension, self.num_detectors = dimension, num_detectors
        self.num_all_targets = num_detectors + num_observables
        self.values = <value_t*>self.allocate(self.num_all_targets, sizeof(value_t))
        self.targets = <int*>self.allocate(3 * self.num_all_targets, sizeof(int))
        self.terms = <Term*>self.allocate(self.num_all_targets + 1, sizeof(Term))

    cdef void add_term(self, int target, int value) noexcept nogil:
        """A target may have up to three terms in one effect."""
        self.targets[self.num_targets] = target
        self.num_targets += 1
        self.values[target] = add_mod(self.values[target], value, self.dimension)

    cdef void end_effect(self) noexcept nogil:
        cdef int target, of_observables, count = 0
        for of_observables in range(2):
            for target in self.targets[:self.num_targets]:
                if self.values[target] and (target >= self.num_detectors) == of_observables:
                    self.terms[count] = Term(target, self.values[target])
                    self.values[target] = 0
                    count += 1
        self.num_targets = 0
        if count:
            self.take(self.terms, count)

    cdef void take(self, const Term* terms, int count) noexcept nogil:
        """One effect, with its detectors first."""


cdef class Commitment(EffectSink):
    """Adds up the effects that touch an early detector, which a window of rounds commits."""

    cdef void turn_to(self, int shot, bint afresh) noexcept nogil:
        self.row = self.sums + <size_t>shot * self.num_all_targets
        if afresh:
            memset(self.row, 0, self.num_all_targets * sizeof(int32_t))

    cdef void take(self, const Term* terms, int count) noexcept nogil:
        cdef const Term* term
        cdef bint is_early = False
        for term in terms[:count]:
            if term.target < self.num_detectors:
                is_early |= self.is_early[term.target] != 0
        for term in terms[:count * is_early]:
            self.row[term.target] = add_mod(self.row[term.target], term.value, self.dimension)
