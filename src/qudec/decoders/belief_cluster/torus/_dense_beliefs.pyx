"""Belief propagation with all d values in every message."""

from libc.stdint cimport int32_t, uint16_t

from qudec.support.native._modular cimport value_t
from qudec.models.codes._torus cimport SIDES
from qudec.decoders.belief_cluster.torus._beliefs cimport TorusBeliefs
from qudec.support.native._lanes cimport LANES, MAX_DENSE_DIMENSION

import numpy as np


cdef extern from "_belief_sweeps.h" nogil:
    ctypedef struct Sweeps:
        int dimension, instruction_set, size, blocks, sweeps
        int32_t* charges
        float* priors
        int prior_stride
        float* inbox
        float* lines
        uint16_t* verdicts

    void propagate(const Sweeps* job)


cdef class TorusDenseBeliefs(TorusBeliefs):
    cdef Sweeps job

    def __init__(self, int size, priors, int sweeps, int instruction_set):
        """`priors` has one row for all edges, or one for each."""
        cdef Py_ssize_t d = priors.shape[1], row_blocks = (size + LANES - 1) // LANES
        cdef Py_ssize_t blocks = size * row_blocks, vector = LANES * sizeof(float)
        cdef Sweeps* job = &self.job
        if d > MAX_DENSE_DIMENSION:
            raise ValueError(f"Dense messages hold at most {MAX_DENSE_DIMENSION} values; got {d}.")
        job.size = self.size = size
        job.dimension = self.dimension = d
        job.instruction_set = instruction_set
        job.sweeps = sweeps
        job.blocks = row_blocks
        job.charges = <int32_t*>self.allocate(blocks, vector)
        job.inbox = <float*>self.allocate(blocks * 2 * d, vector)
        job.lines = <float*>self.allocate((size + 1) * (row_blocks + 2) * 2 * d, vector)
        job.verdicts = <uint16_t*>self.allocate(blocks * 2 * d * LANES, sizeof(uint16_t))

        entering = entering_priors(priors, size, row_blocks)
        job.prior_stride = SIDES * d if len(priors) > 1 else 0
        job.priors = <float*>self.hold(entering, np.float32)
        self.table = <uint16_t*>self.allocate(2 * size * size * (d - 1), sizeof(uint16_t))

    cdef void infer(self, const value_t* syndrome, value_t* likeliest) noexcept nogil:
        cdef size_t x, y, axis, block, gain, size = self.size, d = self.dimension
        cdef uint16_t* weights = self.table
        cdef int32_t* row
        cdef const uint16_t* verdict
        for y in range(size):
            row = self.job.charges + y * self.job.blocks * LANES
            for x in range(size):
                row[x] = syndrome[y * size + x]
        propagate(&self.job)
        for axis in range(2):
            for y in range(size):
                for x in range(size):
                    block = 2 * (y * self.job.blocks + x // LANES) + axis
                    verdict = self.job.verdicts + block * d * LANES + x % LANES
                    likeliest[0] = verdict[0]
                    for gain in range(1, d):
                        weights[gain - 1] = verdict[gain * LANES]
                    likeliest += 1
                    weights += d - 1


def entering_priors(priors, int size, int row_blocks):
    """Lay out the priors of what enters each side: by row, block, side, value and lane."""
    d = priors.shape[1]
    if len(priors) == 1:
        size = row_blocks = 1
    along_x, along_y = np.broadcast_to(priors, (2 * size * size, d)).reshape(2, size, size, d)
    negated = -np.arange(d) % d
    sides = [
        np.roll(along_x, 1, axis=1), along_x[..., negated],
        np.roll(along_y, 1, axis=0), along_y[..., negated],
    ]
    padded = np.stack(sides, axis=2)[:, np.arange(row_blocks * LANES) % size]
    return np.moveaxis(padded.reshape(size, row_blocks, LANES, SIDES, d), 2, -1)
