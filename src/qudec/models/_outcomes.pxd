from libc.stdint cimport int32_t

from qudec.support.native._memory cimport Workspace
from qudec.support.native._random cimport Generator, next_below, next_uniform

ctypedef struct Choices:
    int generators
    int herald  # a detector, or −1
    int first, last  # in the lists of combinations; −1 if the fault is uniform


cdef class Outcomes(Workspace):
    cdef int dimension
    cdef readonly object chances
    cdef const Choices* choices  # by fault
    cdef const int32_t* combinations  # each a number, whose digits in base d are the values
    cdef const double* cumulative  # the chance of each and of those before it in its table

    cdef inline void draw(self, int fault, Generator* generator, int* values) noexcept nogil:
        """The value of each generator, given that the fault shows."""
        cdef Choices own = self.choices[fault]
        cdef int index, middle, digits, any_value = 0
        cdef double chance
        if own.first < 0:
            while not any_value:
                any_value = own.herald >= 0
                for index in range(own.generators):
                    values[index] = next_below(generator, self.dimension)
                    any_value |= values[index]
            return
        chance = next_uniform(generator)
        while own.first < own.last:
            middle = (own.first + own.last) >> 1
            if chance < self.cumulative[middle]:
                own.last = middle
            else:
                own.first = middle + 1
        digits = self.combinations[own.first]
        for index in range(own.generators - 1, -1, -1):
            values[index] = digits % self.dimension
            digits //= self.dimension
