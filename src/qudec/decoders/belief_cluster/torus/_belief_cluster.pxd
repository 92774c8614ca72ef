from libc.stdint cimport int64_t, uint8_t, uint64_t

from qudec.support.native._modular cimport value_t
from qudec.models.codes._torus cimport SIDES
from qudec.decoders.belief_cluster.torus._beliefs cimport TorusBeliefs
from qudec.support.native._heap cimport Heap
from qudec.decoders._kernel cimport Kernel

# Sixteen bytes: on a large lattice growth waits on memory.
ctypedef struct Node:
    int parent  # first, for `root_among`
    int count  # at a root: the plaquettes of its cluster
    int next  # a ring through the root and every member that may lie on the boundary
    value_t charge  # at a root: the cluster's
    uint8_t tree_sides  # a bit for each side that merged two clusters
    uint8_t seam_sides  # a bit for each side that leads round the torus


cdef class BeliefClusterKernel(Kernel):
    cdef TorusBeliefs beliefs
    cdef int strides[1 << SIDES][SIDES]  # to each neighbour, by `seam_sides`
    cdef Node* nodes
    cdef int* progress  # by edge: the cost that clusters on either side have paid
    cdef value_t* unexplained  # the charge that the likeliest values leave
    cdef int* merged  # the plaquettes on the merging edges
    cdef int* opened  # the edges that led out of the growing cluster
    cdef int num_merged, num_opened
    cdef uint64_t deadline  # the least key in `frontier` of an exit that meets charge
    cdef Heap waiting  # charged clusters: count << 32 | root
    cdef Heap frontier  # of the growing cluster: time of arrival << EXIT_BITS | exit

    cdef inline int beyond(self, size_t exit) noexcept nogil:
        return exit // SIDES + self.strides[self.nodes[exit // SIDES].seam_sides][exit % SIDES]
