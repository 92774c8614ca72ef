"""Belief propagation for large d: a message is a few likely values over a flat floor.

As in the dense kernel, a message describes the charge that flows from its sender to its receiver.
Its weights and its floor add up to 1. The cost does not depend on d.
"""

from libc.stdint cimport uint8_t
from libc.string cimport memset

from qudec.decoders.belief_cluster.propagation._peaks cimport (
    LEAST_FLOOR,
    MOST_PEAKS,
    Message,
    Peak,
    add_peak,
    convolve,
    weight_at,
)
from qudec.support.native._modular cimport add_mod, subtract_mod, value_t
from qudec.models.codes._torus cimport EAST, SIDES, SOUTH, edge_between, write_neighbours
from qudec.decoders.belief_cluster.torus._beliefs cimport TorusBeliefs, log_steps

from qudec.decoders.belief_cluster import tuning

ctypedef struct Prior:
    int value  # the likeliest
    float weight  # its probability
    float other  # the probability of each other value


cdef class TorusSparseBeliefs(TorusBeliefs):
    cdef int sweeps
    cdef float least_weight  # lighter peaks join the floor
    cdef double waking_change
    cdef int* neighbours
    cdef Prior* priors  # by edge
    cdef Message* inbox  # by plaquette and side, with the edge's prior applied
    cdef Peak* tops  # by edge: its likeliest value
    cdef uint8_t* awake
    cdef float* sums  # by value: scratch, all 0 between uses

    def __init__(self, int size, const float[:, ::1] priors, int sweeps):
        """`priors` has one row for all edges, or one for each. Only each row's peak is kept."""
        cdef int edge, row, area = size * size
        self.size = size
        self.dimension = priors.shape[1]
        self.sweeps = sweeps
        self.least_weight = tuning.LEAST_PEAK / self.dimension
        self.waking_change = tuning.WAKING_CHANGE
        self.neighbours = <int*>self.allocate(SIDES * area, sizeof(int))
        write_neighbours(size, self.neighbours)
        self.inbox = <Message*>self.allocate(SIDES * area, sizeof(Message))
        self.tops = <Peak*>self.allocate(2 * area, sizeof(Peak))
        self.awake = <uint8_t*>self.allocate(area, sizeof(uint8_t))
        self.sums = <float*>self.allocate(self.dimension, sizeof(float))
        self.priors = <Prior*>self.allocate(2 * area, sizeof(Prior))
        for row in range(priors.shape[0]):
            self.priors[row] = peak_of(priors[row])
        for edge in range(priors.shape[0], 2 * area):
            self.priors[edge] = self.priors[0]

    cdef inline Prior leaving_prior(self, int u, int side) noexcept nogil:
        cdef int neighbour = self.neighbours[SIDES * u + side]
        cdef Prior prior = self.priors[edge_between(u, neighbour, side, self.size * self.size)]
        if not side & 1:
            prior.value = subtract_mod(0, prior.value, self.dimension)
        return prior

    cdef void infer(self, const value_t* syndrome, value_t* likeliest) noexcept nogil:
        cdef int _sweep, colour, side, u, x, y, size = self.size, area = size * size
        cdef Message uniform
        uniform.floor, uniform.count = 1, 0
        for u in range(area):
            for side in range(SIDES):
                self.send(u, side, &uniform, self.leaving_prior(u, side), 1.0 / self.dimension)
        memset(self.awake, 1, area)
        for _sweep in range(self.sweeps):
            for colour in range(2):
                for y in range(size):
                    for x in range((y + colour) & 1, size, 2):
                        u = y * size + x
                        if self.awake[u]:
                            self.awake[u] = False
                            self.update(u, syndrome[u])
        for u in range(2 * area):
            self.tops[u] = self.likeliest(u)
            likeliest[u] = self.tops[u].value

    cdef void update(self, int u, int charge) noexcept nogil:
        """What leaves by one side is the plaquette's charge plus what enters by the other three."""
        cdef const Message* inbox = self.inbox + SIDES * u
        cdef const Message* pair
        cdef const Message* third
        cdef Message partial, total
        cdef Prior prior
        cdef int axis, side, index, wanted, d = self.dimension
        cdef double at_prior
        for axis in range(2):
            pair = inbox + 2 * (1 - axis)
            convolve(&partial, pair, pair + 1, charge, d, self.least_weight)
            self.tabulate(pair, pair + 1, charge, True)
            for side in range(2 * axis, 2 * axis + 2):
                third = inbox + (side ^ 1)
                convolve(&total, &partial, third, 0, d, self.least_weight)
                # The prior magnifies its own value about d times, so that one is summed in full.
                prior = self.leaving_prior(u, side)
                at_prior = 0
                for index in range(third.count):
                    wanted = subtract_mod(prior.value, third.peaks[index].value, d)
                    at_prior += third.peaks[index].weight * self.sums[wanted]
                at_prior += (
                    pair.floor + (1.0 - pair.floor)
                    * (pair[1].floor + (1.0 - pair[1].floor) * third.floor)
                ) / d
                self.send(u, side, &total, prior, at_prior)
            self.tabulate(pair, pair + 1, charge, False)

    cdef inline void tabulate(
        self, const Message* a, const Message* b, int offset, bint keep
    ) noexcept nogil:
        """Write the peaks of a + b + offset to `sums`, or erase them."""
        cdef int i, j, first, value, d = self.dimension
        for i in range(a.count):
            first = add_mod(a.peaks[i].value, offset, d)
            for j in range(b.count):
                value = add_mod(first, b.peaks[j].value, d)
                if keep:
                    self.sums[value] += a.peaks[i].weight * b.peaks[j].weight
                else:
                    self.sums[value] = 0

    cdef inline void send(
        self, int u, int side, const Message* total, Prior prior, double at_prior
    ) noexcept nogil:
        """Apply the edge's prior, and deliver. `at_prior` is the weight at the prior's value."""
        cdef int index, receiver = self.neighbours[SIDES * u + side]
        cdef Message* message = self.inbox + SIDES * receiver + (side ^ 1)
        cdef double before = message.floor, top_before = message.peaks[0].weight
        cdef double boost = (prior.weight - prior.other) * at_prior
        cdef double scale = 1 / (prior.other + boost)
        cdef double floor = total.floor * prior.other * scale
        cdef float weight
        message.count = 0
        add_peak(message, prior.value, boost * scale, MOST_PEAKS + 1)
        for index in range(total.count):
            weight = total.peaks[index].weight * prior.other * scale
            if weight > self.least_weight:
                add_peak(message, total.peaks[index].value, weight, MOST_PEAKS + 1)
            else:
                floor += weight
        message.floor = min(max(floor, LEAST_FLOOR), 1.0)
        self.awake[receiver] |= (
            abs(message.floor - before) + abs(message.peaks[0].weight - top_before)
            > self.waking_change
        )

    cdef inline double belief(self, int edge, int value) noexcept nogil:
        cdef int area = self.size * self.size, d = self.dimension
        cdef int u = edge - area * (edge >= area), side = SOUTH if edge >= area else EAST
        cdef int receiver = self.neighbours[SIDES * u + side]
        cdef Prior prior = self.priors[edge]
        # Both messages carry the prior, which must count once.
        return (
            weight_at(self.inbox + SIDES * receiver + (side ^ 1), value, d)
            * weight_at(self.inbox + SIDES * u + side, subtract_mod(0, value, d), d)
            / (prior.weight if value == prior.value else prior.other)
        )

    cdef Peak likeliest(self, int edge) noexcept nogil:
        cdef int area = self.size * self.size
        cdef int u = edge - area * (edge >= area), side = SOUTH if edge >= area else EAST
        cdef const Message* backward = self.inbox + SIDES * u + side
        cdef const Message* forward = (
            self.inbox + SIDES * self.neighbours[SIDES * u + side] + (side ^ 1)
        )
        cdef int index, value, best = 0
        cdef double weight, top = 0
        for index in range(forward.count + backward.count):
            if index < forward.count:
                value = forward.peaks[index].value
            else:
                value = subtract_mod(0, backward.peaks[index - forward.count].value, self.dimension)
            weight = self.belief(edge, value)
            if weight > top:
                best, top = value, weight
        return Peak(top, best)

    cdef int weight(self, int edge, int gain) noexcept nogil:
        cdef Peak top = self.tops[edge]
        cdef double weight = self.belief(edge, add_mod(top.value, gain, self.dimension))
        cdef double odds = min(max(top.weight / weight, 1.0), 1e30)
        return log_steps(odds) - log_steps(1)


cdef Prior peak_of(const float[::1] prior):
    cdef int value, best = 0
    cdef double others = 0
    for value in range(prior.shape[0]):
        if prior[value] > prior[best]:
            best = value
    for value in range(prior.shape[0]):
        others += prior[value] * (value != best)
    return Prior(best, prior[best], min(others / (prior.shape[0] - 1), prior[best]))
