"""Samples a circuit's raw records, by following the Pauli frames of many shots side by side.

A shot's *frame* is the Pauli operator by which its state differs from that of a reference shot.
The reference has no noise and no Pauli gates. A random Z after each collapse changes no state, and
makes the later outcomes as random as they should be.
"""

from libc.limits cimport INT_MAX
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.string cimport memset

from qudec.models._shots cimport Event, Shots, ShotSampler
from qudec.models.circuits._steps cimport Action, Step
from qudec.support.native._barrett cimport Modulus, modulus_of, multiply_add
from qudec.support.native._memory cimport Workspace
from qudec.support.native._modular cimport subtract_values, value_t
from qudec.support.native._random cimport Generator, next_bits, start_stream

import numpy as np

cpdef enum:
    LANES = 32  # shots side by side; `Shots` always has room for so many

ctypedef struct Lanes:
    value_t of[LANES]


cdef class FrameSampler(Workspace):
    """`noise` draws each generator's value, as if the generators were detectors."""

    cdef int d, num_steps, num_measurements
    cdef Modulus modulus
    cdef uint64_t key[4]
    cdef ShotSampler noise
    cdef Shots shots
    cdef const Step* steps  # the gates, measurements and resets
    cdef const int* generators_before  # each of those
    cdef const Step* factors  # of all generators
    cdef const int* factor_starts
    cdef const value_t* reference
    cdef Lanes* frames  # by slot
    cdef Lanes* outcomes
    cdef int64_t cursors[LANES]  # each shot's next event in `shots`

    def __init__(self, program, reference, ShotSampler noise not None, key):
        self.d, self.modulus = program.dimension, modulus_of(program.dimension)
        self.key, self.noise, self.shots = key, noise, Shots(noise.num_detectors, 0)
        actions = program.steps[:, 0]
        acts, is_first = actions < Action.CHANNEL, actions == Action.GENERATOR
        is_factor = is_first | (actions == Action.FACTOR)
        self.num_steps, self.num_measurements = np.count_nonzero(acts), len(reference)
        self.steps = <Step*>self.hold(program.steps[acts], np.intc)
        self.generators_before = <int*>self.hold(np.cumsum(is_first)[acts], np.intc)
        self.factors = <Step*>self.hold(program.steps[is_factor], np.intc)
        starts = np.flatnonzero(np.append(is_first[is_factor], True))
        self.factor_starts = <int*>self.hold(starts, np.intc)
        self.reference = <value_t*>self.hold(reference, np.int16)
        self.frames = <Lanes*>self.allocate(2 * program.num_qudits, sizeof(Lanes))
        self.outcomes = <Lanes*>self.allocate(self.num_measurements, sizeof(Lanes))

    def fill(self, uint64_t first_batch, value_t[:, ::1] records):
        """Write a shot into each row, starting with the first shot of a batch."""
        cdef Py_ssize_t batch, start, lane, first, index
        with nogil:
            for batch in range((records.shape[0] + LANES - 1) // LANES):
                self.draw_noise(first_batch + batch)
                self.follow(first_batch + batch)
                start = batch * LANES
                for first in range(0, self.num_measurements, 256):  # blocks that stay in the cache
                    for lane in range(min(<Py_ssize_t>LANES, records.shape[0] - start)):
                        for index in range(first, min(first + 256, self.num_measurements)):
                            records[start + lane, index] = self.outcomes[index].of[lane]

    cdef void draw_noise(self, uint64_t batch) noexcept nogil:
        cdef int lane
        self.shots.count = 0
        for lane in range(LANES):
            self.noise.draw(batch * LANES + lane, self.shots, NULL)
            self.cursors[lane] = self.shots.starts[lane]

    cdef int strike(self, int generators, int measured) noexcept nogil:
        """Apply the errors of so many generators, and return the next that any shot has."""
        cdef int lane, upcoming = INT_MAX
        cdef Event event
        cdef Step factor
        cdef Lanes* hit
        for lane in range(LANES):
            while self.cursors[lane] < self.shots.starts[lane + 1]:
                event = self.shots.events[self.cursors[lane]]
                if event.detector >= generators:
                    upcoming = min(upcoming, event.detector)
                    break
                for factor in self.factors[
                    self.factor_starts[event.detector]:self.factor_starts[event.detector + 1]
                ]:
                    hit = self.frames + factor.first
                    if factor.first < 0:
                        hit = self.outcomes + measured - 1
                    hit.of[lane] = multiply_add(
                        event.charge, factor.power, hit.of[lane], self.modulus
                    )
                self.cursors[lane] += 1
        return upcoming

    cdef void follow(self, uint64_t batch) noexcept nogil:
        cdef Generator random
        cdef Step step
        cdef Lanes spare
        cdef Lanes* x
        cdef int index, upcoming = 0, measured = 0
        start_stream(&random, self.key, batch)
        for index in range(self.num_steps):
            if upcoming < self.generators_before[index]:
                upcoming = self.strike(self.generators_before[index], measured)
            step = self.steps[index]
            if step.action == Action.SUM:
                x = self.frames + 2 * step.first
                self.add(self.frames + 2 * step.second, x, step.power)
                self.add(x + 1, self.frames + 2 * step.second + 1, (self.d - step.power) % self.d)
            elif step.action == Action.PAULI:
                self.shift(self.frames + step.first, step.power)
            elif step.action == Action.FEEDBACK:
                x = self.outcomes + measured - step.second
                self.add(self.frames + step.first, x, step.power)
            else:
                x = self.frames + 2 * step.first
                if step.action == Action.FOURIER:
                    spare = x[0]
                    self.assign(x, x + 1, self.d - step.power)
                    self.assign(x + 1, &spare, step.power)
                elif step.action == Action.PHASE:
                    self.add(x + 1, x, step.power)
                elif step.action == Action.MULTIPLY:
                    self.assign(x, x, step.power)
                    self.assign(x + 1, x + 1, step.second)
                elif step.action == Action.MEASURE:
                    self.outcomes[measured] = x[0]
                    self.shift(self.outcomes + measured, self.reference[measured])
                    measured += 1
                    if not self.resets(index + 1, step.first):
                        self.randomize(x + 1, &random)
                else:
                    memset(x, 0, sizeof(Lanes))
                    self.randomize(x + 1, &random)
        self.strike(INT_MAX, measured)

    cdef inline bint resets(self, int index, int qudit) noexcept nogil:
        return (
            index < self.num_steps
            and self.steps[index].action == Action.RESET
            and self.steps[index].first == qudit
        )

    cdef inline void add(self, Lanes* total, const Lanes* other, int factor) noexcept nogil:
        cdef Lanes term = other[0]  # a copy cannot overlap `total`, so the loops are vectorized
        cdef value_t d = self.d
        cdef Modulus modulus = self.modulus
        cdef int lane
        if factor == d - 1:
            for lane in range(LANES):
                total.of[lane] = subtract_values(total.of[lane], term.of[lane], d)
        elif factor == 1:
            for lane in range(LANES):
                total.of[lane] = subtract_values(total.of[lane], d - term.of[lane], d)
        else:
            for lane in range(LANES):
                total.of[lane] = multiply_add(term.of[lane], factor, total.of[lane], modulus)

    cdef inline void assign(self, Lanes* lanes, const Lanes* other, int factor) noexcept nogil:
        cdef Lanes term = other[0]
        memset(lanes, 0, sizeof(Lanes))
        self.add(lanes, &term, factor)

    cdef inline void shift(self, Lanes* lanes, int amount) noexcept nogil:
        cdef value_t d = self.d, complement = self.d - amount
        cdef int lane
        for lane in range(LANES):
            lanes.of[lane] = subtract_values(lanes.of[lane], complement, d)

    cdef inline void randomize(self, Lanes* lanes, Generator* random) noexcept nogil:
        """The bias is under d / 2³²."""
        cdef uint64_t bits, d = self.d
        cdef int lane
        for lane in range(0, LANES, 2):
            bits = next_bits(random)
            lanes.of[lane] = <uint32_t>bits * d >> 32
            lanes.of[lane + 1] = (bits >> 32) * d >> 32
