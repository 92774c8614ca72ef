"""Apply the likeliest value of each edge, then grow clusters round the charge that is left.

The smallest charged cluster grows alone, until it meets charge or has doubled. Its charge is fixed
meanwhile, so its costs are exact, and no plaquette is rescanned more than log L² times.
An exit is one side of one plaquette: SIDES·u + side.
"""

from libc.math cimport sqrtf
from libc.stdint cimport UINT64_MAX, int64_t, uint32_t, uint64_t
from libc.string cimport memset

from qudec.support.native._modular cimport add_mod, subtract_mod, subtract_values, value_t
from qudec.models.codes._torus cimport SIDES, edge_between, write_neighbours, write_syndrome
from qudec.decoders.belief_cluster.torus._beliefs cimport TorusBeliefs
from qudec.support.native._heap cimport heap_pop, heap_push
from qudec.support.native._union_find cimport root_among

import numpy as np

cdef enum:
    EXIT_BITS = 28
    EXIT_MASK = (1 << EXIT_BITS) - 1
    START_TIME = 1 << 23  # above any cost: an edge that is overpaid arrives before the start


cdef inline int crossing_cost(int weight) noexcept nogil:
    """The power 1.5 favours several doubtful edges over one sure edge."""
    return <int>(weight * sqrtf(weight))


cdef inline int leaving_value(int charge, int side, int d) noexcept nogil:
    """The value that an edge gains when `charge` leaves by it."""
    return charge if side & 1 else subtract_mod(0, charge, d)


cdef inline int merge(BeliefClusterKernel self, int exit, int first, int second) noexcept nogil:
    cdef Node* nodes = self.nodes
    cdef int u = exit // SIDES, side = exit % SIDES, neighbour = self.beyond(exit)
    if nodes[first].count < nodes[second].count:
        first, second = second, first
    nodes[second].parent = first
    nodes[first].count += nodes[second].count
    nodes[first].charge = add_mod(nodes[first].charge, nodes[second].charge, self.dimension)
    nodes[first].next, nodes[second].next = nodes[second].next, nodes[first].next
    nodes[u].tree_sides |= 1 << side
    nodes[neighbour].tree_sides |= 1 << (side ^ 1)
    self.merged[self.num_merged] = u
    self.merged[self.num_merged + 1] = neighbour
    self.num_merged += 2
    return first


cdef inline int cost_of(TorusBeliefs beliefs, int edge, int charge, int side) noexcept nogil:
    cdef int d = beliefs.dimension, gain = leaving_value(charge, side, d)
    return crossing_cost(beliefs.table[<size_t>edge * (d - 1) + gain - 1])


cdef inline void requeue(BeliefClusterKernel self, int root) noexcept nogil:
    if self.nodes[root].charge:
        heap_push(&self.waiting, <uint64_t>self.nodes[root].count << 32 | root)


cdef inline void grow_lone(BeliefClusterKernel self, int u) noexcept nogil:
    """A cluster of one plaquette has doubled at its first edge, so it needs no queue."""
    cdef int edges[SIDES]
    cdef int side, charge = self.nodes[u].charge
    cdef uint64_t arrival, first = UINT64_MAX
    for side in range(SIDES):
        edges[side] = edge_between(u, self.beyond(SIDES * u + side), side, self.area)
        arrival = (
            START_TIME + cost_of(self.beliefs, edges[side], charge, side)
            - self.progress[edges[side]]
        )
        first = min(first, arrival << EXIT_BITS | SIDES * u + side)
    cdef int exit = first & EXIT_MASK, paid = max(<int>(first >> EXIT_BITS) - START_TIME, 0)
    for side in range(SIDES):
        self.progress[edges[side]] += paid
    requeue(self, merge(self, exit, u, root_among(self.nodes, sizeof(Node), self.beyond(exit))))


cdef void open_boundary(BeliefClusterKernel self, int part, int root, int64_t now) noexcept nogil:
    """Queue the edges out of cluster `part`, at the costs of the charge of cluster `root`."""
    cdef Node* nodes = self.nodes
    cdef int u, side, neighbour, other, edge, before, previous = part, charge = nodes[root].charge
    cdef int index, num_found = 0, num_opened = self.num_opened
    cdef uint64_t* found = self.frontier.keys + self.frontier.count
    cdef uint64_t key, deadline = self.deadline
    cdef bint leads_out
    while True:
        u, before = nodes[previous].next, num_opened
        # Which sides lead out is unpredictable, so all four get the same work and no branch.
        for side in range(SIDES):
            neighbour = self.beyond(SIDES * u + side)
            other = root_among(nodes, sizeof(Node), neighbour)
            leads_out = (other != part) & (other != root)
            edge = edge_between(u, neighbour, side, self.area)
            key = now + cost_of(self.beliefs, edge, charge, side) - self.progress[edge]
            key = key << EXIT_BITS | SIDES * u + side
            found[num_found] = key
            num_found += leads_out & (key < deadline)
            deadline = min(deadline, key | <uint64_t>(leads_out & (nodes[other].charge != 0)) - 1)
            # The time at which growth stops is added then. Only the difference need fit an int.
            self.progress[edge] = <uint32_t>self.progress[edge] - <uint32_t>now * leads_out
            self.opened[num_opened] = edge
            num_opened += leads_out
        if u == part:
            break
        if num_opened > before:
            previous = u
        else:
            nodes[previous].next = nodes[u].next
    self.deadline, self.num_opened = deadline, num_opened
    for index in range(num_found):
        if found[index] <= deadline:
            heap_push(&self.frontier, found[index])


