"""Belief propagation on pieces for large d: a message is a few likely values over a flat floor.

Messages mean what they do in _sweeps.h. The cost does not depend on d.
"""

from libc.math cimport log2
from libc.stdint cimport int32_t, uint8_t
from libc.string cimport memset

from qudec.decoders.belief_cluster.propagation._beliefs cimport Beliefs
from qudec.decoders.belief_cluster.propagation._correlations cimport (
    ABSENT,
    Correlated,
    Correlations,
    TannerEdge,
    held_correlations,
    ratio_of,
    set_evidence,
    start_correlations,
    update_correlations,
)
from qudec.decoders.belief_cluster.clustering._growth cimport Growth
from qudec.decoders.belief_cluster.propagation._peaks cimport (
    LEAST_FLOOR,
    MOST_PEAKS,
    Message,
    Peak,
    add_peak,
    convolve,
    weight_at,
)
from qudec.support.native._modular cimport add_mod, subtract_mod

import numpy as np

from qudec.decoders.belief_cluster import tuning


cdef inline double chance_of_zero_sum(const Message* a, const Message* b, int d) noexcept nogil:
    cdef int index
    cdef double chance = a.floor / d
    for index in range(a.count):
        chance += a.peaks[index].weight * weight_at(b, subtract_mod(0, a.peaks[index].value, d), d)
    return chance


