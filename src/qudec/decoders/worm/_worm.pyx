"""Samples errors with the given syndrome by directed loops, and returns the commonest class.

Each plaquette holds its own half of each edge, as the flow that leaves it. A worm opens on an edge
and carries a charge from plaquette to plaquette until it is back, when all halves agree again.
A half-edge is one side of one plaquette: SIDES·u + side.
"""

from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memset

from qudec.support.native._modular cimport add_mod, select, subtract_mod, value_t
from qudec.support.native._random cimport Generator, next_below, next_bits, scramble, start_stream
from qudec.models.codes._torus cimport NORTH, SIDES, class_index, edge_between, write_neighbours
from qudec.decoders._kernel cimport Kernel

cpdef enum:
    MAX_DIMENSION = 256

cdef enum:
    CHAINS = 2  # a step waits on memory, so two chains in turn take little longer than one
    PATTERN_SHIFT = 32
    TURN_BITS = 24
    TURN_ALONG_Y = 1 << TURN_BITS

ctypedef struct HalfEdge:
    uint32_t opposite
    int turn  # round the torus on leaving: ±1 along x, ±TURN_ALONG_Y along y

# A plaquette's state is one word: a byte a side for its flows, and above them its pattern, which
# has two bits a side for a flow of 0, the worm's charge, its negative or another value.
ctypedef struct Chain:
    uint64_t* states
    const uint32_t* exits  # the table of this charge
    uint64_t entering[MAX_DIMENSION][SIDES]  # the bits that change when the charge enters by a side
    uint64_t leaving[MAX_DIMENSION][SIDES]
    int charge
    int worms_left  # before the charge changes
    size_t tail  # the half-edge that the worm first entered
    size_t tail_opposite
    int along_x  # the class
    int along_y


cdef inline uint8_t flow_at(uint64_t state, size_t side) noexcept nogil:
    return state >> 8 * side


cdef inline uint64_t state_bits(int flow, int side, int charge, int d) noexcept nogil:
    cdef uint64_t kind = select(
        flow == 0, 0, select(flow == charge, 1, select(flow == d - charge, 2, 3))
    )
    return <uint64_t>flow << 8 * side | kind << PATTERN_SHIFT + 2 * side


cdef inline size_t step(
    Chain* chain, const HalfEdge* half_edges, size_t half_edge, uint32_t draw, int64_t* turns
) noexcept nogil:
    """Take the worm in by `half_edge` and out by a random side; return the next half-edge."""
    cdef size_t u = half_edge // SIDES, entry = half_edge % SIDES
    cdef uint64_t state = chain.states[u]
    cdef const uint32_t* bounds = chain.exits + ((state >> PATTERN_SHIFT) * SIDES + entry) * SIDES
    cdef size_t side = draw >= bounds[0]
    side += draw >= bounds[1]
    side += draw >= bounds[2]
    state ^= chain.entering[flow_at(state, entry)][entry]
    chain.states[u] = state ^ chain.leaving[flow_at(state, side)][side]
    turns[0] += half_edges[SIDES * u + side].turn
    return half_edges[SIDES * u + side].opposite


