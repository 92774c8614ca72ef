from qudec.support.native._memory cimport Workspace
from qudec.support.native._modular cimport value_t

ctypedef struct Offset:
    int dx
    int dy

ctypedef struct Level:
    int num_paths
    int length  # plaquettes on a path
    Offset* offsets  # path by path
    int* shifts  # the same, as distances in the padded grid


cdef class Initializer(Workspace):
    cdef int size, dimension, margin, stride, num_levels
    cdef Level* levels
    cdef value_t* grid  # the syndrome, with wrapped copies of its borders all round
    cdef value_t* remaining  # the syndrome that `run` leaves
    cdef value_t* moved  # the correction that `run` makes

    cdef void run(self, const value_t* syndrome) noexcept nogil
    cdef void search(self, const Level* level) noexcept nogil
    cdef void annihilate(self, int x, int y, const Offset* path, int length) noexcept nogil
    cdef void clear(self, int x, int y) noexcept nogil
