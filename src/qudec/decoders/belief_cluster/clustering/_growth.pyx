"""Grows clusters round unexplained charge on any graph, at a cost that follows the charge.

The smallest charged cluster grows alone, until it meets charge or has doubled. Its charge is fixed
meanwhile, so its costs are exact. The boundary is one node, which absorbs any charge.
"""

from libc.math cimport sqrtf
from libc.stdint cimport INT32_MAX, int16_t, int32_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memset

from qudec.models._shots cimport Event, Shots
from qudec.support.native._barrett cimport modulus_of, multiply_add
from qudec.support.native._heap cimport heap_pop, heap_push
from qudec.support.native._modular cimport add_mod, select, subtract_mod, value_t
from qudec.support.native._union_find cimport root_among

import numpy as np

cdef enum:
    MOST_RADIUS = 1 << 20  # above any cost
    START_TIME = 4 * MOST_RADIUS  # an edge that is overpaid arrives before the start
    LAST_TIME = 1 << 30
    BOUNDARY_COUNT = 1 << 30  # so that the boundary is the root of its cluster


cdef class Weights(Workspace):
    """The odds against changing an edge's likeliest value, as 256·log₂."""

    cdef int weight(self, int edge, int gain) noexcept nogil:
        return 0

    cdef int lightest(self, int edge) noexcept nogil:
        """The least weight over all gains. Like `weight`, it is asked only without a `table`."""
        return 0


cdef class FixedWeights(Weights):
    """The same for every shot and every gain."""

    cdef const int* by_edge

    def __init__(self, weights):
        self.by_edge = <int*>self.hold(weights, np.intc)

    cdef int weight(self, int edge, int gain) noexcept nogil:
        return self.by_edge[edge]

    cdef int lightest(self, int edge) noexcept nogil:
        return self.by_edge[edge]


cdef class ValueWeights(FixedWeights):
    """The same for every shot, but not for every gain. `weights` has shape (edges, d)."""

    def __init__(self, weights):
        FixedWeights.__init__(self, weights[:, 1:].min(axis=1))
        self.table, self.stride = <int16_t*>self.hold(weights, np.int16), 1


cdef inline int crossing_cost(int weight) noexcept nogil:
    """The power 1.5 favours several doubtful edges over one sure edge."""
    return <int>(weight * sqrtf(weight)) >> 3


cdef inline int cost_of(Growth self, const Exit* exit, int charge) noexcept nogil:
    """Of `charge` leaving by an exit."""
    if self.fixed_costs:
        return exit.cost
    cdef int weight, edge = exit.half_edge >> 1
    if self.is_changed and not self.is_changed[edge]:
        return exit.cost
    cdef int gain = select(exit.half_edge & 1, self.dimension - charge, charge)
    cdef const int16_t* table = self.weights.table
    if table:
        weight = table[(<size_t>edge * self.dimension + gain) * self.weights.stride]
    else:
        weight = self.weights.weight(edge, gain)
    return crossing_cost(weight >> self.is_spoke[edge])


cdef inline void touch(Growth self, int node) noexcept nogil:
    self.touched[self.num_touched] = node
    self.num_touched += 1 - self.nodes[node].is_touched
    self.nodes[node].is_touched = 1


cdef void add_effect(Growth self, int edge, int value) noexcept nogil:
    """Add to the observables what this value on an edge does."""
    cdef int index, label = self.labels[edge]
    cdef value_t* observable
    for index in range(self.effect_starts[label], self.effect_starts[label + 1]):
        observable = self.observables + self.effect_observables[index]
        observable[0] = multiply_add(value, self.effects[index], observable[0], self.modulus)


cdef inline void add_to_correction(Growth self, int edge, int value) noexcept nogil:
    self.corrected[self.num_corrected] = edge
    self.num_corrected += (self.values[edge] == 0) & (value != 0)
    self.values[edge] = add_mod(self.values[edge], value, self.dimension)
    if self.labels[edge]:
        add_effect(self, edge, value)


cdef inline int merge(Growth self, int half_edge, int first, int second) noexcept nogil:
    cdef Node* nodes = self.nodes
    cdef int near = self.ends[half_edge], far = self.ends[half_edge ^ 1]
    touch(self, far)
    if nodes[first].count < nodes[second].count:
        first, second = second, first
    nodes[second].parent = first
    if first != self.boundary:
        nodes[first].count += nodes[second].count
        nodes[first].charge = add_mod(nodes[first].charge, nodes[second].charge, self.dimension)
        nodes[first].next, nodes[second].next = nodes[second].next, nodes[first].next
    nodes[near].tree_half_edges ^= half_edge
    nodes[near].tree_degree += 1
    nodes[far].tree_half_edges ^= half_edge ^ 1
    nodes[far].tree_degree += 1
    self.merged[self.num_merged] = half_edge >> 1
    self.num_merged += 1
    return first


