"""Finds the HDRG levels at which distant clusters meet, without visiting the levels between.

Once every pair within Max distance r is joined, a block of side r + 1 holds one cluster at most.
The closest pairs between nearby blocks of different clusters then decide all levels up to about 2r.
"""

from libc.stdint cimport uint64_t
from libc.stdlib cimport abs

from qudec.decoders.hdrg._fragments cimport fragment_at, place_of, x_of, y_of
from qudec.support.native._heap cimport heap_push

cdef enum:
    REACH = 2  # in blocks
    NEIGHBOURS = 2 * REACH * (REACH + 1)  # half of those within reach: each pair is seen once
    RADIUS_SHIFT = 14  # level (r, s) is the number r << RADIUS_SHIFT | s


cdef inline int separation(int a, int b, int size) noexcept nogil:
    cdef int direct = abs(a - b)
    return min(direct, size - direct)


cdef inline int separation_from_span(int a, int low, int high, int size) noexcept nogil:
    return min(separation(a, low, size), separation(a, high, size)) * ((a < low) | (a > high))


cdef inline int level_of(int dx, int dy) noexcept nogil:
    return max(dx, dy) << RADIUS_SHIFT | min(dx, dy)


cdef class FarPairs(Workspace):
    def __init__(self, int size, int first_settled):
        cdef int per_side = size // (first_settled + 1) + 1
        cdef int most_blocks = per_side * per_side
        self.size = size
        self.block_of = <int*>self.allocate(size, sizeof(int))
        self.wrapped = <int*>self.allocate(per_side + 2 * REACH, sizeof(int)) + REACH
        self.blocks = <Block*>self.allocate(most_blocks, sizeof(Block))
        self.occupied = <int*>self.allocate(most_blocks, sizeof(int))
        self.next_member = <int*>self.allocate(size * size, sizeof(int))
        self.pairs = <Pair*>self.allocate(NEIGHBOURS * most_blocks + 1, sizeof(Pair))
        self.by_level.keys = <uint64_t*>self.allocate(
            NEIGHBOURS * most_blocks + 1, sizeof(uint64_t)
        )

    cdef int search(
        self, Fragments fragments, const int* live, int num_live, int settled
    ) noexcept nogil:
        """Queue the pairs beyond Max distance `settled`; return the distance that they cover."""
        cdef int size = self.size
        cdef int per_side = (size + settled) // (settled + 1)
        cdef int covered = size if per_side <= 2 * REACH + 1 else REACH * (size // per_side)
        cdef int beyond = (covered + 1) << RADIUS_SHIFT
        cdef int index, x, y, dx, dy, level, num_occupied = 0
        cdef Block* block
        cdef Block* other
        cdef Block* row

        for x in range(size):
            self.block_of[x] = x * per_side // size
        for x in range(-REACH, per_side + REACH):
            self.wrapped[x] = (x + REACH * per_side) % per_side

        for index in range(num_live):
            x, y = x_of(live[index]), y_of(live[index])
            block = &self.blocks[self.block_of[y] * per_side + self.block_of[x]]
            if not block.cluster:
                block[0] = Block(
                    fragments.parent[fragment_at(fragments, live[index])], -1, x, x, y, y
                )
                self.occupied[num_occupied] = place_of(self.block_of[x], self.block_of[y])
                num_occupied += 1
            self.next_member[index] = block.first_member
            block.first_member = index
            block.x_low = min(block.x_low, x)
            block.x_high = max(block.x_high, x)
            block.y_high = y

        self.by_level.count = 0
        for index in range(num_occupied):
            x, y = x_of(self.occupied[index]), y_of(self.occupied[index])
            block = &self.blocks[y * per_side + x]
            for dy in range(REACH + 1):
                row = self.blocks + self.wrapped[y + dy] * per_side
                for dx in range(-REACH if dy else 1, REACH + 1):
                    other = row + self.wrapped[x + dx]
                    if (other.cluster == 0) | (other.cluster == block.cluster):
                        continue
                    level = self.closest(
                        live, block, other, beyond, &self.pairs[self.by_level.count]
                    )
                    if level < beyond:
                        heap_push(&self.by_level, <uint64_t>level << 32 | self.by_level.count)

        for index in range(num_occupied):
            x, y = x_of(self.occupied[index]), y_of(self.occupied[index])
            self.blocks[y * per_side + x].cluster = 0
        return covered

    cdef int closest(
        self, const int* live, const Block* one, const Block* other, int level, Pair* pair
    ) noexcept nogil:
        """Return the lowest level under `level` that joins two blocks, and write its pair."""
        cdef int size = self.size
        cdef int x, y, partner, found, member = one.first_member
        while member >= 0:
            x, y = x_of(live[member]), y_of(live[member])
            if level > level_of(
                separation_from_span(x, other.x_low, other.x_high, size),
                separation_from_span(y, other.y_low, other.y_high, size),
            ):
                partner = other.first_member
                while partner >= 0:
                    found = level_of(
                        separation(x, x_of(live[partner]), size),
                        separation(y, y_of(live[partner]), size),
                    )
                    if found < level:
                        level = found
                        pair[0] = Pair(live[member], live[partner])
                    partner = self.next_member[partner]
            member = self.next_member[member]
        return level
