"""The initialization step: annihilate short neutral paths, plaquette by plaquette."""

from libc.string cimport memcpy, memset

from qudec.support.native._modular cimport add_mod, select, subtract_mod, value_t

import numpy as np


cdef extern from "_path_search.h" nogil:
    enum: SEARCH_WIDTH
    int first_neutral_path(
        const value_t* start, const int* shifts, int num_paths, int length, value_t d, int* path
    )


cdef inline int wrap(int coordinate, int size) noexcept nogil:
    return coordinate + (size & -(coordinate < 0)) - (size & -(coordinate >= size))


cdef class Initializer(Workspace):
    def __init__(self, int size, int dimension, list paths_by_level):
        self.size = size
        self.dimension = dimension
        self.num_levels = len(paths_by_level)
        self.margin = max([np.abs(paths).max() for paths in paths_by_level], default=0)
        self.stride = size + 2 * self.margin
        self.grid = <value_t*>self.allocate(
            self.stride * self.stride + SEARCH_WIDTH, sizeof(value_t)
        ) + self.margin * (self.stride + 1)
        self.remaining = <value_t*>self.allocate(size * size, sizeof(value_t))
        self.moved = <value_t*>self.allocate(2 * size * size, sizeof(value_t))
        self.levels = <Level*>self.allocate(self.num_levels, sizeof(Level))

        cdef Level* level = self.levels
        for paths in paths_by_level:
            level.num_paths, level.length = paths.shape[:2]
            level.offsets = <Offset*>self.allocate(level.num_paths * level.length, sizeof(Offset))
            level.shifts = <int*>self.allocate(level.num_paths * level.length, sizeof(int))
            for index, (dx, dy) in enumerate(paths.reshape(-1, 2).tolist()):
                level.offsets[index] = Offset(dx, dy)
                level.shifts[index] = dy * self.stride + dx
            level += 1

    cdef void run(self, const value_t* syndrome) noexcept nogil:
        cdef int size = self.size, margin = self.margin
        cdef int y, level
        cdef value_t* row
        for y in range(-margin, size + margin):
            row = self.grid + y * self.stride
            memcpy(row, syndrome + wrap(y, size) * size, size * sizeof(value_t))
            memcpy(row - margin, row + size - margin, margin * sizeof(value_t))
            memcpy(row + size, row, margin * sizeof(value_t))
        memset(self.moved, 0, 2 * size * size * sizeof(value_t))
        for level in range(self.num_levels):
            self.search(&self.levels[level])
        for y in range(size):
            memcpy(self.remaining + y * size, self.grid + y * self.stride, size * sizeof(value_t))

    cdef void search(self, const Level* level) noexcept nogil:
        cdef int x, y, skipped, path
        for y in range(self.size):
            x = 0
            while x < self.size:
                skipped = first_neutral_path(
                    self.grid + y * self.stride + x,
                    level.shifts, level.num_paths, level.length, self.dimension, &path,
                )
                x += skipped
                if skipped < SEARCH_WIDTH and x < self.size:
                    # This changes the syndrome, so the plaquettes after it are tested anew.
                    self.annihilate(x, y, level.offsets + path * level.length, level.length)
                    x += 1

    cdef void annihilate(self, int x, int y, const Offset* path, int length) noexcept nogil:
        cdef int size = self.size, d = self.dimension
        cdef int step, next_x, next_y, edge, forward, carried = 0
        cdef int here_x = x, here_y = y
        for step in range(1, length):
            carried = add_mod(carried, self.grid[here_y * self.stride + here_x], d)
            self.clear(here_x, here_y)
            next_x, next_y = wrap(x + path[step].dx, size), wrap(y + path[step].dy, size)
            forward = path[step].dx + path[step].dy > path[step - 1].dx + path[step - 1].dy
            edge = select(forward, here_y * size + here_x, next_y * size + next_x)
            edge += select(next_y != here_y, size * size, 0)
            self.moved[edge] = add_mod(
                self.moved[edge], select(forward, carried, subtract_mod(0, carried, d)), d
            )
            here_x, here_y = next_x, next_y
        self.clear(here_x, here_y)

    cdef void clear(self, int x, int y) noexcept nogil:
        """Zero a plaquette, and its copies in the margin."""
        cdef int size = self.size, margin = self.margin
        cdef int copy_x, copy_y
        if margin <= x < size - margin and margin <= y < size - margin:
            self.grid[y * self.stride + x] = 0
            return
        copy_y = y - size if y >= size - margin else y
        while copy_y < size + margin:
            copy_x = x - size if x >= size - margin else x
            while copy_x < size + margin:
                self.grid[copy_y * self.stride + copy_x] = 0
                copy_x += size
            copy_y += size

    def apply(self, const value_t[::1] syndrome):
        """Return the syndrome that is left, and the correction made."""
        cdef int area = self.size * self.size
        self.run(&syndrome[0])
        return np.array(<value_t[:area]>self.remaining), np.array(<value_t[:2 * area]>self.moved)
