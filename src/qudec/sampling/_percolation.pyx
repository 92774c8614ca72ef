"""Whether a nearest-neighbour cluster of charged plaquettes winds round the torus."""

from qudec.support.native._modular cimport value_t
from qudec.decoders.hdrg._fragments cimport Fragments, Pair, fragment_at, y_of
from qudec.support.native._union_find cimport root_of
from qudec.decoders.enhanced_hdrg._initialization cimport Initializer
from qudec.sampling._loop cimport MeasureKernel

# Turns round the torus as one number: those along y count this much each.
cdef int TURN_ALONG_Y = 1 << 16


cdef class PercolationKernel(MeasureKernel):
    """Joins clusters on the cut-open lattice, then glues the seams while counting turns."""

    cdef Fragments fragments
    cdef Initializer initializer
    cdef int* glued_to  # by cluster: a second forest, for the seams
    cdef int* turns  # by cluster: the turns from it to `glued_to`

    def __init__(self, int size, int dimension, Initializer initializer):
        self.size = size
        self.dimension = dimension
        self.fragments = Fragments(size, dimension)
        self.initializer = initializer
        self.glued_to = <int*>self.allocate(size * size + 1, sizeof(int))
        self.turns = <int*>self.allocate(size * size + 1, sizeof(int))

    cdef bint holds(self, const value_t* syndrome) noexcept nogil:
        if self.initializer is not None:
            self.initializer.run(syndrome)
            syndrome = self.initializer.remaining
        self.fragments.label(syndrome)
        cdef int inner_contacts = self.fragments.num_contacts
        self.fragments.add_seam_contacts()

        cdef const Pair* contacts = self.fragments.contacts
        cdef int index, first, second, turns, first_turns, second_turns
        for index in range(self.fragments.num_contacts):
            first = self.cluster_at(contacts[index].first)
            second = self.cluster_at(contacts[index].second)
            if index < inner_contacts:
                self.fragments.parent[max(first, second)] = min(first, second)
            else:
                self.glued_to[first], self.glued_to[second] = first, second

        for index in range(inner_contacts, self.fragments.num_contacts):
            first = self.glued_root(self.cluster_at(contacts[index].first), &first_turns)
            second = self.glued_root(self.cluster_at(contacts[index].second), &second_turns)
            turns = 1
            if y_of(contacts[index].first) != y_of(contacts[index].second):
                turns = TURN_ALONG_Y
            turns += second_turns - first_turns
            if first != second:
                self.glued_to[first], self.turns[first] = second, turns
            elif turns != 0:
                return True
        return False

    cdef inline int cluster_at(self, int place) noexcept nogil:
        return root_of(self.fragments.parent, fragment_at(self.fragments, place))

    cdef inline int glued_root(self, int cluster, int* turns) noexcept nogil:
        cdef int root = cluster
        turns[0] = 0
        while self.glued_to[root] != root:
            turns[0] += self.turns[root]
            root = self.glued_to[root]
        self.glued_to[cluster], self.turns[cluster] = root, turns[0]
        return root