cdef inline void requeue(Growth self, int root) noexcept nogil:
    if self.nodes[root].charge:
        heap_push(&self.waiting, <uint64_t>self.nodes[root].count << 32 | root)


cdef inline void grow_lone(Growth self, int node) noexcept nogil:
    """A cluster of one node has doubled at its first edge, so it needs no queue."""
    cdef Node* nodes = self.nodes
    cdef const Exit* exit
    cdef int index, charge = nodes[node].charge
    cdef uint64_t arrival, first = <uint64_t>INT32_MAX << 32
    for index in range(self.exit_starts[node], self.exit_starts[node + 1]):
        exit = self.exits + index
        arrival = START_TIME + cost_of(self, exit, charge) - nodes[exit.beyond].radius
        first = min(first, arrival << 32 | exit.half_edge)
    if first >> 32 == INT32_MAX:
        return
    cdef int half_edge = <uint32_t>first
    nodes[node].radius = max(<int>(first >> 32) - START_TIME, 0)
    cdef int other = root_among(nodes, sizeof(Node), self.ends[half_edge ^ 1])
    requeue(self, merge(self, half_edge, node, other))


cdef void open_exits(Growth self, int part, int root, int now) noexcept nogil:
    """Queue the edges out of cluster `part`, at the costs of the charge of cluster `root`."""
    cdef Node* nodes = self.nodes
    cdef const Exit* exit
    cdef int index, node, other, arrival, previous = part, charge = nodes[root].charge
    cdef bint leads_out
    while True:
        node = nodes[previous].next
        leads_out = False
        for index in range(self.exit_starts[node], self.exit_starts[node + 1]):
            exit = self.exits + index
            other = root_among(nodes, sizeof(Node), exit.beyond)
            if other == part or other == root:
                continue
            leads_out = True
            arrival = (
                now + cost_of(self, exit, charge) - nodes[node].radius - nodes[exit.beyond].radius
            )
            if arrival <= self.deadline:
                heap_push(&self.frontier, <uint64_t>arrival << 32 | exit.half_edge)
                if nodes[other].charge or other == self.boundary:
                    self.deadline = arrival
        nodes[node].radius -= now  # the time at which growth stops is added then
        self.opened[self.num_opened] = node
        self.num_opened += 1
        if node == part:
            return
        if leads_out:
            previous = node
        else:
            nodes[previous].next = nodes[node].next


cdef void grow(Growth self, int root) noexcept nogil:
    cdef Node* nodes = self.nodes
    cdef int half_edge, other, index, now = START_TIME, doubled = 2 * nodes[root].count
    cdef uint64_t key
    cdef bint done = False
    self.frontier.count = self.num_opened = 0
    self.deadline = INT32_MAX
    open_exits(self, root, root, now)
    while not done and self.frontier.count:
        key = heap_pop(&self.frontier)
        half_edge = <uint32_t>key
        other = root_among(nodes, sizeof(Node), self.ends[half_edge ^ 1])
        if other == root:
            continue
        now = max(now, <int>(key >> 32))
        done = (
            nodes[other].charge != 0
            or nodes[root].count + nodes[other].count >= doubled
            or now > LAST_TIME
        )
        if not done:
            open_exits(self, other, root, now)
        root = merge(self, half_edge, root, other)
    for index in range(self.num_opened):
        other = self.opened[index]
        nodes[other].radius = min(nodes[other].radius + now, <int>MOST_RADIUS)
    if done:  # or else it fills its component, and nothing can take its charge
        requeue(self, root)


cdef void drain_trees(Growth self) noexcept nogil:
    """The merging edges form a tree in each cluster: pass each leaf's charge inwards."""
    cdef Node* nodes = self.nodes
    cdef int index, node, inner, half_edge, charge, d = self.dimension
    for index in range(self.num_touched):
        node = self.touched[index]
        while nodes[node].tree_degree == 1 and node != self.boundary:
            half_edge, charge = nodes[node].tree_half_edges, nodes[node].unexplained
            inner = self.ends[half_edge ^ 1]
            add_to_correction(
                self, half_edge >> 1, select(half_edge & 1, subtract_mod(0, charge, d), charge)
            )
            nodes[inner].unexplained = add_mod(nodes[inner].unexplained, charge, d)
            nodes[node].tree_degree = 0
            nodes[inner].tree_degree -= 1
            nodes[inner].tree_half_edges ^= half_edge ^ 1
            node = inner


