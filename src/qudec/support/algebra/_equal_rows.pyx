"""Finds the equal rows of a ragged table, by hashing."""

from libc.stdint cimport int64_t, uint64_t

import numpy as np

cdef uint64_t MULTIPLIER = 0x9E3779B97F4A7C15ULL  # odd, and with no pattern in its bits


def row_numbers(const int64_t[::1] starts, const int64_t[:, ::1] columns):
    """As `ragged.equal_rows`. `columns` has the shape (columns, entries)."""
    cdef Py_ssize_t row, column, entry, first, count = 0, total = starts.shape[0] - 1
    cdef int bits = int(2 * total + 1).bit_length()
    numbers, firsts = np.empty(total, np.int64), np.empty(total, np.int64)
    cdef int64_t[::1] number_of = numbers, first_of = firsts
    cdef unsigned[::1] slots = np.zeros(1ULL << bits, np.uintc)  # a row's number plus 1, or 0
    cdef uint64_t key, slot
    for row in range(total):
        key = 1
        for column in range(columns.shape[0]):
            for entry in range(starts[row], starts[row + 1]):
                key = ((key << 29 | key >> 35) + <uint64_t>columns[column, entry]) * MULTIPLIER
        slot = (key ^ key >> 32) * MULTIPLIER >> (64 - bits)
        while slots[slot]:
            first = first_of[slots[slot] - 1]
            if are_equal(starts, columns, row, first):
                break
            slot = (slot + 1) & ((1ULL << bits) - 1)
        else:
            first_of[count] = row
            count += 1
            slots[slot] = count
        number_of[row] = slots[slot] - 1
    return numbers, firsts[:count].copy()


cdef inline bint are_equal(
    const int64_t[::1] starts, const int64_t[:, ::1] columns, Py_ssize_t row, Py_ssize_t other
) noexcept nogil:
    cdef Py_ssize_t column, index, length = starts[row + 1] - starts[row]
    if length != starts[other + 1] - starts[other]:
        return False
    for column in range(columns.shape[0]):
        for index in range(length):
            if columns[column, starts[row] + index] != columns[column, starts[other] + index]:
                return False
    return True
