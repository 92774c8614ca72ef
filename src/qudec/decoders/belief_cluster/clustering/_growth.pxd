from libc.stdint cimport int16_t, uint8_t

from qudec.support._barrett cimport Modulus
from qudec.support._heap cimport Heap
from qudec.support._memory cimport Workspace
from qudec.support._modular cimport value_t

ctypedef struct Node:
    int parent
    int radius  # the cost that its clusters have paid towards each of its edges
    int count  # at a root: the nodes of its cluster
    int next  # a ring through the root and every member that may have an edge out of the cluster
    int tree_half_edges  # the XOR of its half-edges onto edges that merged clusters
    int tree_degree
    value_t charge  # at a root: the cluster's
    value_t unexplained
    int is_touched

ctypedef struct Exit:
    int beyond
    int half_edge
    int cost  # under fixed costs


cdef class Weights(Workspace):
    cdef const int16_t* table  # by edge and gain, `stride` apart; NULL if `weight` must be asked
    cdef int stride

    cdef int weight(self, int edge, int gain) noexcept nogil
    cdef int lightest(self, int edge) noexcept nogil


cdef class Growth(Workspace):
    cdef Weights weights
    cdef Modulus modulus
    cdef int dimension, boundary, num_observables
    cdef bint fixed_costs
    cdef const int* exit_starts
    cdef const Exit* exits
    cdef const int* ends
    cdef const int* labels
    cdef const uint8_t* is_spoke
    cdef const int* effect_starts
    cdef const int* effect_observables
    cdef const int* effects
    cdef Node* nodes
    cdef value_t* observables
    cdef int* touched
    cdef int* opened
    cdef int* merged  # the edges that merged clusters
    cdef int num_touched, num_opened, num_merged
    cdef int deadline  # when the growing cluster meets charge, at the latest
    cdef Heap waiting  # charged clusters: count << 32 | root
    cdef Heap frontier  # of the growing cluster: time of arrival << 32 | half-edge

    cdef void start(self, value_t* observables) noexcept nogil
    cdef void add_charge(self, int node, int charge) noexcept nogil
    cdef void apply(self, int edge, int value) noexcept nogil
    cdef void finish(self) noexcept nogil
