"""The gap: the least cost of a loop that changes an observable, where clusters cost nothing.

The boundary is one node, so a path between two boundaries is such a loop too. A search from a node
finds the shortest loop through it, as an edge whose ends were reached at odds with its effect.
"""

from libc.math cimport INFINITY, ceil
from libc.stdint cimport int16_t, uint8_t, uint32_t, uint64_t

from qudec.decoders.belief_cluster.clustering._growth cimport Exit, Growth
from qudec.support.native._heap cimport heap_pop, heap_push
from qudec.support.native._modular cimport add_mod, subtract_mod

import numpy as np

from qudec.decoders.belief_cluster.clustering.graphs import UNITS_PER_NAT

cdef enum:
    FAR = 1 << 29
    AVOIDED = 2  # as `is_settled`: no search enters this node


cdef inline int length_of(Gap self, int edge) noexcept nogil:
    if self.is_merged[edge]:
        return 0
    cdef const int16_t* table = self.growth.weights.table
    cdef size_t gain, d = self.growth.dimension, stride = self.growth.weights.stride
    cdef int least = FAR if table else self.growth.weights.lightest(edge)
    for gain in range(1, d if table else 0):
        least = min(least, table[(edge * d + gain) * stride])
    return least >> self.growth.is_spoke[edge]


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
            if visits[exit.beyond].is_settled == AVOIDED:
                continue
            distance = visits[node].distance + length_of(self, exit.half_edge >> 1)
            if distance >= best or (2 * distance >= best and visits[exit.beyond].distance == FAR):
                continue
            effect = self.effects[observable, exit.half_edge >> 1]
            effect = subtract_mod(0, effect, d) if exit.half_edge & 1 else effect
            height = add_mod(visits[node].height, effect, d)
            if visits[exit.beyond].distance == FAR:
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
        self.growth, self.unit = growth, 1 / UNITS_PER_NAT
        effects = graph.loops[1]
        self.effects = np.ascontiguousarray(effects.T, dtype=np.intc)
        # Every such loop has an edge with an effect, and so passes its head.
        edge, observable = np.nonzero(effects * ~np.isin(graph.heads, graph.avoided)[:, None])
        searches = np.unique(np.column_stack([observable, graph.heads[edge]]), axis=0)
        self.searches = np.ascontiguousarray(searches, dtype=np.intc)
        self.is_merged = <uint8_t*>self.allocate(len(graph.tails), 1)
        self.visits = <Visit*>self.allocate(count, sizeof(Visit))
        self.reached = <int*>self.allocate(count, sizeof(int))
        self.queue.keys = <uint64_t*>self.allocate(len(graph.ends) + 2, sizeof(uint64_t))
        for node in range(count):
            self.visits[node].distance = FAR
        for node in graph.avoided:
            self.visits[node].is_settled = AVOIDED

    def of_quiet_shot(self):
        return self.measure(INFINITY)

    cdef double measure(self, double enough) noexcept nogil:
        """The gap of the shot that growth has just finished, as a natural logarithm of odds.

        Any gap of at least `enough` counts as infinite, which saves most of the search.
        """
        cdef int index, limit = <int>ceil(min(enough / self.unit, FAR)), best = limit
        for index in self.growth.merged[:self.growth.num_merged]:
            self.is_merged[index] = True
        for index in range(self.searches.shape[0]):
            best = shortest_loop(self, self.searches[index, 0], self.searches[index, 1], best)
        for index in self.growth.merged[:self.growth.num_merged]:
            self.is_merged[index] = False
        return INFINITY if best == limit else best * self.unit
