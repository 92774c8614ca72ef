"""The initialization step, then HDRG on the charge that it leaves."""

from qudec.support.native._modular cimport subtract_values, value_t
from qudec.models.codes._torus cimport class_index
from qudec.decoders.hdrg._hdrg cimport HdrgKernel
from qudec.decoders.enhanced_hdrg._initialization cimport Initializer


cdef class EnhancedHdrgKernel(HdrgKernel):
    cdef Initializer initializer

    def __init__(self, int size, int dimension, Initializer initializer not None):
        HdrgKernel.__init__(self, size, dimension)
        self.initializer = initializer

    cdef void decode(self, const value_t* syndrome, value_t* correction) noexcept nogil:
        cdef const value_t* moved = self.initializer.moved
        cdef value_t d = self.dimension
        cdef Py_ssize_t edge
        self.initializer.run(syndrome)
        HdrgKernel.decode(self, self.initializer.remaining, correction)
        for edge in range(2 * self.area):
            correction[edge] = subtract_values(correction[edge], d - moved[edge], d)

    cdef int classify(self, const value_t* syndrome) noexcept nogil:
        cdef int d = self.dimension
        self.initializer.run(syndrome)
        cdef int first = class_index(self.initializer.moved, self.size, d)
        cdef int second = HdrgKernel.classify(self, self.initializer.remaining)
        return (first // d + second // d) % d * d + (first % d + second % d) % d
