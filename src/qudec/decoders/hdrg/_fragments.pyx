"""The first pass of nearest-neighbour clustering, shared by HDRG and percolation.

In raster order each charged plaquette joins its left neighbour, else the one above, else starts a
fragment. That needs no search and no branch, and leaves few contacts for union-find to settle.
"""

from libc.string cimport memset

from qudec.support.native._modular cimport add_mod, select, value_t


cdef class Fragments(Workspace):
    def __init__(self, int size, int dimension):
        cdef int area = size * size
        self.size = size
        self.dimension = dimension
        self.stride = size + 1
        self.grid = <int*>self.allocate(self.stride * self.stride, sizeof(int)) + self.stride + 1
        self.charge = <int*>self.allocate(area + 2, sizeof(int))
        self.parent = <int*>self.allocate(area + 2, sizeof(int))
        self.places = <int*>self.allocate(area + 1, sizeof(int))
        self.contacts = <Pair*>self.allocate(area + 2 * size + 1, sizeof(Pair))

    cdef void label(self, const value_t* syndrome) noexcept nogil:
        cdef int size = self.size, d = self.dimension
        cdef int* charge = self.charge
        cdef int* places = self.places
        cdef Pair* contacts = self.contacts
        cdef int* row
        cdef int* row_above
        cdef Py_ssize_t x, index, row_start, num_places = 0, num_contacts = 0
        cdef int y, place, left, above, fragment, unused = 1
        for y in range(size):
            row = self.grid + y * self.stride
            row_above = row - self.stride
            memset(row, 0, size * sizeof(int))
            row_start = num_places
            place = place_of(0, y)
            for x in range(size):
                places[num_places] = place + x
                num_places += syndrome[x] != 0
            for index in range(row_start, num_places):
                place = places[index]
                x = x_of(place)
                left, above = row[x - 1], row_above[x]
                fragment = select(left != 0, left, select(above != 0, above, unused))
                charge[unused] = 0
                unused += fragment == unused
                row[x] = fragment
                charge[fragment] = add_mod(charge[fragment], syndrome[x], d)
                contacts[num_contacts] = Pair(place - place_of(0, 1), place)
                num_contacts += (above != 0) & (above != fragment)
            syndrome += size
        self.count = unused - 1
        self.num_places = num_places
        self.num_contacts = num_contacts
        cdef int* parent = self.parent
        for index in range(unused):
            parent[index] = index

    cdef void add_seam_contacts(self) noexcept nogil:
        """Append the neighbours across the two seams, each from coordinate L−1 to 0."""
        cdef int step, axis, last = self.size - 1
        cdef Pair pair
        for axis in range(2):
            for step in range(self.size):
                if axis == 0:
                    pair = Pair(place_of(last, step), place_of(0, step))
                else:
                    pair = Pair(place_of(step, last), place_of(step, 0))
                self.contacts[self.num_contacts] = pair
                self.num_contacts += (
                    (fragment_at(self, pair.first) != 0) & (fragment_at(self, pair.second) != 0)
                )