cdef class WormKernel(Kernel):
    cdef Kernel first_guess
    cdef const uint32_t[:, :, :, ::1] exits
    cdef int64_t steps
    cdef uint64_t seed
    cdef int* neighbours
    cdef HalfEdge* half_edges
    cdef int64_t* votes  # by class
    cdef Chain chains[CHAINS]
    cdef Generator generator

    def __init__(
        self, Kernel first_guess not None, const uint32_t[:, :, :, ::1] exits, int64_t steps,
        uint64_t seed,
    ):
        """`exits` is indexed by whether the charge is its own negative, pattern, entry and side."""
        Kernel.__init__(self, first_guess.size, first_guess.dimension)
        self.first_guess = first_guess
        self.exits = exits
        self.steps = steps
        self.seed = seed
        self.votes = <int64_t*>self.allocate(self.dimension * self.dimension, sizeof(int64_t))
        self.neighbours = <int*>self.allocate(SIDES * self.area, sizeof(int))
        write_neighbours(self.size, self.neighbours)
        self.half_edges = <HalfEdge*>self.allocate(SIDES * self.area, sizeof(HalfEdge))
        cdef int half_edge, side, direction, neighbour, index
        for half_edge in range(SIDES * self.area):
            side, neighbour = half_edge % SIDES, self.neighbours[half_edge]
            direction = 1 if side & 1 else -1
            self.half_edges[half_edge].opposite = SIDES * neighbour + (side ^ 1)
            if (neighbour - half_edge // SIDES) * direction < 0:
                self.half_edges[half_edge].turn = direction * (TURN_ALONG_Y if side >= NORTH else 1)
        for index in range(CHAINS):
            self.chains[index].states = <uint64_t*>self.allocate(self.area, sizeof(uint64_t))

    cdef void decode(self, const value_t* syndrome, value_t* correction) noexcept nogil:
        cdef int index, size = self.size, d = self.dimension
        self.first_guess.decode(syndrome, correction)
        cdef int first = class_index(correction, size, d), best = first
        self.seed_from(syndrome)
        for index in range(CHAINS):
            self.start_chain(&self.chains[index], correction, first)
        self.walk()
        for index in range(d * d):
            if self.votes[index] > self.votes[best]:
                best = index
        cdef int along_x = subtract_mod(best // d, first // d, d)
        cdef int along_y = subtract_mod(best % d, first % d, d)
        cdef value_t* vertical = correction + self.area
        for index in range(size):
            correction[index] = add_mod(correction[index], along_x, d)
            vertical[index * size] = add_mod(vertical[index * size], along_y, d)

    cdef void seed_from(self, const value_t* syndrome) noexcept nogil:
        """A shot's random numbers must not depend on its batch or its thread."""
        cdef uint64_t key[4]
        cdef uint64_t digest = 0
        cdef int index
        for index in range(self.area):
            digest = scramble(digest ^ syndrome[index])
        for index in range(4):
            key[index] = scramble(scramble(self.seed) + index)
        start_stream(&self.generator, key, digest)

    cdef void start_chain(self, Chain* chain, const value_t* errors, int first) noexcept nogil:
        cdef int half_edge, side, value, d = self.dimension
        memset(chain.states, 0, self.area * sizeof(uint64_t))
        for half_edge in range(SIDES * self.area):
            side = half_edge % SIDES
            value = errors[
                edge_between(half_edge // SIDES, self.neighbours[half_edge], side, self.area)
            ]
            value = value if side & 1 else subtract_mod(0, value, d)
            chain.states[half_edge // SIDES] |= <uint64_t>value << 8 * side
        chain.along_x, chain.along_y = first // d, first % d
        chain.worms_left = 0

    cdef void walk(self) noexcept nogil:
        cdef const HalfEdge* half_edges = self.half_edges
        cdef Chain* first = &self.chains[0]
        cdef Chain* second = &self.chains[1]
        cdef size_t first_head = self.open_worm(first), second_head = self.open_worm(second)
        cdef int64_t _step, first_turns = 0, second_turns = 0, steps
        cdef Generator generator = self.generator
        cdef uint64_t bits
        cdef int phase
        start_stream(&self.generator, generator.state, 0)  # opening a worm gets its own stream
        for phase in range(2):
            # The first phase only forgets the first guess: its votes are cleared.
            memset(self.votes, 0, self.dimension * self.dimension * sizeof(int64_t))
            steps = self.steps // CHAINS * (7 if phase else 1) // 8
            for _step in range(steps):
                bits = next_bits(&generator)
                first_head = step(first, half_edges, first_head, bits >> 33, &first_turns)
                second_head = step(
                    second, half_edges, second_head, bits & 0x7FFFFFFF, &second_turns
                )
                if (first_head == first.tail) | (first_head == first.tail_opposite):
                    first_head = self.close_worm(first, first_head, first_turns)
                    first_turns = 0
                if (second_head == second.tail) | (second_head == second.tail_opposite):
                    second_head = self.close_worm(second, second_head, second_turns)
                    second_turns = 0

    cdef size_t close_worm(self, Chain* chain, size_t half_edge, int64_t turns) noexcept nogil:
        """Count the class that the worm leaves, and open the next."""
        cdef int d = self.dimension
        cdef int64_t turns_y
        if half_edge != chain.tail:  # it left as it had entered, so that edge is as it was
            turns -= self.half_edges[chain.tail].turn
        if turns:
            turns_y = (turns + TURN_ALONG_Y // 2) >> TURN_BITS
            turns -= turns_y * TURN_ALONG_Y
            chain.along_x = (chain.along_x + (turns % d + d) * chain.charge) % d
            chain.along_y = (chain.along_y + (turns_y % d + d) * chain.charge) % d
        self.votes[chain.along_x * d + chain.along_y] += 1
        return self.open_worm(chain)

    cdef size_t open_worm(self, Chain* chain) noexcept nogil:
        if not chain.worms_left:
            self.change_charge(chain)
        chain.worms_left -= 1
        chain.tail = next_below(&self.generator, SIDES * self.area)
        chain.tail_opposite = self.half_edges[chain.tail].opposite
        return chain.tail

    cdef void change_charge(self, Chain* chain) noexcept nogil:
        """This rewrites every pattern, so one charge serves many worms."""
        cdef int flow, side, u, d = self.dimension
        cdef int charge = 1 + next_below(&self.generator, d - 1)
        cdef uint64_t bits[MAX_DIMENSION][SIDES]
        cdef uint64_t state
        for flow in range(d):
            for side in range(SIDES):
                bits[flow][side] = state_bits(flow, side, charge, d)
        for flow in range(d):
            for side in range(SIDES):
                state = bits[flow][side]
                chain.entering[flow][side] = state ^ bits[subtract_mod(flow, charge, d)][side]
                chain.leaving[flow][side] = state ^ bits[add_mod(flow, charge, d)][side]
        for u in range(self.area):
            state = 0
            for side in range(SIDES):
                state |= bits[flow_at(chain.states[u], side)][side]
            chain.states[u] = state
        chain.exits = &self.exits[<int>(2 * charge == d), 0, 0, 0]
        chain.charge = charge
        chain.worms_left = 32 + self.size
