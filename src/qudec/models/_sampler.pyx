"""Samples an error model by jumping from one fault that fires to the next.

Faults of similar probability form a band. Jumps along a band are geometric at its highest
probability, and the fault that a jump lands on fires with its own share of that.
"""

from libc.math cimport log, log1p
from libc.stdint cimport int16_t, uint64_t

from qudec.models._outcomes cimport Outcomes
from qudec.models._shots cimport Shots, ShotSampler, collect
from qudec.support.native._barrett cimport Modulus, modulus_of, multiply_add
from qudec.support.native._memory cimport Workspace
from qudec.support.native._modular cimport value_t
from qudec.support.native._random cimport Generator, next_below, next_uniform, start_stream

import numpy as np

from qudec.support.algebra.ragged import owners


cdef extern from * nogil:
    void prefetch "__builtin_prefetch"(const void* address)

cdef enum:
    LANDINGS = 64  # gathered before any is looked at, so that their memory is fetched together

cdef int BANDS_AN_OCTAVE = 4
cdef double CERTAIN = 1 - 1e-15  # keeps a band's rate finite

ctypedef struct Band:
    int start
    int stop
    double rate  # −ln(1 − p): the hazard of each fault
    double spacing  # its reciprocal

ctypedef struct Fault:
    int first_entry
    int last_entry
    int generators
    float share

ctypedef struct Entry:
    int target
    int16_t coefficient
    int16_t generator  # within its fault


cdef class FaultTable(Workspace):
    """A model as the sampler reads it. Threads may share one."""

    cdef int dimension, num_detectors, num_observables, num_bands, most_generators
    cdef Band* bands
    cdef const Fault* faults  # by band
    cdef const Entry* entries
    cdef Outcomes outcomes  # None if every fault is uniform, and has no herald
    cdef const int* numbers  # of the faults in the model, for `outcomes`
    cdef const double* misses  # by detector; NULL if no herald misses

    def __init__(self, model):
        self.dimension = model.dimension
        self.num_detectors, self.num_observables = model.num_detectors, model.num_observables
        entries = np.zeros(len(model.targets), "i4,i2,i2")
        entries["f0"], entries["f1"] = model.targets, model.coefficients
        generator = owners(model.generator_starts)
        entries["f2"] = generator - model.fault_starts[owners(model.fault_starts)[generator]]
        self.entries = <Entry*>self.hold(entries, None)

        generators = np.diff(model.fault_starts)
        self.most_generators = generators.max(initial=0)
        outcomes = Outcomes(model)
        chances = np.minimum(outcomes.chances, CERTAIN)
        fractions, octaves = np.frexp(chances)
        levels = BANDS_AN_OCTAVE * octaves + (2 * BANDS_AN_OCTAVE * fractions).astype(int)
        order = np.argsort(levels, kind="stable")
        order = order[chances[order] > 1e-300]
        starts = np.unique(levels[order], return_index=True)[1]
        stops = np.append(starts[1:], len(order))

        faults = np.zeros(len(order), "i4,i4,i4,f4")
        bounds = model.generator_starts[model.fault_starts]
        faults["f0"], faults["f1"] = bounds[order], bounds[order + 1] - 1
        faults["f2"] = generators[order]
        self.bands = <Band*>self.allocate(len(starts), sizeof(Band))
        self.num_bands = len(starts)
        cdef Py_ssize_t index
        for index, (start, stop) in enumerate(zip(starts, stops)):
            own = chances[order[start:stop]]
            faults["f3"][start:stop] = own / own.max()
            rate = -log1p(-own.max())
            self.bands[index] = Band(start, stop, rate, 1 / rate)
        self.faults = <Fault*>self.hold(faults, None)
        if not model.is_uniform:
            self.outcomes, self.numbers = outcomes, <int*>self.hold(order, np.intc)
        if model.misses.any():
            self.misses = <double*>self.hold(model.misses, np.float64)


cdef class FaultSampler(ShotSampler):
    cdef FaultTable table
    cdef Modulus modulus
    cdef uint64_t key[4]
    cdef int* values  # by generator of the fault that fires
    cdef value_t* charges  # by target: all 0 between shots
    cdef uint64_t* touched  # a bit for each target

    def __init__(self, FaultTable table not None, key):
        ShotSampler.__init__(self, table.dimension, table.num_detectors, table.num_observables)
        cdef int targets = table.num_detectors + table.num_observables
        self.table = table
        self.modulus = modulus_of(table.dimension)
        self.key = key
        self.values = <int*>self.allocate(table.most_generators, sizeof(int))
        self.charges = <value_t*>self.allocate(targets, sizeof(value_t))
        self.touched = <uint64_t*>self.allocate(targets // 64 + 1, sizeof(uint64_t))

    cdef void draw(self, uint64_t shot, Shots shots, value_t* observables) noexcept nogil:
        cdef Generator generator
        cdef Band band
        cdef const Fault* landed[LANDINGS]
        cdef int index, position, count = 0
        cdef double jump
        start_stream(&generator, self.key, shot)
        cdef double hazard = -log(1 - next_uniform(&generator))  # until the next landing
        for index in range(self.table.num_bands):
            band = self.table.bands[index]
            position = band.start
            while True:
                jump = hazard * band.spacing
                if jump >= band.stop - position:
                    hazard = max(hazard - (band.stop - position) * band.rate, 0.0)
                    break
                position += <int>jump
                landed[count] = self.table.faults + position
                prefetch(landed[count])
                count += 1
                if count == LANDINGS:
                    self.fire_some(landed, count, &generator)
                    count = 0
                hazard = -log(1 - next_uniform(&generator))
                position += 1
        self.fire_some(landed, count, &generator)
        collect(self.charges, self.touched, self.num_observables, shots, observables)

    cdef inline void fire_some(
        self, const Fault** landed, int count, Generator* generator
    ) noexcept nogil:
        cdef int index, fired = 0
        for index in range(count):
            landed[fired] = landed[index]
            prefetch(self.table.entries + landed[index].first_entry)
            fired += next_uniform(generator) < landed[index].share
        for index in range(fired):
            self.fire(landed[index], generator)

    cdef inline void fire(self, const Fault* fault, Generator* generator) noexcept nogil:
        cdef int index, any_value = 0, d = self.dimension
        cdef Entry entry
        if self.table.outcomes is not None:
            any_value = 1
            self.draw_outcome(self.table.numbers[fault - self.table.faults], generator)
        elif fault.generators == 1:
            any_value = self.values[0] = 1 + next_below(generator, d - 1)
        while not any_value:
            for index in range(fault.generators):
                self.values[index] = next_below(generator, d)
                any_value |= self.values[index]
        for index in range(fault.first_entry, fault.last_entry + 1):
            entry = self.table.entries[index]
            self.charges[entry.target] = multiply_add(
                self.values[entry.generator], entry.coefficient, self.charges[entry.target],
                self.modulus,
            )
            self.touched[entry.target >> 6] |= 1ULL << (entry.target & 63)

    cdef inline void draw_outcome(self, int fault, Generator* generator) noexcept nogil:
        cdef int herald = self.table.outcomes.choices[fault].herald
        self.table.outcomes.draw(fault, generator, self.values)
        # A herald misses all of its faults or none, so only the first to fire draws that.
        if herald >= 0 and not self.touched[herald >> 6] >> (herald & 63) & 1:
            self.charges[herald] = (
                self.table.misses == NULL or next_uniform(generator) >= self.table.misses[herald]
            )
            self.touched[herald >> 6] |= 1ULL << (herald & 63)
