"""Scratch memory for kernels: taken once, before any loop, and freed with its owner."""

from libc.string cimport memcpy

import os
import sys

import numpy as np

cdef size_t CACHE_LINE = 64
cdef size_t GUARD_BYTES = 4096
cdef bint CHECKS_BOUNDS = os.environ.get("QUDEC_BOUNDS_CHECK") == "1"


class Guards:
    """Bytes on both sides of a block. No index check sees a pointer that writes past its array."""

    def __init__(self, *sides):
        self.sides = sides
        for side in sides:
            side[:] = 0xA5

    def __del__(self):
        if any(side.tobytes().strip(b"\xa5") for side in self.sides):
            sys.stderr.write("qudec: a kernel wrote outside its scratch memory.\n")
            os.abort()


cdef class Workspace:
    """The base of every class that owns scratch arrays."""

    def __cinit__(self):
        self.blocks = []

    cdef void* allocate(self, size_t count, size_t item_size) except NULL:
        """Return zeroed memory that starts on a cache line."""
        cdef size_t size = count * item_size, guard = GUARD_BYTES * CHECKS_BOUNDS
        block = np.zeros(size + CACHE_LINE + 2 * guard, dtype=np.uint8)
        cdef size_t address = block.ctypes.data, start = guard + -address % CACHE_LINE
        self.blocks.append(Guards(block[:start], block[start + size :]) if guard else block)
        return <void*>(address + start)

    cdef void* hold(self, values, dtype) except NULL:
        """Return a copy of an array, in C order and as `dtype`."""
        array = np.ascontiguousarray(values, dtype=dtype).ravel()
        cdef void* memory = self.allocate(array.nbytes, 1)
        memcpy(memory, <void*><size_t>array.ctypes.data, array.nbytes)
        return memory