cdef void grow(BeliefClusterKernel self, int root) noexcept nogil:
    """Grow a charged cluster until it meets charge or has doubled; then queue it if charged."""
    cdef Node* nodes = self.nodes
    cdef int exit, other, index, edge, doubled = 2 * nodes[root].count
    cdef int64_t now = START_TIME
    cdef uint64_t key
    cdef bint done = False
    self.frontier.count = self.num_opened = 0
    self.deadline = UINT64_MAX
    open_boundary(self, root, root, now)
    while not done and self.frontier.count:
        key = heap_pop(&self.frontier)
        exit = key & EXIT_MASK
        other = root_among(nodes, sizeof(Node), self.beyond(exit))
        if other == root:
            continue
        now = max(now, <int64_t>(key >> EXIT_BITS))
        done = nodes[other].charge or nodes[root].count + nodes[other].count >= doubled
        if not done:
            open_boundary(self, other, root, now)
        root = merge(self, exit, root, other)
    for index in range(self.num_opened):
        edge = self.opened[index]
        self.progress[edge] = <uint32_t>self.progress[edge] + <uint32_t>now
    requeue(self, root)


cdef void drain_trees(BeliefClusterKernel self, value_t* correction) noexcept nogil:
    """The merging edges form a tree in each cluster: pass each leaf's charge inwards."""
    cdef Node* nodes = self.nodes
    cdef int index, u, sides, side, inner, edge, charge, d = self.dimension
    for index in range(self.num_merged):
        u = self.merged[index]
        sides = nodes[u].tree_sides
        while sides and not sides & (sides - 1):
            side = (sides >> 1) - (sides >> 3)  # log₂ of 1, 2, 4 or 8
            inner = self.beyond(SIDES * u + side)
            edge = edge_between(u, inner, side, self.area)
            charge = self.unexplained[u]
            correction[edge] = add_mod(correction[edge], leaving_value(charge, side, d), d)
            self.unexplained[inner] = add_mod(self.unexplained[inner], charge, d)
            nodes[u].tree_sides = 0
            nodes[inner].tree_sides ^= 1 << (side ^ 1)
            u, sides = inner, nodes[inner].tree_sides


cdef class BeliefClusterKernel(Kernel):
    def __init__(self, TorusBeliefs beliefs not None):
        Kernel.__init__(self, beliefs.size, beliefs.dimension)
        self.beliefs = beliefs
        self.nodes = <Node*>self.allocate(self.area, sizeof(Node))
        self.progress = <int*>self.allocate(2 * self.area, sizeof(int))
        self.unexplained = <value_t*>self.allocate(self.area, sizeof(value_t))
        self.opened = <int*>self.allocate(2 * self.area + 1, sizeof(int))
        self.merged = <int*>self.allocate(2 * self.area, sizeof(int))
        self.waiting.keys = <uint64_t*>self.allocate(self.area + 1, sizeof(uint64_t))
        self.frontier.keys = <uint64_t*>self.allocate(2 * self.area + 1, sizeof(uint64_t))

        cdef int[::1] neighbours = np.empty(SIDES * self.area, dtype=np.intc)
        cdef int u, side, stride
        write_neighbours(self.size, &neighbours[0])
        for u in range(self.area):
            for side in range(SIDES):
                stride = neighbours[SIDES * u + side] - u
                self.nodes[u].seam_sides |= ((stride > 0) != side & 1) << side
            for side in range(SIDES):
                self.strides[self.nodes[u].seam_sides][side] = neighbours[SIDES * u + side] - u

    cdef void decode(self, const value_t* syndrome, value_t* correction) noexcept nogil:
        cdef Node* nodes = self.nodes
        cdef value_t* unexplained = self.unexplained
        cdef value_t d = self.dimension
        cdef uint64_t key
        cdef int u, root
        self.beliefs.infer(syndrome, correction)
        write_syndrome(correction, self.size, d, unexplained)
        for u in range(self.area):
            unexplained[u] = subtract_values(syndrome[u], unexplained[u], d)
            nodes[u] = Node(u, 1, u, unexplained[u], 0, nodes[u].seam_sides)
        memset(self.progress, 0, 2 * self.area * sizeof(int))
        self.num_merged = 0

        for u in range(self.area):
            if nodes[u].charge and nodes[u].count == 1 and nodes[u].parent == u:
                grow_lone(self, u)
        while self.waiting.count:
            key = heap_pop(&self.waiting)
            root = key & 0xFFFFFFFFULL
            if nodes[root].parent == root and nodes[root].count == <int>(key >> 32):
                grow(self, root)
        drain_trees(self, correction)
