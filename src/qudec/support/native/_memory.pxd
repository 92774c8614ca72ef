cdef class Workspace:
    cdef list blocks
    cdef void* allocate(self, size_t count, size_t item_size) except NULL
    cdef void* hold(self, values, dtype) except NULL
