cdef extern from "_lanes.h" nogil:
    enum:
        LANES
        MAX_DENSE_DIMENSION
    int widest_instruction_set()
