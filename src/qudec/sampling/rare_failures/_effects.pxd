cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from qudec.models._shots cimport ShotSampler
from qudec.support.native._barrett cimport Modulus, multiply_add
from qudec.support.native._modular cimport value_t


@cython.final
cdef class Effects(ShotSampler):
    cdef Modulus modulus
    cdef int width
    cdef const int32_t* generators
    cdef const int32_t* heralds
    cdef const int32_t* contact_starts
    cdef const int32_t* contact_targets
    cdef const int32_t* entry_starts
    cdef const int32_t* entry_generators
    cdef const int32_t* coefficients
    cdef const int64_t[::1] starts
    cdef const int32_t[:, ::1] events
    cdef value_t* charges  # by target: all 0 between shots
    cdef uint64_t* touched  # a bit for each target

    cdef inline int64_t place(self, const int32_t* event) noexcept nogil:
        """The number of an event's combination of values, as in a flattened table."""
        cdef int64_t place = 0
        cdef int index
        for index in range(self.generators[event[0]]):
            place = place * self.dimension + event[1 + index]
        return place

    cdef inline void set_values(self, int32_t* event, int fault, int64_t place) noexcept nogil:
        """The inverse of `place`, for an event of this fault."""
        cdef int index
        for index in range(self.generators[fault], 0, -1):
            event[index] = place % self.dimension
            place //= self.dimension

    cdef inline int added(self, const int32_t* event, int contact, int charge) noexcept nogil:
        """A charge, plus what the event puts on the target of one of its contacts."""
        cdef int entry
        for entry in range(self.entry_starts[contact], self.entry_starts[contact + 1]):
            charge = multiply_add(
                event[1 + self.entry_generators[entry]], self.coefficients[entry], charge,
                self.modulus,
            )
        return charge
