from libc.stdint cimport int16_t, int32_t, uint8_t

from qudec.models._shots cimport Shots
from qudec.support.native._barrett cimport Modulus
from qudec.support.native._heap cimport Heap
from qudec.support.native._memory cimport Workspace
from qudec.support.native._modular cimport value_t

ctypedef struct Node:
    int parent  # towards the root of its cluster; first, for `root_among`
    int radius  # the cost that its clusters have paid towards each of its edges
    int count  # at a root: the nodes of its cluster
    int next  # a ring through the root and every member that may have an edge out of the cluster
    int tree_half_edges  # the XOR of its half-edges onto edges that merged clusters
    int tree_degree  # how many such edges it has
    value_t charge  # at a root: the cluster's
    value_t unexplained  # its own charge, which the correction has yet to carry away
    int is_touched  # whether the next shot must reset it

ctypedef struct Exit:
    int beyond  # the node at the other end
    int half_edge  # 2e at the tail of edge e, and 2e + 1 at its head
    int cost  # under fixed costs


cdef class Weights(Workspace):
    cdef const int16_t* table  # by edge and gain, `stride` apart; NULL if `weight` must be asked
    cdef int stride
    cdef const uint8_t* is_changed  # by edge; if not NULL, the others keep one fixed weight

    cdef int weight(self, int edge, int gain) noexcept nogil
    cdef int lightest(self, int edge) noexcept nogil


cdef class Growth(Workspace):
    cdef Weights weights
    cdef Modulus modulus
    cdef int dimension, boundary, num_observables
    cdef bint fixed_costs
    cdef const uint8_t* is_changed  # as in Weights
    cdef const int* exit_starts  # by node
    cdef const Exit* exits
    cdef const int* ends  # by half-edge: its node
    cdef const int* labels  # by edge: its row of effects on the observables
    cdef const uint8_t* is_spoke  # by edge: whether it joins a triangle's centre
    cdef const int* effect_starts  # those rows, as a sparse matrix
    cdef const int* effect_observables
    cdef const int* effects
    cdef Node* nodes
    cdef value_t* observables  # the correction's effect on them
    cdef value_t* values  # by edge: the correction
    cdef int* corrected  # the edges that were given a value, though some may be back at 0
    cdef int* touched  # the nodes that the next shot must reset
    cdef int* opened  # the nodes whose exits the growing cluster has queued
    cdef int* merged  # the edges that merged clusters
    cdef int num_touched, num_opened, num_merged, num_corrected
    cdef int deadline  # when the growing cluster meets charge, at the latest
    cdef Heap waiting  # charged clusters: count << 32 | root
    cdef Heap frontier  # of the growing cluster: time of arrival << 32 | half-edge

    cdef void start(self, value_t* observables) noexcept nogil
    cdef void add_charge(self, int node, int charge) noexcept nogil
    cdef void add_shot(self, Shots shots, int shot, const int32_t* scales) noexcept nogil
    cdef void apply(self, int edge, int value) noexcept nogil
    cdef void finish(self) noexcept nogil
