"""Corrections on the torus from the general kernels of belief propagation and cluster growth."""

from qudec.decoders._kernel cimport Kernel
from qudec.decoders.belief_cluster.clustering._growth cimport Growth
from qudec.decoders.belief_cluster.propagation._beliefs cimport Beliefs
from qudec.models.codes._torus cimport write_syndrome
from qudec.support.native._modular cimport add_mod, subtract_mod, value_t

import numpy as np


cdef class GeneralKernel(Kernel):
    """`graph` has the torus's edges in their order, and its plaquettes in any order.

    `beliefs` takes one shot at a time, and describes each edge's value less its `usual` one.
    """

    cdef Beliefs beliefs
    cdef Growth growth
    cdef int sweeps
    cdef const int* nodes  # by plaquette: its number in the graph
    cdef const value_t* usual  # by edge
    cdef value_t* usual_syndrome

    def __init__(self, int size, graph, Beliefs beliefs not None, usual, int sweeps):
        Kernel.__init__(self, size, beliefs.dimension)
        self.beliefs, self.growth, self.sweeps = beliefs, Growth(graph, beliefs), sweeps
        self.nodes = <int*>self.hold(graph.tails[:self.area], np.intc)
        self.usual = <value_t*>self.hold(usual, np.int16)
        self.usual_syndrome = <value_t*>self.allocate(self.area, sizeof(value_t))
        write_syndrome(self.usual, size, self.dimension, self.usual_syndrome)

    cdef void decode(self, const value_t* syndrome, value_t* correction) noexcept nogil:
        cdef int plaquette, edge, charge, d = self.dimension
        self.growth.start(correction)  # the graph has no observables, so nothing is written
        for plaquette in range(self.area):
            charge = subtract_mod(syndrome[plaquette], self.usual_syndrome[plaquette], d)
            self.beliefs.deficits[self.nodes[plaquette]] = subtract_mod(0, charge, d)
            self.growth.add_charge(self.nodes[plaquette], charge)
        self.beliefs.propagate(self.sweeps)
        self.beliefs.apply_likeliest(0, self.growth)
        self.growth.finish()
        for edge in range(2 * self.area):
            correction[edge] = add_mod(self.usual[edge], self.growth.values[edge], d)
