"""Samples leakage by following each leak along its qudit's timeline, until it relaxes."""

from libc.stdint cimport uint64_t

from qudec.models._shots cimport Event, Shots, ShotSampler, collect
from qudec.support.native._barrett cimport Modulus, modulus_of, multiply_add
from qudec.support.native._modular cimport value_t
from qudec.support.native._random cimport Generator, next_below, next_uniform, start_stream

import numpy as np

cpdef enum Moment:
    LEAK  # the qudit may leak, and its own error is then uniform
    SCRAMBLE  # a gate, whose other qudit gets a uniform error
    HERALD  # a record that reads 1, unless it misses
    RELAX  # the leak may end; at a reset it surely does
    READ  # a measurement of the qudit
    MIX  # its error reaches others, which it does not scramble


cdef class LeakSampler(ShotSampler):
    """`noise` draws the other faults. `onsets` has a detector for each LEAK of the timelines."""

    cdef ShotSampler noise, onsets
    cdef Shots noise_events, onset_events
    cdef Modulus modulus
    cdef uint64_t key[4]
    cdef const int* moments
    cdef const double* chances  # by moment
    cdef const int* rows  # by moment: its first generator
    cdef const int* leak_moments
    cdef const int* starts  # by generator
    cdef const int* targets
    cdef const int* coefficients
    cdef value_t* charges  # by target: all 0 between shots
    cdef uint64_t* touched  # a bit for each target

    def __init__(self, leaks, ShotSampler noise not None, ShotSampler onsets not None, key):
        ShotSampler.__init__(self, noise.dimension, noise.num_detectors, noise.num_observables)
        cdef int width = noise.num_detectors + noise.num_observables
        self.noise, self.noise_events = noise, Shots(noise.num_detectors, 0)
        self.onsets, self.onset_events = onsets, Shots(onsets.num_detectors, 0)
        self.modulus, self.key = modulus_of(noise.dimension), key
        self.moments = <int*>self.hold(leaks.moments, np.intc)
        self.chances = <double*>self.hold(leaks.chances, np.float64)
        self.rows = <int*>self.hold(leaks.rows, np.intc)
        self.leak_moments = <int*>self.hold(np.flatnonzero(leaks.moments == LEAK), np.intc)
        self.starts = <int*>self.hold(leaks.generators.indptr, np.intc)
        self.targets = <int*>self.hold(leaks.generators.indices, np.intc)
        self.coefficients = <int*>self.hold(leaks.generators.data, np.intc)
        self.charges = <value_t*>self.allocate(width, sizeof(value_t))
        self.touched = <uint64_t*>self.allocate(width // 64 + 1, sizeof(uint64_t))

    cdef void draw(self, uint64_t shot, Shots shots, value_t* observables) noexcept nogil:
        cdef Generator random
        cdef Event event
        cdef int moment, relaxed = -1  # the moment at which the latest leak ended
        self.noise_events.count = self.onset_events.count = 0
        self.noise.draw(shot, self.noise_events, self.charges + self.num_detectors)
        for event in self.noise_events.events[:self.noise_events.starts[1]]:
            self.add(event.detector, event.charge, 1)
        self.onsets.draw(shot, self.onset_events, NULL)
        start_stream(&random, self.key, shot)
        for event in self.onset_events.events[:self.onset_events.starts[1]]:
            moment = self.leak_moments[event.detector]
            self.scramble(moment, &random)
            if moment > relaxed:
                relaxed = self.follow(moment, &random)
        collect(self.charges, self.touched, self.num_observables, shots, observables)

    cdef int follow(self, int moment, Generator* random) noexcept nogil:
        """Return the moment at which the leak ends. Every timeline ends in a sure RELAX."""
        while True:
            moment += 1
            if self.moments[moment] == SCRAMBLE:
                self.scramble(moment, random)
            elif self.moments[moment] == HERALD and next_uniform(random) >= self.chances[moment]:
                self.add_generator(self.rows[moment], 1)
            elif self.moments[moment] == RELAX and next_uniform(random) < self.chances[moment]:
                return moment

    cdef inline void scramble(self, int moment, Generator* random) noexcept nogil:
        self.add_generator(self.rows[moment], next_below(random, self.dimension))
        self.add_generator(self.rows[moment] + 1, next_below(random, self.dimension))

    cdef inline void add_generator(self, int row, int value) noexcept nogil:
        cdef int entry
        for entry in range(self.starts[row], self.starts[row + 1]):
            self.add(self.targets[entry], self.coefficients[entry], value)

    cdef inline void add(self, int target, int coefficient, int value) noexcept nogil:
        self.charges[target] = multiply_add(value, coefficient, self.charges[target], self.modulus)
        self.touched[target >> 6] |= 1ULL << (target & 63)
