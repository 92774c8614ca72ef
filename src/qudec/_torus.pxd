from qudec._modular cimport value_t


cdef void write_syndrome(
    const value_t* errors, int size, int dimension, value_t* syndrome
) noexcept nogil
cdef int class_index(const value_t* errors, int size, int dimension) noexcept nogil
cdef void write_representative(
    const value_t* syndrome, int class_index, int size, int dimension, value_t* errors
) noexcept nogil


cdef inline int shortest_step(int start, int end, int size) noexcept nogil:
    """The signed number of steps from one coordinate to another, the short way round."""
    cdef int step = end - start
    return step - size * (2 * step > size) + size * (2 * step < -size)
