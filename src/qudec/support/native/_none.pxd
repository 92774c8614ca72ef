cdef enum:
    NONE = -1  # in place of an index
