"""Reads lines that are written plainly, as programs write them.

Each function gives up at anything else. The readers in Python then take those lines: they know
every form, and say what is wrong.
"""

from cpython.conversion cimport PyOS_string_to_double
from cpython.unicode cimport PyUnicode_AsUTF8AndSize
from libc.stdint cimport int8_t, int16_t, int32_t, uint8_t
from libc.string cimport strncmp

import numpy as np

from qudec.models.formats import limits

cdef enum:
    NO_NUMBER = 1 << 30  # above every limit


cdef inline const char* characters(str text) except NULL:
    """They end in a 0, at which every scan stops."""
    return PyUnicode_AsUTF8AndSize(text, NULL)


cdef inline bint is_digit(char character) noexcept:
    return c"0" <= character <= c"9"


cdef inline bint skip(const char** at, char expected) noexcept:
    cdef bint is_there = at[0][0] == expected
    at[0] += is_there
    return is_there


cdef inline int number(const char** at) noexcept:
    """Move past up to nine digits, and return their value."""
    cdef int value = 0, digits = 0
    while digits < 9 and is_digit(at[0][digits]):
        value = 10 * value + at[0][digits] - c"0"
        digits += 1
    at[0] += digits
    return value if digits and not is_digit(at[0][0]) else NO_NUMBER


def scan_errors(str text, int shift):
    """Lines such as `error(0.1) D0 D1 ^ L0`, each with its line break, or else None.

    Return the probabilities and lengths of the errors, and the targets and parts of their entries.
    Detector i is the target i + `shift`, and observable j is ~j.
    """
    cdef const char* at
    cdef char* after
    cdef Py_ssize_t line, first, count = 0, total = text.count("\n")
    cdef int index, part, most_parts = limits.MAX_PARTS
    cdef int most_detectors = limits.MAX_DETECTORS - shift
    cdef int most_observables = limits.MAX_OBSERVABLES
    if not text.isascii():
        return None
    columns = (
        np.empty(total), np.empty(total, np.int32),
        np.empty(len(text) // 3, np.int32), np.empty(len(text) // 3, np.int8),
    )
    cdef double[::1] probabilities = columns[0]
    cdef int32_t[::1] lengths = columns[1], targets = columns[2]
    cdef int8_t[::1] parts = columns[3]
    at = characters(text)
    for line in range(total):
        while at[0] == c" ":
            at += 1
        if strncmp(at, "error(", 6) or not is_digit(at[6]):
            return None
        probabilities[line] = PyOS_string_to_double(at + 6, &after, NULL)
        at, first, part = after, count, 0
        if probabilities[line] > 1 or not skip(&at, c")"):
            return None
        while skip(&at, c" "):
            if count > first and skip(&at, c"^"):
                part += 1
                if part >= most_parts or not skip(&at, c" "):
                    return None
            if skip(&at, c"D"):
                index = number(&at)
                if index >= most_detectors:
                    return None
                targets[count] = index + shift
            else:
                index = number(&at) if skip(&at, c"L") else NO_NUMBER
                if index >= most_observables:
                    return None
                targets[count] = ~index
            parts[count] = part
            count += 1
        if count == first or not skip(&at, c"\n"):
            return None
        lengths[line] = count - first
    return columns[0], columns[1], columns[2][:count], columns[3][:count]


# These fill a row of zeros for each line, and return whether every line was plain.

def scan_01(list lines, int16_t[:, ::1] shots):
    cdef const char* at
    cdef int16_t* shot
    cdef Py_ssize_t row, column, width = shots.shape[1]
    cdef uint8_t value, seen = 0
    for row in range(len(lines)):
        at, shot = characters(lines[row]), &shots[row, 0]
        if len(lines[row]) != width + 1 or at[width] != c"\n":
            return False
        for column in range(width):
            value = at[column] - c"0"
            shot[column] = value
            seen |= value
    return seen <= 1


def scan_csv(list lines, int16_t[:, ::1] shots, char separator, int dimension):
    cdef const char* at
    cdef Py_ssize_t row, column, width = shots.shape[1]
    cdef int value
    for row in range(len(lines)):
        at = characters(lines[row])
        for column in range(width):
            value = number(&at)
            if value >= dimension or not skip(&at, separator if column + 1 < width else c"\n"):
                return False
            shots[row, column] = value
    return True


def scan_hits(list lines, int16_t[:, ::1] shots):
    cdef const char* at
    cdef Py_ssize_t row
    cdef int index
    cdef bint has_more
    for row in range(len(lines)):
        at = characters(lines[row])
        has_more = at[0] != c"\n"
        while has_more:
            index = number(&at)
            if index >= shots.shape[1] or shots[row, index]:
                return False
            shots[row, index] = 1
            has_more = skip(&at, c",")
        if at[0] != c"\n":
            return False
    return True


def scan_dets(list lines, int16_t[:, ::1] shots, columns):
    """`columns` says how many values each letter has, in the order of a row."""
    cdef const char* at
    cdef Py_ssize_t row
    cdef int index, start = 0
    cdef uint8_t letter
    cdef int starts[256]
    cdef int counts[256]
    counts[:] = [0] * 256
    for name, count in columns.items():
        starts[ord(name)], counts[ord(name)] = start, count
        start += count
    for row in range(len(lines)):
        at = characters(lines[row])
        if strncmp(at, "shot", 4):
            return False
        at += 4
        while skip(&at, c" "):
            letter = at[0]
            at += letter != 0
            index = number(&at)
            if index >= counts[letter] or shots[row, starts[letter] + index]:
                return False
            shots[row, starts[letter] + index] = 1
        if at[0] != c"\n":
            return False
    return True
