"""Syndromes and logical classes on the torus."""

from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset

from qudec.support.native._modular cimport add_mod, subtract_mod, subtract_values, value_t

import numpy as np


cdef inline value_t net_outflow(
    value_t out_x, value_t in_x, value_t out_y, value_t in_y, value_t d
) noexcept nogil:
    return subtract_values(subtract_values(out_x, in_x, d), subtract_values(in_y, out_y, d), d)


cdef void write_syndrome(
    const value_t* errors, int size, int dimension, value_t* syndrome
) noexcept nogil:
    cdef Py_ssize_t u, area = size * size
    cdef const value_t* vertical = errors + area
    # Long runs vectorise best, so the first column is computed as if unwrapped, then put right.
    for u in range(1, size):
        syndrome[u] = net_outflow(
            errors[u], errors[u - 1], vertical[u], vertical[area - size + u], dimension
        )
    for u in range(size, area):
        syndrome[u] = net_outflow(
            errors[u], errors[u - 1], vertical[u], vertical[u - size], dimension
        )
    u = 0
    while u < area:
        syndrome[u] = net_outflow(
            errors[u], errors[u + size - 1], vertical[u], vertical[(u or area) - size], dimension
        )
        u += size


cdef int class_index(const value_t* errors, int size, int dimension) noexcept nogil:
    """The logical class (along x, along y) as the one number along_x·d + along_y."""
    cdef int step, along_x = 0, along_y = 0
    for step in range(size):
        along_x += errors[step * size + size - 1]
        along_y += errors[2 * size * size - size + step]
    return along_x % dimension * dimension + along_y % dimension


cdef void write_representative(
    const value_t* syndrome, int class_index, int size, int dimension, value_t* errors
) noexcept nogil:
    """Write some error with this syndrome and class: charge runs to the last row, then along it."""
    cdef Py_ssize_t u, area = size * size, last_row = area - size
    cdef value_t* vertical = errors + area
    cdef value_t d = dimension
    cdef int carried = class_index // d
    memset(errors, 0, last_row * sizeof(value_t))
    memcpy(vertical, syndrome, size * sizeof(value_t))
    vertical[0] = add_mod(vertical[0], class_index % d, d)
    for u in range(size, area):
        vertical[u] = subtract_values(vertical[u - size], d - syndrome[u], d)
    vertical[last_row] = subtract_mod(vertical[last_row], class_index % d, d)
    for u in range(last_row, area):
        carried = add_mod(carried, vertical[u], d)
        errors[u] = carried
        vertical[u] = 0
    vertical[last_row] = class_index % d


def syndromes(const value_t[:, ::1] errors, int size, int dimension):
    result = np.empty((errors.shape[0], size * size), dtype=np.int16)
    cdef value_t[:, ::1] out = result
    cdef Py_ssize_t shot
    with nogil:
        for shot in range(errors.shape[0]):
            write_syndrome(&errors[shot, 0], size, dimension, &out[shot, 0])
    return result


def total_charges(const value_t[:, ::1] charges, int dimension):
    result = np.empty(charges.shape[0], dtype=np.int16)
    cdef value_t[::1] out = result
    cdef Py_ssize_t shot, u
    cdef int64_t total
    with nogil:
        for shot in range(charges.shape[0]):
            total = 0
            for u in range(charges.shape[1]):
                total += charges[shot, u]
            out[shot] = total % dimension
    return result
