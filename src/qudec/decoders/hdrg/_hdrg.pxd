from qudec.support.native._modular cimport value_t
from qudec.decoders.hdrg._far_pairs cimport FarPairs
from qudec.decoders.hdrg._fragments cimport Fragments, Pair
from qudec.decoders._kernel cimport Kernel

ctypedef struct Link:
    Pair places
    Pair fragments
    int flow  # the charge moved from the first place to the second

ctypedef struct Junction:
    int degree
    int link_xor  # of the links still attached: at degree 1, the last link itself


cdef class HdrgKernel(Kernel):
    cdef Fragments fragments
    cdef FarPairs far_pairs
    cdef int* total  # by root: the cluster's charge
    cdef int* live  # the places in charged clusters, in raster order
    cdef int* wrapped  # coordinates a little outside 0 … L−1, taken round the torus
    cdef int* leaves
    cdef Pair* candidates
    cdef Link* links  # from 1; link 0 leads nowhere
    cdef Junction* junctions
    cdef value_t* unmoved
    cdef int num_live, num_links

    cdef void cluster(self, const value_t* syndrome) noexcept nogil
    cdef void join(self, const Pair* pairs, int count) noexcept nogil
    cdef void keep_charged(self, const int* places, int count) noexcept nogil
    cdef void join_ring(self, int r, int s) noexcept nogil
    cdef int join_far(self, int settled) noexcept nogil
    cdef void find_flows(self) noexcept nogil
    cdef void move_along_link(self, const Link* link, value_t* correction) noexcept nogil
