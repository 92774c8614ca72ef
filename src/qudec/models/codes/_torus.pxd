from qudec.support.native._modular cimport value_t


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


# The sides of a plaquette. Its edges leave by the odd ones, and side ^ 1 is the opposite side.
cdef enum:
    WEST = 0  # towards x − 1
    EAST = 1
    NORTH = 2  # towards y − 1
    SOUTH = 3
    SIDES = 4


cdef inline void write_neighbours(int size, int* neighbours) noexcept nogil:
    """Fill neighbours[SIDES·u + side] for every plaquette u."""
    cdef int x, y
    for y in range(size):
        for x in range(size):
            neighbours[WEST] = y * size + (x or size) - 1
            neighbours[EAST] = y * size + (x + 1) % size
            neighbours[NORTH] = ((y or size) - 1) * size + x
            neighbours[SOUTH] = (y + 1) % size * size + x
            neighbours += SIDES


cdef inline int edge_between(int u, int neighbour, int side, int area) noexcept nogil:
    return (u if side & 1 else neighbour) + (area if side >= NORTH else 0)
