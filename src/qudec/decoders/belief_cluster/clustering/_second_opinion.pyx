"""Keeps the lighter of two corrections, place by place.

Beliefs on a graph with short loops can be sure and wrong, even about a few faults. Growth on the
priors is cruder, but has no such blind spots. Two corrections of one syndrome differ by closed
loops, and each connected set of those can be taken from either.
"""

from libc.stdint cimport int64_t
from libc.string cimport memcmp

from qudec.decoders.belief_cluster.clustering._growth cimport Growth, Weights
from qudec.support._modular cimport subtract_mod, value_t


cdef inline int root_of(int* parents, int node) noexcept nogil:
    while parents[node] != node:
        parents[node] = parents[parents[node]]
        node = parents[node]
    return node


cdef int share_of(Growth growth, Weights weights, int edge) noexcept nogil:
    """Six times an edge's weight in a correction. The spokes of a triangle share one weight."""
    cdef int index, centre = growth.ends[2 * edge + 1], hit = 0
    if not growth.values[edge]:
        return 0
    if not growth.is_spoke[edge]:
        return 6 * weights.signed_weight(edge, growth.values[edge])
    for index in range(growth.exit_starts[centre], growth.exit_starts[centre + 1]):
        hit += growth.values[growth.exits[index].half_edge >> 1] != 0
    return 6 * weights.lightest(edge) // hit


cdef class SecondOpinion(Workspace):
    def __init__(self, graph, Weights weights not None, int margin):
        self.growth, self.weights, self.margin = Growth(graph, weights), weights, margin
        self.observables = <value_t*>self.allocate(self.growth.num_observables, sizeof(value_t))
        self.differing = <int*>self.allocate(len(graph.tails), sizeof(int))
        self.parents = <int*>self.allocate(graph.boundary + 1, sizeof(int))
        self.savings = <int64_t*>self.allocate(graph.boundary + 1, sizeof(int64_t))

    cdef bint agrees(self, Growth first) noexcept nogil:
        cdef size_t size = first.num_observables * sizeof(value_t)
        return not memcmp(first.observables, self.observables, size)

    cdef void improve(self, Growth first) noexcept nogil:
        """Change the correction of `first`. Both growths must have finished the same shot."""
        cdef const int* ends = first.ends
        cdef const value_t* ours = first.values
        cdef const value_t* theirs = self.growth.values
        cdef int index, edge, node, root, count = 0, listed = first.num_corrected
        first.num_corrected = 0  # the list loses its edges at 0, which may be given a value below
        for index in range(listed):
            edge = first.corrected[first.num_corrected] = first.corrected[index]
            first.num_corrected += ours[edge] != 0
            if ours[edge] and (ours[edge] != theirs[edge] or first.is_spoke[edge]):
                self.differing[count] = edge
                count += 1
        for index in range(self.growth.num_corrected):
            edge = self.growth.corrected[index]
            if theirs[edge] and not ours[edge]:
                self.differing[count] = edge
                count += 1

        for index in range(2 * count):
            node = ends[2 * self.differing[index >> 1] + (index & 1)]
            self.parents[node], self.savings[node] = node, 0
        for index in range(count):
            edge = self.differing[index]
            if ends[2 * edge + 1] != first.boundary:
                root = root_of(self.parents, ends[2 * edge])
                self.parents[root] = root_of(self.parents, ends[2 * edge + 1])
        for index in range(count):
            edge = self.differing[index]
            self.savings[root_of(self.parents, ends[2 * edge])] += (
                share_of(first, self.weights, edge) - share_of(self.growth, self.weights, edge)
            )
        for index in range(count):
            edge = self.differing[index]
            if self.savings[root_of(self.parents, ends[2 * edge])] > 6 * self.margin:
                first.correct(edge, subtract_mod(theirs[edge], ours[edge], first.dimension))
