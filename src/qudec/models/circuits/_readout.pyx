"""Turns each measurement's likelihoods into its likeliest level, and the chances of a fault."""

from libc.float cimport DBL_MAX
from libc.stdint cimport int16_t

import numpy as np

ctypedef fused Likelihood:
    float
    double

# What one measurement does. readout.py's `_PLAN` has the same fields.
ctypedef struct Plan:
    int levels  # the record reads one of the first so many, of which d stands for leaked
    int slot  # its fault's place among the chances, or −1
    int unit  # the value of that fault's generator that adds 1 to the record
    int is_added  # whether the slot already holds chances, to which this error is added
    double q  # if it does not: the fault's uniform noise, which is added to this error

cdef double SMALL = 1e-290, LARGE = 1e290  # between these, a sum and its inverse are safe


def read_out(
    const Likelihood[:, :, ::1] likelihoods,
    const Plan[::1] plans,
    int16_t[:, ::1] records,
    double[:, :, ::1] chances,
):
    """Fill `records` and `chances`. Return the first bad row's shot and measurement, or None."""
    cdef int d = chances.shape[2], levels = likelihoods.shape[2], level, likeliest
    cdef double[:, ::1] scratch = np.empty((3, d + 1))
    cdef double* weights = &scratch[0, 0]
    cdef double* errors = &scratch[1, 0]
    cdef double* target
    cdef double total
    cdef const Plan* plan
    cdef Py_ssize_t shot, measurement
    with nogil:
        for shot in range(likelihoods.shape[0]):
            for measurement in range(likelihoods.shape[1]):
                plan = &plans[measurement]
                total = weigh(&likelihoods[shot, measurement, 0], levels, weights)
                if total == 0:
                    with gil:
                        return shot, measurement
                likeliest = largest(weights, min(plan.levels, levels))
                records[shot, measurement] = likeliest
                if plan.slot < 0:
                    continue
                if levels > d:  # a leaked qudit may have had any level, and its record counts as 0
                    likeliest *= likeliest < d
                    for level in range(d):
                        weights[level] += weights[d] / d
                target = &chances[shot, plan.slot, 0]
                if plan.is_added:
                    write_errors(weights, total, likeliest, plan, d, errors)
                    convolve(target, errors, d, &scratch[2, 0])
                else:
                    write_errors(weights, total, likeliest, plan, d, target)


cdef inline double weigh(const Likelihood* row, int levels, double* weights) noexcept nogil:
    """Write the levels' weights, and return their sum, or 0 if the row is not allowed."""
    cdef double top, total = 0
    cdef bint is_valid = True
    cdef int level
    for level in range(levels):
        weights[level] = row[level]
        is_valid &= (weights[level] >= 0) & (weights[level] <= DBL_MAX)
        total += weights[level]
    if not is_valid or total == 0:
        return 0
    if total < SMALL or total > LARGE:
        top, total = weights[largest(weights, levels)], 0
        for level in range(levels):
            weights[level] /= top
            total += weights[level]
    return total


cdef inline int largest(const double* weights, int count) noexcept nogil:
    """Without a branch, since levels are random."""
    cdef int level, best = 0
    cdef double top = weights[0]
    for level in range(1, count):
        best += (weights[level] > top) * (level - best)
        top = max(top, weights[level])
    return best


cdef inline void write_errors(
    const double* weights, double total, int likeliest, const Plan* plan, int d, double* errors
) noexcept nogil:
    """The record is too high by e if the true level is likeliest − e."""
    cdef double scale = (1 - plan.q) / total, floor = plan.q / d
    cdef int value = 0, level = likeliest
    for _ in range(d):
        errors[value] = min(max(floor + scale * weights[level], 0.0), 1.0)
        value += plan.unit
        value -= d * (value >= d)
        level -= 1
        level += d * (level < 0)


cdef void convolve(double* chances, const double* errors, int d, double* earlier) noexcept nogil:
    cdef int value, error
    cdef double total
    for value in range(d):
        earlier[value] = chances[value]
    for value in range(d):
        total = 0
        for error in range(d):
            total += errors[error] * earlier[value - error + d * (error > value)]
        chances[value] = min(total, 1.0)