cdef class SparseBeliefs(Beliefs):
    """A prior magnifies a message's value 0 about d times, so that value is summed with care.

    It comes from two partial sums, whose lightest peaks have joined the floor. With `exact_zeros`,
    a detector of four Tanner edges sums it over all peaks, which raises the torus's threshold.
    """

    cdef const int32_t* tanner_starts  # by detector
    cdef const TannerEdge* tanner_edges
    cdef const int32_t* judged  # by edge: the Tanner edge at its tail
    cdef Correlations correlations
    cdef float least_weight  # lighter peaks join the floor
    cdef double waking_change
    cdef Message* messages  # by Tanner edge
    cdef double* zeros  # by Tanner edge: the chance of the value 0 in its message
    cdef Message* inbox  # scratch for one detector
    cdef Message* arriving  # by edge: what its piece sends to its tail
    cdef Peak* tops  # by edge: its likeliest value
    cdef int* detector_of  # by Tanner edge
    cdef uint8_t* awake  # by detector: whether a message to it has changed
    cdef float* pair_sums  # by value: scratch, all 0 between uses; NULL without `exact_zeros`

    def __init__(self, factors, bint exact_zeros=False):
        Beliefs.__init__(self, factors, 1)
        self.tanner_starts = <int32_t*>self.hold(factors.tanner_starts, np.int32)
        self.tanner_edges = <TannerEdge*>self.hold(factors.tanner_edges, None)
        self.judged = <int32_t*>self.hold(factors.judged, np.int32)
        self.correlations = held_correlations(self, factors)
        self.least_weight = tuning.LEAST_PEAK / self.dimension
        self.waking_change = tuning.WAKING_CHANGE
        self.messages = <Message*>self.allocate(len(factors.tanner_edges), sizeof(Message))
        self.zeros = <double*>self.allocate(len(factors.tanner_edges), sizeof(double))
        self.inbox = <Message*>self.allocate(2 * factors.most_degree, sizeof(Message))
        self.arriving = <Message*>self.allocate(self.num_edges, sizeof(Message))
        self.tops = <Peak*>self.allocate(self.num_edges, sizeof(Peak))
        self.detector_of = <int*>self.allocate(len(factors.tanner_edges), sizeof(int))
        self.awake = <uint8_t*>self.allocate(self.num_detectors, sizeof(uint8_t))
        if exact_zeros:
            self.pair_sums = <float*>self.allocate(self.dimension, sizeof(float))
        cdef int detector, index
        for detector in range(self.num_detectors):
            for index in range(self.tanner_starts[detector], self.tanner_starts[detector + 1]):
                self.detector_of[index] = detector

    cdef void propagate(self, int sweeps) noexcept nogil:
        cdef int index, sweep, detector, count = self.num_detectors
        for index in range(self.tanner_starts[count]):
            self.messages[index].floor, self.messages[index].count = 1, 0
            self.zeros[index] = weight_at(self.messages + index, 0, self.dimension)
        start_correlations(&self.correlations)
        for sweep in range(sweeps):
            if sweep == 0 or self.correlations.num_correlated:
                memset(self.awake, 1, count)
            for index in range(count):
                detector = count - 1 - index if sweep & 1 else index
                if self.awake[detector]:
                    self.awake[detector] = False
                    self.update(detector)
            for index in range(self.correlations.num_correlated):
                set_evidence(
                    &self.correlations, index, self.evidence(self.correlations.correlated + index)
                )
            update_correlations(&self.correlations)
        for index in range(self.num_edges):
            self.receive(self.arriving + index, self.tanner_edges + self.judged[index])
            self.tops[index] = self.likeliest(index, ABSENT)

    cdef void receive(self, Message* out, const TannerEdge* tanner_edge) noexcept nogil:
        """The distribution of the charge that a Tanner edge's piece puts on its detector."""
        cdef double ratio = ratio_of(&self.correlations, tanner_edge, 0), none, weight
        cdef Message pair
        cdef const Message* total = &pair
        cdef int index, d = self.dimension
        if tanner_edge.others[1] != ABSENT:
            convolve(
                &pair, self.messages + tanner_edge.others[0], self.messages + tanner_edge.others[1],
                d, self.least_weight,
            )
            none = self.zeros[tanner_edge.others[0]] * self.zeros[tanner_edge.others[1]]
        elif tanner_edge.others[0] != ABSENT:
            total, none = self.messages + tanner_edge.others[0], self.zeros[tanner_edge.others[0]]
        else:
            pair.floor, pair.count = 1, 0
            none = weight_at(total, 0, d)
        ratio = min(ratio, 1.0)
        cdef double boost = (1 - ratio) * none, scale = 1 / (ratio + boost)
        cdef double floor = total.floor * ratio * scale
        out.count = 0
        add_peak(out, 0, boost * scale, MOST_PEAKS + 1)
        for index in range(total.count):
            weight = total.peaks[index].weight * ratio * scale
            if weight > self.least_weight:
                add_peak(out, total.peaks[index].value, weight, MOST_PEAKS + 1)
            else:
                floor += weight
        out.floor = min(max(floor, LEAST_FLOOR), 1.0)

    cdef void update(self, int detector) noexcept nogil:
        """Each Tanner edge gets the sum of the Tanner edges before it and of those after it."""
        cdef int index, first = self.tanner_starts[detector], d = self.dimension
        cdef int count = self.tanner_starts[detector + 1] - first
        cdef Message* before = self.inbox + count
        cdef Message after, longer
        if not count:
            return
        for index in range(count):
            self.receive(self.inbox + index, self.tanner_edges + first + index)
        after.floor, after.count, after.peaks[0] = LEAST_FLOOR, 1, Peak(1, 0)
        before[0] = after
        before.peaks[0].value = self.deficits[detector]
        for index in range(1, count):
            convolve(
                before + index, before + index - 1, self.inbox + index - 1, d, self.least_weight
            )
        for index in range(count - 1, -1, -1):
            self.send(first + index, before + index, &after)
            if index:
                convolve(&longer, &after, self.inbox + index, d, self.least_weight)
                after = longer
        if self.pair_sums and count == 4:
            self.sum_zeros(self.zeros + first, self.deficits[detector])

    cdef void sum_zeros(self, double* zeros, int deficit) noexcept nogil:
        """For each of four messages, the chance that the other three and `deficit` add up to 0."""
        cdef const Message* pair
        cdef const Message* third
        cdef int half, own, index, wanted, d = self.dimension
        for half in range(2):
            pair = self.inbox + 2 * (1 - half)
            self.tabulate(pair, True)
            for own in range(2 * half, 2 * half + 2):
                third = self.inbox + (own ^ 1)
                zeros[own] = (
                    pair.floor
                    + (1.0 - pair.floor) * (pair[1].floor + (1.0 - pair[1].floor) * third.floor)
                ) / d
                for index in range(third.count):
                    wanted = subtract_mod(0, add_mod(deficit, third.peaks[index].value, d), d)
                    zeros[own] += third.peaks[index].weight * self.pair_sums[wanted]
            self.tabulate(pair, False)

    cdef inline void tabulate(self, const Message* pair, bint keep) noexcept nogil:
        """Write all peaks of the sum of two messages to `pair_sums`, or erase them."""
        cdef Peak a, b
        cdef float* total
        for a in pair[0].peaks[:pair[0].count]:
            for b in pair[1].peaks[:pair[1].count]:
                total = self.pair_sums + add_mod(a.value, b.value, self.dimension)
                total[0] = total[0] + a.weight * b.weight if keep else 0

    cdef inline void send(self, int tanner_edge, const Message* a, const Message* b) noexcept nogil:
        cdef Message* message = self.messages + tanner_edge
        cdef int index, other, d = self.dimension
        cdef double floor = message.floor, top = message.peaks[0].weight * (message.count > 0)
        convolve(message, a, b, d, self.least_weight)
        cdef double lost = chance_of_zero_sum(a, b, d) - weight_at(message, 0, d)
        if lost > self.least_weight:
            add_peak(message, 0, lost, MOST_PEAKS + 1)
            message.floor = max(message.floor - lost, 0.5 * message.floor)
        self.zeros[tanner_edge] = weight_at(message, 0, d)
        top -= message.peaks[0].weight * (message.count > 0)
        if abs(message.floor - floor) + abs(top) > self.waking_change:
            for index in range(2):
                other = self.tanner_edges[tanner_edge].others[index]
                if other != ABSENT:
                    self.awake[self.detector_of[other]] = True

    cdef double evidence(self, const Correlated* piece) noexcept nogil:
        cdef const Message* first = self.messages + piece.tanner_edges[0]
        cdef const Message* second = self.messages + piece.tanner_edges[1]
        cdef Message pair
        cdef int d = self.dimension
        cdef double total = 1, none = self.zeros[piece.tanner_edges[0]]
        if piece.tanner_edges[1] != ABSENT:
            none *= self.zeros[piece.tanner_edges[1]]
            if piece.tanner_edges[2] != ABSENT:
                none *= self.zeros[piece.tanner_edges[2]]
                convolve(
                    &pair, second, self.messages + piece.tanner_edges[2], d, self.least_weight
                )
                second = &pair
            total = chance_of_zero_sum(first, second, d)
        return max(total, none) / (none * piece.values)

    cdef inline double belief(self, int edge, int value) noexcept nogil:
        cdef int d = self.dimension, tail = self.judged[edge]
        return weight_at(self.arriving + edge, value, d) * (
            weight_at(self.messages + tail, d - value, d) if value else self.zeros[tail]
        )

    cdef Peak likeliest(self, int edge, int excluded) noexcept nogil:
        cdef const Message* forward = self.arriving + edge
        cdef const Message* backward = self.messages + self.judged[edge]
        cdef int index, value, best = 0, d = self.dimension
        cdef double weight, top = <double>forward.floor * backward.floor / d / d
        for index in range(forward.count + backward.count):
            if index < forward.count:
                value = forward.peaks[index].value
            else:
                value = subtract_mod(0, backward.peaks[index - forward.count].value, d)
            weight = self.belief(edge, value)
            if weight > top and value != excluded:
                best, top = value, weight
        return Peak(top, best)

    cdef void apply_likeliest(self, int lane, Growth growth) noexcept nogil:
        cdef int edge
        for edge in range(self.num_edges):
            if self.tops[edge].value:
                growth.apply(edge, self.tops[edge].value)

    cdef inline int steps_below_top(self, int edge, double weight) noexcept nogil:
        return <int>(256 * log2(min(max(self.tops[edge].weight / weight, 1.0), 1e30)))

    cdef int weight(self, int edge, int gain) noexcept nogil:
        cdef int value = add_mod(self.tops[edge].value, gain, self.dimension)
        return self.steps_below_top(edge, self.belief(edge, value))

    cdef int lightest(self, int edge) noexcept nogil:
        return self.steps_below_top(edge, self.likeliest(edge, self.tops[edge].value).weight)
