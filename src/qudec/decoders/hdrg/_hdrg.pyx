"""HDRG: join charges level by level, drop neutral clusters, and move charge along the links."""

from libc.stdint cimport uint64_t
from libc.stdlib cimport abs
from libc.string cimport memcpy, memset

from qudec.support.native._modular cimport add_mod, select, subtract_mod, value_t
from qudec.models.codes._torus cimport shortest_step
from qudec.decoders.hdrg._fragments cimport fragment_at, place_of, x_of, y_of
from qudec.support.native._heap cimport heap_pop
from qudec.support.native._union_find cimport root_of

import numpy as np

cdef enum:
    RING_RADIUS = 3  # levels up to here are scanned ring by ring; sparser ones by FarPairs


cdef inline int seam_crossing(int start, int end, int size) noexcept nogil:
    """+1 if the short way from start to end passes from L−1 to 0, −1 if back, else 0."""
    return (2 * (start - end) > size) - (2 * (end - start) > size)


cdef class HdrgKernel(Kernel):
    def __init__(self, int size, int dimension):
        Kernel.__init__(self, size, dimension)
        self.fragments = Fragments(size, dimension)
        self.far_pairs = FarPairs(size, RING_RADIUS)
        self.total = <int*>self.allocate(self.area + 1, sizeof(int))
        self.live = <int*>self.allocate(self.area + 1, sizeof(int))
        self.leaves = <int*>self.allocate(self.area + 2, sizeof(int))
        self.candidates = <Pair*>self.allocate(4 * self.area + 1, sizeof(Pair))
        self.links = <Link*>self.allocate(self.area + 1, sizeof(Link))
        self.junctions = <Junction*>self.allocate(self.area + 1, sizeof(Junction))
        self.unmoved = <value_t*>self.allocate(self.area, sizeof(value_t))
        self.wrapped = <int*>self.allocate(size + 2 * RING_RADIUS, sizeof(int)) + RING_RADIUS
        cdef int x
        for x in range(-RING_RADIUS, size + RING_RADIUS):
            self.wrapped[x] = (x + RING_RADIUS * size) % size

    cdef void cluster(self, const value_t* syndrome) noexcept nogil:
        cdef int r, s, settled = RING_RADIUS
        self.fragments.label(syndrome)
        self.fragments.add_seam_contacts()
        memcpy(self.total, self.fragments.charge, (self.fragments.count + 1) * sizeof(int))
        self.num_links = 0
        self.join(self.fragments.contacts, self.fragments.num_contacts)
        self.keep_charged(self.fragments.places, self.fragments.num_places)
        for r in range(1, RING_RADIUS + 1):
            for s in range(r == 1, r + 1):
                if self.num_live:
                    self.join_ring(r, s)
        while self.num_live and settled < self.size:
            settled = self.join_far(settled)

    cdef void join(self, const Pair* pairs, int count) noexcept nogil:
        """Merge the clusters of each pair of places, and keep the pairs that merged as links."""
        cdef int* parent = self.fragments.parent
        cdef int* total = self.total
        cdef int index, first, second, low, high, merges
        cdef int d = self.dimension, num_links = self.num_links
        for index in range(count):
            first = fragment_at(self.fragments, pairs[index].first)
            second = fragment_at(self.fragments, pairs[index].second)
            self.links[num_links + 1] = Link(pairs[index], Pair(first, second), 0)
            first, second = root_of(parent, first), root_of(parent, second)
            low, high = min(first, second), max(first, second)
            merges = low != high
            parent[high] = low
            total[low] = add_mod(total[low], total[high] & -merges, d)
            num_links += merges
        self.num_links = num_links

    cdef void keep_charged(self, const int* places, int count) noexcept nogil:
        """End a level: keep the places of charged clusters, and point fragments at their roots."""
        cdef int* parent = self.fragments.parent
        cdef int* live = self.live
        cdef Py_ssize_t index, num_live = 0
        cdef int place, fragment, root
        for index in range(count):
            place = places[index]
            fragment = fragment_at(self.fragments, place)
            # A parent comes earlier in raster order, so it already points at the root.
            root = parent[parent[fragment]]
            parent[fragment] = root
            live[num_live] = place
            num_live += self.total[root] != 0
        self.num_live = num_live

    cdef void join_ring(self, int r, int s) noexcept nogil:
        """Run level (r, s). Half of its ring is enough, since links have no direction."""
        cdef int[4] along_x = [r, -s, s, -r]
        cdef int[4] along_y = [s, r, r, s]
        cdef const int* parent = self.fragments.parent
        cdef const int* wrapped = self.wrapped
        cdef Pair* candidates = self.candidates
        cdef Py_ssize_t index, count = 0
        cdef int offset, place, partner, own, other, offsets = 4 if 0 < s < r else 2
        for index in range(self.num_live):
            place = self.live[index]
            own = parent[fragment_at(self.fragments, place)]
            for offset in range(offsets):
                partner = place_of(
                    wrapped[x_of(place) + along_x[offset]], wrapped[y_of(place) + along_y[offset]]
                )
                other = parent[fragment_at(self.fragments, partner)]
                candidates[count] = Pair(place, partner)
                count += (self.total[other] != 0) & (other != own)
        if count:
            self.join(candidates, count)
            self.keep_charged(self.live, self.num_live)

    cdef int join_far(self, int settled) noexcept nogil:
        """Run the levels beyond Max distance `settled`; return the distance now settled."""
        cdef int* parent = self.fragments.parent
        cdef int count, first, second, links_before = self.num_links
        cdef uint64_t level
        cdef Pair pair
        settled = self.far_pairs.search(self.fragments, self.live, self.num_live, settled)
        while self.far_pairs.by_level.count:
            level = self.far_pairs.by_level.keys[0] >> 32
            count = 0
            # Neutrality counts only between levels, so a level is gathered whole, then joined.
            while self.far_pairs.by_level.count and self.far_pairs.by_level.keys[0] >> 32 == level:
                pair = self.far_pairs.pairs[heap_pop(&self.far_pairs.by_level) & 0xFFFFFFFFULL]
                first = root_of(parent, fragment_at(self.fragments, pair.first))
                second = root_of(parent, fragment_at(self.fragments, pair.second))
                self.candidates[count] = pair
                count += (self.total[first] != 0) & (self.total[second] != 0) & (first != second)
            self.join(self.candidates, count)
        if self.num_links > links_before:
            self.keep_charged(self.live, self.num_live)
        return settled

    cdef void find_flows(self) noexcept nogil:
        """The links form a forest over the fragments: pass each leaf's charge inwards."""
        cdef Junction* junctions = self.junctions
        cdef int* charge = self.fragments.charge
        cdef int* leaves = self.leaves
        cdef Link* link
        cdef int index, leaf, inner, moved, d = self.dimension
        cdef Py_ssize_t done = 0, num_leaves = 0
        memset(junctions, 0, (self.fragments.count + 1) * sizeof(Junction))
        for index in range(1, self.num_links + 1):
            link = &self.links[index]
            junctions[link.fragments.first].degree += 1
            junctions[link.fragments.first].link_xor ^= index
            junctions[link.fragments.second].degree += 1
            junctions[link.fragments.second].link_xor ^= index
        for index in range(1, self.fragments.count + 1):
            leaves[num_leaves] = index
            num_leaves += junctions[index].degree == 1
        while done < num_leaves:
            leaf = leaves[done]
            done += 1
            # The last leaf of a tree has no link and no charge left: link 0 absorbs it.
            index = junctions[leaf].link_xor
            link = &self.links[index]
            inner = select(index != 0, link.fragments.first ^ link.fragments.second ^ leaf, 0)
            moved = charge[leaf]
            link.flow = select(leaf == link.fragments.first, moved, subtract_mod(0, moved, d))
            charge[inner] = add_mod(charge[inner], moved, d)
            junctions[inner].link_xor ^= index
            junctions[inner].degree -= 1
            leaves[num_leaves] = inner
            num_leaves += junctions[inner].degree == 1

    cdef int classify(self, const value_t* syndrome) noexcept nogil:
        # Fragments never cross a seam, so the links alone decide the class.
        cdef long long along_x = 0, along_y = 0
        cdef int index, d = self.dimension
        cdef Link* link
        self.cluster(syndrome)
        self.find_flows()
        for index in range(1, self.num_links + 1):
            link = &self.links[index]
            along_x += link.flow * seam_crossing(
                x_of(link.places.first), x_of(link.places.second), self.size
            )
            along_y += link.flow * seam_crossing(
                y_of(link.places.first), y_of(link.places.second), self.size
            )
        return (along_x % d + d) % d * d + (along_y % d + d) % d

    cdef void decode(self, const value_t* syndrome, value_t* correction) noexcept nogil:
        cdef int size = self.size, area = self.area, d = self.dimension
        cdef int stride = self.fragments.stride
        cdef value_t* unmoved = self.unmoved
        cdef const int* cell
        cdef int index, place, u, has_left, has_above, inner, edge, count = 0
        self.cluster(syndrome)
        self.find_flows()
        memset(correction, 0, 2 * area * sizeof(value_t))
        memcpy(unmoved, syndrome, area * sizeof(value_t))

        for index in range(1, self.num_links + 1):
            self.leaves[count] = index
            count += self.links[index].flow != 0
        for index in range(count):
            self.move_along_link(&self.links[self.leaves[index]], correction)

        # Every fragment is now neutral. Its charge drains to its first plaquette, and cancels.
        for index in range(self.fragments.num_places - 1, -1, -1):
            place = self.fragments.places[index]
            u = y_of(place) * size + x_of(place)
            cell = self.fragments.grid + y_of(place) * stride + x_of(place)
            has_left = (cell - 1)[0] != 0
            has_above = ((cell - stride)[0] != 0) & (has_left ^ 1)
            inner = u - has_left - (size & -has_above)
            edge = inner + (area & -has_above)
            correction[edge] = subtract_mod(correction[edge], unmoved[u], d)
            unmoved[inner] = add_mod(unmoved[inner], unmoved[u], d)

    cdef void move_along_link(self, const Link* link, value_t* correction) noexcept nogil:
        """Carry the link's flow along x, then along y."""
        cdef int size = self.size, d = self.dimension, flow = link.flow
        cdef int x = x_of(link.places.first), y = y_of(link.places.first)
        cdef int end_x = x_of(link.places.second), end_y = y_of(link.places.second)
        cdef int dx = shortest_step(x, end_x, size), dy = shortest_step(y, end_y, size)
        cdef int against = d - flow
        cdef int steps_x = abs(dx), step, on_x, coordinate, edge
        # Edges point towards higher coordinates, so each leg is walked from its lower end.
        cdef int low_x = select(dx < 0, end_x, x), low_y = select(dy < 0, end_y, y)
        cdef int value_x = select(dx < 0, against, flow), value_y = select(dy < 0, against, flow)
        self.unmoved[y * size + x] = subtract_mod(self.unmoved[y * size + x], flow, d)
        self.unmoved[end_y * size + end_x] = add_mod(self.unmoved[end_y * size + end_x], flow, d)
        for step in range(steps_x + abs(dy)):
            on_x = step < steps_x
            coordinate = select(on_x, low_x + step, low_y + step - steps_x)
            coordinate -= size & -(coordinate >= size)
            edge = select(on_x, y * size + coordinate, self.area + coordinate * size + end_x)
            correction[edge] = add_mod(correction[edge], select(on_x, value_x, value_y), d)

    def clusters(self, const value_t[::1] syndrome):
        labels = np.empty(self.area, dtype=np.int32)
        cdef int[::1] out = labels
        cdef int u
        self.cluster(&syndrome[0])
        for u in range(self.area):
            out[u] = root_of(
                self.fragments.parent,
                fragment_at(self.fragments, place_of(u % self.size, u // self.size)),
            )
        return labels
