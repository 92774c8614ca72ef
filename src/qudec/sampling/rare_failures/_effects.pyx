"""What events do to the detectors and the observables."""

cimport cython
from libc.stdint cimport int32_t, uint64_t

from qudec.models._shots cimport Shots, ShotSampler, collect
from qudec.support.native._barrett cimport modulus_of
from qudec.support.native._modular cimport value_t

import numpy as np


@cython.final
cdef class Effects(ShotSampler):
    """The detectors and observables of a population's shots. `ActiveFaults` explains the arrays."""

    def __init__(self, active):
        ShotSampler.__init__(self, active.dimension, active.num_detectors, active.num_observables)
        cdef int targets = self.num_detectors + self.num_observables
        self.modulus, self.width = modulus_of(self.dimension), active.width
        self.generators = <int32_t*>self.hold(active.generators, np.int32)
        self.heralds = <int32_t*>self.hold(active.heralds, np.int32)
        self.contact_starts = <int32_t*>self.hold(active.contact_starts, np.int32)
        self.contact_targets = <int32_t*>self.hold(active.contact_targets, np.int32)
        self.entry_starts = <int32_t*>self.hold(active.entry_starts, np.int32)
        self.entry_generators = <int32_t*>self.hold(active.entry_generators, np.int32)
        self.coefficients = <int32_t*>self.hold(active.coefficients, np.int32)
        self.charges = <value_t*>self.allocate(targets, sizeof(value_t))
        self.touched = <uint64_t*>self.allocate(targets // 64 + 1, sizeof(uint64_t))

    def load(self, population):
        """From now on, shot k of this sampler is shot k of the population."""
        self.starts, self.events = population.starts, population.events

    cdef void draw(self, uint64_t shot, Shots shots, value_t* observables) noexcept nogil:
        cdef const int32_t* event
        cdef Py_ssize_t row
        cdef int contact, target
        for row in range(self.starts[shot], self.starts[shot + 1]):
            event = &self.events[row, 0]
            for contact in range(self.contact_starts[event[0]], self.contact_starts[event[0] + 1]):
                target = self.contact_targets[contact]
                self.charges[target] = self.added(event, contact, self.charges[target])
                self.touched[target >> 6] |= 1ULL << (target & 63)
            target = self.heralds[event[0]]
            if target >= 0:
                self.charges[target] = 1
                self.touched[target >> 6] |= 1ULL << (target & 63)
        collect(self.charges, self.touched, self.num_observables, shots, observables)
