# Arithmetic mod d without division or branches. Arguments lie in 0 … d−1.

from libc.stdint cimport int16_t

ctypedef int16_t value_t


cdef inline int add_mod(int a, int b, int d) noexcept nogil:
    cdef int total = a + b - d
    return total + (d & (total >> 31))


cdef inline int subtract_mod(int a, int b, int d) noexcept nogil:
    cdef int difference = a - b
    return difference + (d & (difference >> 31))


cdef inline value_t subtract_values(value_t a, value_t b, value_t d) noexcept nogil:
    # Stays in 16 bits throughout, so that loops over it fill the vector registers.
    cdef value_t difference = a - b
    return difference + (d & (difference >> 15))


cdef inline int select(bint condition, int if_true, int if_false) noexcept nogil:
    # For conditions that follow the random syndrome, on which a branch would mispredict.
    return if_false ^ ((if_true ^ if_false) & -<int>condition)
