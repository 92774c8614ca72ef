from qudec.support.native._memory cimport Workspace
from qudec.support.native._modular cimport value_t

# A place is a plaquette's coordinates in one word, y << 16 | x.
cdef inline int place_of(int x, int y) noexcept nogil:
    return y << 16 | x


cdef inline int x_of(int place) noexcept nogil:
    return place & 0xFFFF


cdef inline int y_of(int place) noexcept nogil:
    return place >> 16


ctypedef struct Pair:
    int first
    int second


cdef class Fragments(Workspace):
    cdef int size, dimension
    cdef int stride  # of `grid`, which has a border of zeros above and to the left
    cdef int* grid  # each plaquette's fragment, from 1; 0 where there is no charge
    cdef int* charge  # by fragment
    cdef int* parent  # by fragment: a union-find forest whose roots are the lowest members
    cdef int* places  # the charged plaquettes, in raster order
    cdef Pair* contacts  # neighbouring places in different fragments
    cdef int count, num_places, num_contacts

    cdef void label(self, const value_t* syndrome) noexcept nogil
    cdef void add_seam_contacts(self) noexcept nogil


cdef inline int fragment_at(Fragments fragments, int place) noexcept nogil:
    return fragments.grid[y_of(place) * fragments.stride + x_of(place)]