cdef class Growth(Workspace):
    """For each shot: `start`, any number of `add_charge` and `apply`, and then `finish`."""

    def __init__(self, graph, Weights weights not None):
        cdef Py_ssize_t index, edge, count = graph.boundary + 1
        self.weights = weights
        self.dimension, self.boundary = graph.dimension, graph.boundary
        self.modulus = modulus_of(self.dimension)
        self.num_observables = graph.effects.shape[1]
        self.ends = <int*>self.hold(graph.ends, np.intc)
        self.labels = <int*>self.hold(graph.labels, np.intc)
        self.is_spoke = <uint8_t*>self.hold(graph.is_spoke, np.uint8)
        self.effect_starts = <int*>self.hold(graph.effects.indptr, np.intc)
        self.effect_observables = <int*>self.hold(graph.effects.indices, np.intc)
        self.effects = <int*>self.hold(graph.effects.data, np.intc)

        starts, half_edges = graph.exits
        self.exit_starts = <int*>self.hold(starts, np.intc)
        cdef Exit* exits = <Exit*>self.hold(
            np.column_stack([graph.ends[half_edges ^ 1], half_edges, 0 * half_edges]), np.intc
        )
        self.exits = exits
        self.fixed_costs, self.is_changed = type(weights) is FixedWeights, weights.is_changed
        for index in range(len(half_edges) if self.fixed_costs or self.is_changed else 0):
            edge = exits[index].half_edge >> 1
            exits[index].cost = crossing_cost(weights.weight(edge, 1) >> self.is_spoke[edge])

        self.nodes = <Node*>self.allocate(count, sizeof(Node))
        self.touched = <int*>self.allocate(count + 1, sizeof(int))
        self.opened = <int*>self.allocate(count, sizeof(int))
        self.merged = <int*>self.allocate(count, sizeof(int))
        self.values = <value_t*>self.allocate(len(graph.tails), sizeof(value_t))
        self.corrected = <int*>self.allocate(len(graph.tails) + 1, sizeof(int))
        self.waiting.keys = <uint64_t*>self.allocate(count + 1, sizeof(uint64_t))
        self.frontier.keys = <uint64_t*>self.allocate(len(half_edges) + 1, sizeof(uint64_t))
        for index in range(count):
            self.touched[index] = index
        self.num_touched = count

    cdef void start(self, value_t* observables) noexcept nogil:
        """Forget the last shot. The prediction for this one will be in `observables`."""
        cdef int index, node
        for index in range(self.num_touched):
            node = self.touched[index]
            self.nodes[node] = Node(node, 0, 1, node, 0, 0, 0, 0, 0)
        self.nodes[self.boundary].count = BOUNDARY_COUNT
        for index in range(self.num_corrected):
            self.values[self.corrected[index]] = 0
        self.num_touched = self.num_merged = self.num_corrected = 0
        self.observables = observables
        memset(observables, 0, self.num_observables * sizeof(value_t))

    cdef void add_charge(self, int node, int charge) noexcept nogil:
        """Charge on a node without edges bears on no observable, and is left out."""
        if self.exit_starts[node] != self.exit_starts[node + 1] and node != self.boundary:
            touch(self, node)
            charge = add_mod(self.nodes[node].charge, charge, self.dimension)
            self.nodes[node].charge = self.nodes[node].unexplained = charge

    cdef void add_shot(self, Shots shots, int shot, const int32_t* scales) noexcept nogil:
        """A detector's charge is its value times its scale."""
        cdef Py_ssize_t index
        cdef Event event
        for index in range(shots.starts[shot], shots.starts[shot + 1]):
            event = shots.events[index]
            self.add_charge(
                event.detector, multiply_add(event.charge, scales[event.detector], 0, self.modulus)
            )

    cdef void apply(self, int edge, int value) noexcept nogil:
        """Take it that an edge has this value, which explains some charge. Once for an edge."""
        self.add_charge(self.ends[2 * edge], subtract_mod(0, value, self.dimension))
        self.add_charge(self.ends[2 * edge + 1], value)
        add_to_correction(self, edge, value)

    cdef void finish(self) noexcept nogil:
        cdef Node* nodes = self.nodes
        cdef uint64_t key
        cdef int index, node, charged = self.num_touched
        for index in range(charged):
            node = self.touched[index]
            if nodes[node].charge and nodes[node].count == 1 and nodes[node].parent == node:
                grow_lone(self, node)
        while self.waiting.count:
            key = heap_pop(&self.waiting)
            node = <uint32_t>key
            if nodes[node].parent == node and nodes[node].count == <int>(key >> 32):
                grow(self, node)
        drain_trees(self)
