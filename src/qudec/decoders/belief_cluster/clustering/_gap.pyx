"""The gap: the least cost of a loop that changes an observable, where clusters cost nothing.

The boundary is one node, so a path between two boundaries is such a loop too. A search from a node
finds the shortest loop through it, as an edge whose ends were reached at odds with its effect.
"""

from libc.math cimport INFINITY, M_LN2
from libc.stdint cimport uint32_t, uint64_t

from qudec.decoders.belief_cluster.clustering._growth cimport Exit, Growth
from qudec.support._heap cimport heap_pop, heap_push
from qudec.support._modular cimport add_mod, subtract_mod

import numpy as np

cdef enum:
    FAR = 1 << 29
    UNKNOWN = -1


cdef inline int length_of(Gap self, int edge) noexcept nogil:
    if self.lengths[edge] == UNKNOWN:
        self.lengths[edge] = self.growth.weights.lightest(edge) >> self.growth.is_spoke[edge]
    return self.lengths[edge]


cdef int shortest_loop(Gap self, int observable, int root, int best) noexcept nogil:
    """The length of the shortest loop through `root`, or `best` if none is shorter."""
    cdef Visit* visits = self.visits
    cdef const Exit* exit
    cdef int index, node, effect, height, distance, count = 1, d = self.growth.dimension
    self.queue.count = 0
    visits[root], self.reached[0] = Visit(0, 0, False), root
    heap_push(&self.queue, root)
    while self.queue.count:
        node = <uint32_t>heap_pop(&self.queue)
        if 2 * visits[node].distance >= best:
            break
        if visits[node].is_settled:
            continue
        visits[node].is_settled = True
        for index in range(self.growth.exit_starts[node], self.growth.exit_starts[node + 1]):
            exit = self.growth.exits + index
            effect = self.effects[observable, exit.half_edge >> 1]
            effect = subtract_mod(0, effect, d) if exit.half_edge & 1 else effect
            height = add_mod(visits[node].height, effect, d)
            distance = visits[node].distance + length_of(self, exit.half_edge >> 1)
            if visits[exit.beyond].distance == FAR:
                if distance >= FAR:
                    continue
                self.reached[count] = exit.beyond
                count += 1
            elif visits[exit.beyond].height != height:
                best = min(best, distance + visits[exit.beyond].distance)
            if distance < visits[exit.beyond].distance:
                visits[exit.beyond] = Visit(distance, height, False)
                heap_push(&self.queue, <uint64_t>distance << 32 | exit.beyond)
    for index in range(count):
        visits[self.reached[index]] = Visit(FAR, 0, False)
    return best


cdef class Gap(Workspace):
    def __init__(self, graph, Growth growth not None):
        cdef int node, count = graph.boundary + 1
        self.growth = growth
        effects = graph.loops[1]
        self.effects = np.ascontiguousarray(effects.T, dtype=np.intc)
        # Every such loop has an edge with an effect, and so passes its head.
        edge, observable = np.nonzero(effects)
        searches = np.unique(np.column_stack([observable, graph.heads[edge]]), axis=0)
        self.searches = np.ascontiguousarray(searches, dtype=np.intc)
        self.lengths = <int*>self.allocate(len(graph.tails), sizeof(int))
        self.visits = <Visit*>self.allocate(count, sizeof(Visit))
        self.reached = <int*>self.allocate(count, sizeof(int))
        self.queue.keys = <uint64_t*>self.allocate(len(graph.ends) + 2, sizeof(uint64_t))
        for node in range(count):
            self.visits[node].distance = FAR

    cdef double measure(self) noexcept nogil:
        """The gap of the shot that growth has just finished, as a natural logarithm of odds."""
        cdef int index, best = FAR
        for index in range(self.effects.shape[1]):
            self.lengths[index] = UNKNOWN
        for index in range(self.growth.num_merged):
            self.lengths[self.growth.merged[index]] = 0
        for index in range(self.searches.shape[0]):
            best = shortest_loop(self, self.searches[index, 0], self.searches[index, 1], best)
        return INFINITY if best == FAR else best * M_LN2 / 256
