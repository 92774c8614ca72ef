"""What every compiled decoder offers to `decode_batch` and to the Monte Carlo loop."""

from libc.stdint cimport int32_t

from qudec.support.native._modular cimport value_t
from qudec.models.codes._torus cimport class_index


cdef class Kernel(Workspace):
    """A decoder with its scratch memory, for one thread. Syndromes must already be checked."""

    def __init__(self, int size, int dimension):
        self.size = size
        self.dimension = dimension
        self.area = size * size
        self.spare_correction = <value_t*>self.allocate(2 * self.area, sizeof(value_t))

    cdef void decode(self, const value_t* syndrome, value_t* correction) noexcept nogil:
        """Write every entry of the correction."""

    cdef int classify(self, const value_t* syndrome) noexcept nogil:
        """Return the class index of the correction; override this to skip building it."""
        self.decode(syndrome, self.spare_correction)
        return class_index(self.spare_correction, self.size, self.dimension)

    def decode_into(self, const value_t[:, ::1] syndromes, int32_t[:, ::1] corrections):
        cdef Py_ssize_t shot, edge, shots = syndromes.shape[0]
        cdef value_t* correction = self.spare_correction
        with nogil:
            for shot in range(shots):
                self.decode(&syndromes[shot, 0], correction)
                for edge in range(corrections.shape[1]):
                    corrections[shot, edge] = correction[edge]
