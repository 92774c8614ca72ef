from libc.stdint cimport int64_t, uint8_t

from qudec.decoders.relay._min_sum cimport SparseRows
from qudec.decoders.relay._value_costs cimport ValueCosts
from qudec.support.native._memory cimport Workspace
from qudec.support.native._modular cimport value_t

cdef enum:
    NO_RIVAL = 1 << 30  # in place of a weight: over 1000 as a natural logarithm

ctypedef struct Term:
    int index
    int value

ctypedef struct Terms:  # a sparse vector over Z_d
    Term* terms
    int count


cdef class Solution(Workspace):
    cdef int dimension, num_observables
    cdef bint by_value  # whether the weights are by line and value
    cdef ValueCosts value_costs  # which then owns them
    cdef SparseRows lines, observables  # what a line puts on the detectors and the observables
    cdef const int64_t* weights  # by line
    cdef value_t* values  # by line
    cdef uint8_t* is_listed  # by line
    cdef int* listed  # the lines that have had a value, though some may be back at 0
    cdef int num_listed
    cdef value_t* kept_values  # by line: those of the solution that `keep_lighter` compares with
    cdef int* parents  # by detector: towards the root of its part of the difference of the two
    cdef int64_t* savings  # by root: the kept solution's weight in that part, less this one's
    cdef bint was_lighter  # in some part, at the last comparison
    cdef value_t* changes  # by observable: what one such part does

    cdef void clear(self) noexcept nogil
    cdef void add(self, int line, int value) noexcept nogil
    cdef int64_t keep_lighter(self, Terms* kept, bint has_any) noexcept nogil
    cdef bint changes_class(self, int root) noexcept nogil
    cdef void predict(self, const Terms* kept, value_t* prediction) noexcept nogil
    cdef void write(self, Terms* kept) noexcept nogil
    cdef int64_t heaviest(self) noexcept nogil

    cdef inline int64_t saving(self, int line, int old, int new) noexcept nogil:
        """Of weight, where a line's value changes."""
        cdef size_t first = <size_t>line * self.dimension
        if self.by_value:
            return self.weights[first + old] - self.weights[first + new]
        return self.weights[line] * ((old != 0) - (new != 0))
