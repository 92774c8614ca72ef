"""SDRG: renormalize the priors down to one plaquette, whose two edges give the class.

The lanes of a vector hold 4 × 4 tiles of one shot, until each tile is one plaquette. The last
4 × 4 lattice is then run whole in every lane.
"""

from libc.stdint cimport int32_t

from qudec.support.native._modular cimport value_t
from qudec.models.codes._torus cimport write_representative
from qudec.decoders._kernel cimport Kernel
from qudec.support.native._lanes cimport LANES

import numpy as np


cdef extern from "_sdrg_level.h" nogil:
    ctypedef struct Level:
        int dimension, instruction_set, rounds, width, height
        int next_lane[LANES]
        const int32_t* charges
        const float* priors
        int prior_stride, flat_channel
        int32_t* coarse_charges
        float* coarse_priors
        float* scratch

    void coarsen(const Level* level)
    void spread_prior(float* out, const float* prior, int d)

cdef enum:
    TILES = 4  # along each side


cdef class SdrgKernel(Kernel):
    cdef Level level
    cdef float* channel
    # Levels read from one of each pair and write to the other.
    cdef int32_t* charges[2]
    cdef float* priors[2]

    def __init__(self, int size, const float[::1] prior, int rounds, int instruction_set):
        cdef Py_ssize_t d = prior.shape[0], side = max(size // TILES, TILES)
        cdef size_t distribution = d * LANES * sizeof(float)
        Kernel.__init__(self, size, d)
        self.level.instruction_set = instruction_set
        self.level.dimension = d
        self.level.rounds = rounds
        self.level.flat_channel = np.ptp(prior[1:]) == 0
        self.level.scratch = <float*>self.allocate(4 * (side + 1), distribution)
        self.channel = <float*>self.allocate(2, distribution)
        spread_prior(self.channel, &prior[0], d)
        self.charges[0] = <int32_t*>self.allocate(side * side * LANES, sizeof(int32_t))
        self.charges[1] = <int32_t*>self.allocate(side * side * LANES // 2, sizeof(int32_t))
        self.priors[0] = <float*>self.allocate(max(side * side // 2, 2 * LANES), distribution)
        self.priors[1] = <float*>self.allocate(side * side, distribution)

    cdef void renormalize(self, const value_t* syndrome) noexcept nogil:
        """Leave the distributions of the class along x and along y in `priors[0]`."""
        cdef int tiles = TILES if self.size > TILES else 1
        self.load_tiles(syndrome, tiles)
        self.level.priors = self.channel
        self.level.prior_stride = 0
        self.shrink_tiles(self.size // tiles, tiles)
        if tiles > 1:
            self.join_tiles()
            self.shrink_tiles(TILES, 1)

    cdef void load_tiles(self, const value_t* syndrome, int tiles) noexcept nogil:
        cdef Py_ssize_t lane, x, y, size = self.size, side = size // tiles
        cdef Py_ssize_t corners[LANES]
        cdef int32_t* charges = self.charges[0]
        for lane in range(LANES):
            corners[lane] = (lane // TILES % tiles * size + lane % tiles) * side
        for y in range(side):
            for x in range(side):
                for lane in range(LANES):
                    charges[lane] = syndrome[corners[lane] + y * size + x]
                charges += LANES

    cdef void shrink_tiles(self, int side, int tiles) noexcept nogil:
        cdef Level* level = &self.level
        cdef int lane, axis, step
        level.width = level.height = side
        while level.height > 1:
            for axis in range(2):
                step = TILES if axis else 1
                for lane in range(LANES):
                    level.next_lane[lane] = lane + step
                    if (lane // step + 1) % tiles == 0:
                        level.next_lane[lane] -= tiles * step
                level.charges = self.charges[axis]
                level.coarse_charges = self.charges[1 - axis]
                level.coarse_priors = self.priors[1 - axis]
                coarsen(level)
                level.width, level.height = level.height // 2, level.width
                level.priors = level.coarse_priors
                level.prior_stride = 2 * self.dimension

    cdef void join_tiles(self) noexcept nogil:
        """Turn one plaquette of 16 lanes into 16 plaquettes, each the same in all lanes."""
        cdef Py_ssize_t tile, value, lane, values = 2 * self.dimension
        cdef int32_t* charges = self.charges[0]
        cdef float* priors = self.priors[0]
        cdef int32_t charge
        cdef float weight
        for tile in range(LANES - 1, -1, -1):  # in place: plaquette 0 is the source, so goes last
            charge = charges[tile]
            for lane in range(LANES):
                charges[tile * LANES + lane] = charge
            for value in range(values):
                weight = priors[value * LANES + tile]
                for lane in range(LANES):
                    priors[(tile * values + value) * LANES + lane] = weight

    cdef int likeliest(self, int axis) noexcept nogil:
        cdef const float* weights = self.priors[0] + axis * self.dimension * LANES
        cdef int value, best = 0
        for value in range(self.dimension):
            if weights[value * LANES] > weights[best * LANES]:
                best = value
        return best

    cdef int classify(self, const value_t* syndrome) noexcept nogil:
        self.renormalize(syndrome)
        return self.likeliest(0) * self.dimension + self.likeliest(1)

    cdef void decode(self, const value_t* syndrome, value_t* correction) noexcept nogil:
        write_representative(
            syndrome, self.classify(syndrome), self.size, self.dimension, correction
        )

    def class_distributions(self, const value_t[::1] syndrome):
        """The probabilities of the class along x and along y: shape (2, d)."""
        self.renormalize(&syndrome[0])
        weights = np.array(<float[:2, :self.dimension, :LANES]>self.priors[0], dtype=float)[..., 0]
        return weights / weights.sum(axis=1, keepdims=True)
