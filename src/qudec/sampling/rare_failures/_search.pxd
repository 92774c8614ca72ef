cdef inline Py_ssize_t first_above(
    const double* rising, Py_ssize_t low, Py_ssize_t high, double value
) noexcept nogil:
    """The first index from `low` whose number exceeds the value, or else `high`."""
    cdef Py_ssize_t middle
    while low < high:
        middle = (low + high) >> 1
        if rising[middle] > value:
            high = middle
        else:
            low = middle + 1
    return low
