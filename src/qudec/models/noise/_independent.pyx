"""Independent errors, drawn by jumping from one faulty edge to the next."""

from libc.stdint cimport int32_t, uint64_t
from libc.string cimport memset

from qudec.models._shots cimport Shots, ShotSampler
from qudec.models.codes._torus cimport class_index, write_syndrome
from qudec.support.native._modular cimport select, value_t
from qudec.support.native._random cimport Generator, next_below, next_bits, start_stream

import numpy as np

# This outcome passes over that many clean edges and places no error.
cdef int CLEAN_RUN = GAPS - 1


cdef class Sampler:
    """Gaps between errors come from an alias table: no logarithm, so all machines agree."""

    def __init__(self, int num_edges, int dimension, double p, key):
        self.num_edges = num_edges
        self.dimension = dimension
        self.key = key

        cdef double clean = 1
        cdef double mass[GAPS]
        cdef int gap, light, heavy
        for gap in range(GAPS):
            mass[gap] = GAPS * clean * (1 if gap == CLEAN_RUN else p)
            clean *= 1 - p
            self.alias[gap] = gap
        lights = [gap for gap in range(GAPS) if mass[gap] < 1]
        heavies = [gap for gap in range(GAPS) if mass[gap] >= 1]
        while lights and heavies:
            light, heavy = lights.pop(), heavies.pop()
            self.keep_below[light] = <uint64_t>(mass[light] * (1ULL << (64 - GAP_BITS)))
            self.alias[light] = heavy
            mass[heavy] = (mass[heavy] + mass[light]) - 1
            (lights if mass[heavy] < 1 else heavies).append(heavy)

    cdef void draw(self, uint64_t shot, value_t* errors) noexcept nogil:
        cdef Generator generator
        cdef uint64_t bits
        cdef int gap, is_error, edge = 0
        cdef int num_edges = self.num_edges, nonzero_values = self.dimension - 1
        start_stream(&generator, self.key, shot)
        memset(errors, 0, num_edges * sizeof(value_t))
        while True:
            bits = next_bits(&generator)
            gap = bits & (GAPS - 1)
            gap = select(bits >> GAP_BITS < self.keep_below[gap], gap, self.alias[gap])
            edge += gap
            if edge >= num_edges:
                return
            is_error = gap != CLEAN_RUN
            if nonzero_values == 1:
                errors[edge] = is_error
            else:
                errors[edge] = is_error * (1 + next_below(&generator, nonzero_values))
            edge += is_error

    def errors(self, uint64_t first_shot, Py_ssize_t shots):
        result = np.empty((shots, self.num_edges), dtype=np.int32)
        cdef int32_t[:, ::1] out = result
        cdef value_t[::1] one_shot = np.empty(self.num_edges, dtype=np.int16)
        cdef Py_ssize_t shot, edge
        with nogil:
            for shot in range(shots):
                self.draw(first_shot + shot, &one_shot[0])
                for edge in range(one_shot.shape[0]):
                    out[shot, edge] = one_shot[edge]
        return result


cdef class TorusShots(ShotSampler):
    """The same errors as detectors and observables, so that all decoders meet the same shots."""

    cdef Sampler source
    cdef int size
    cdef value_t* errors
    cdef value_t* syndrome

    def __init__(self, Sampler source not None, int size):
        ShotSampler.__init__(self, source.dimension, size * size, 2)
        self.source = source
        self.size = size
        self.errors = <value_t*>self.allocate(2 * size * size, sizeof(value_t))
        self.syndrome = <value_t*>self.allocate(size * size, sizeof(value_t))

    cdef void draw(self, uint64_t shot, Shots shots, value_t* observables) noexcept nogil:
        self.source.draw(shot, self.errors)
        write_syndrome(self.errors, self.size, self.dimension, self.syndrome)
        shots.append_row(self.syndrome, sizeof(value_t))
        cdef int index = class_index(self.errors, self.size, self.dimension)
        observables[0], observables[1] = index // self.dimension, index % self.dimension
