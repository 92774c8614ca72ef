"""Finds the shots whose correction has a rival of another logical class that is nearly as light.

A rival adds one value along a logical path. It pays for the edges that the correction leaves alone,
saves the weight of those whose value it cancels, and passes the correction's other edges for free.
The least sum is the gap. Each value has a lane; at large d several share one, and the sum is lower.
"""

from libc.stdint cimport int32_t

from qudec.decoders.belief_cluster.clustering._growth cimport Growth
from qudec.decoders.belief_cluster.predecoder._shot_weights cimport ShotWeights

import numpy as np

from qudec.decoders.belief_cluster import tuning
from qudec.decoders.belief_cluster.clustering.graphs import UNITS_PER_NAT


cdef extern from "_shortest_walks.h":
    cpdef enum:
        FARTHEST


cdef inline Lengths* own_rows(GapTest self, int edge) noexcept nogil:
    """An edge's lengths from its tail and from its head, in rows that no other edge shares."""
    cdef int32_t* row_of = self.job.row_of + 2 * edge
    cdef int row = self.num_shared_rows + 2 * self.num_corrected
    if row_of[0] < self.num_shared_rows:
        self.job.lengths[row] = self.job.lengths[row + 1] = self.job.lengths[row_of[0]]
        row_of[0], row_of[1] = row, row + 1
        self.corrected[self.num_corrected] = edge
        self.num_corrected += 1
    return self.job.lengths + row_of[0]


cdef inline bint is_varying(GapTest self, int edge) noexcept nogil:
    return self.shot_weights is not None and self.shot_weights.varying.is_listed[edge]


cdef inline int length_of(GapTest self, int weight) noexcept nogil:
    return <int>(weight * self.length_per_weight + <float>0.5)


cdef inline int rival_length(GapTest self, int edge) noexcept nogil:
    """Of an edge on which the shot's heralds or priors add odds."""
    return min(length_of(self, self.shot_weights.lightest(edge)), self.rival_lengths[edge])


cdef inline int own_length(GapTest self, int edge, int value) noexcept nogil:
    if value and is_varying(self, edge):
        return length_of(self, self.shot_weights.weight(edge, value))
    if self.value_lengths:
        return self.value_lengths[<size_t>edge * self.dimension + value]
    return self.own_lengths[edge] if value else 0


cdef inline void weigh_other_values(
    GapTest self, int edge, int value, Lengths* rows, int first_lane
) noexcept nogil:
    """With tables, a rival also saves by changing the correction's value to a likelier one."""
    cdef int gain, lane, length, d = self.dimension, width = self.lanes_per_shot
    for gain in range(1, d):
        length = own_length(self, edge, (value + gain) % d) - own_length(self, edge, value)
        lane = first_lane + (gain - 1) % width
        rows[0].lanes[lane] = min(rows[0].lanes[lane], length)
        lane = first_lane + (d - gain - 1) % width
        rows[1].lanes[lane] = min(rows[1].lanes[lane], length)


cdef class GapTest(Workspace):
    def __init__(self, tables, int instruction_set, ShotWeights shot_weights=None):
        cdef int row, lane, num_edges = len(tables.own_lengths)
        self.shot_weights, self.length_per_weight = shot_weights, 1 / UNITS_PER_NAT / tables.unit
        self.shortest, self.least_gap = tables.shortest, tables.least_gap
        self.dimension, self.unit = tables.dimension, tables.unit
        self.lanes_per_shot = min(self.dimension - 1, tuning.MOST_GAP_TEST_LANES)
        self.rival_lengths = <int32_t*>self.hold(tables.rival_lengths, np.int32)
        self.own_lengths = <int32_t*>self.hold(tables.own_lengths, np.int32)
        self.detours = <int32_t*>self.hold(tables.detours, np.int32)
        if tables.value_lengths is not None:
            self.value_lengths = <int32_t*>self.hold(tables.value_lengths, np.int32)
        self.num_shared_rows = tables.rival_lengths.max() + 1
        self.corrected = <int*>self.allocate(num_edges, sizeof(int))
        self.job = Walks(
            instruction_set, tables.turns, len(tables.step_starts) // 2,
            <int32_t*>self.hold(tables.step_starts, np.int32),
            <Step*>self.hold(tables.steps, np.int32),
            <int32_t*>self.hold(np.repeat(tables.rival_lengths, 2), np.int32),
            <Lengths*>self.allocate(self.num_shared_rows + 2 * num_edges, sizeof(Lengths)),
            <Reach*>self.allocate(len(tables.step_starts) // 2, sizeof(Reach)),
        )
        for row in range(self.num_shared_rows):
            for lane in range(TEST_LANES):
                self.job.lengths[row].lanes[lane] = row

    def last_gaps(self):
        """The gap in each lane of the last search, in the tables' units."""
        return list(self.job.reaches[self.job.num_nodes - 1].best.lanes)

    cdef bint is_full(self) noexcept nogil:
        return (self.num_shots + 1) * self.lanes_per_shot > TEST_LANES

    cdef void add(self, int shot, Growth growth) noexcept nogil:
        """Give a shot its lanes, unless it needs no gap and is too light to fail the test."""
        cdef int index, edge, lane, value, gap = self.shortest
        cdef int width = self.lanes_per_shot, first_lane = self.num_shots * width
        cdef int length, num_varying = 0
        cdef Lengths* rows
        if self.shot_weights is not None:
            num_varying = self.shot_weights.varying.num_listed
        for edge in growth.corrected[:growth.num_corrected]:
            gap -= self.rival_lengths[edge] + own_length(self, edge, growth.values[edge])
            if gap < self.least_gap:
                break
        for index in range(num_varying):
            if gap < self.least_gap:
                break
            edge = self.shot_weights.varying.listed[index]
            gap -= max(self.rival_lengths[edge] - rival_length(self, edge) - self.detours[edge], 0)
        self.is_sure[self.num_shots] = gap >= self.least_gap
        if gap >= self.least_gap and not self.gaps:
            return
        for index in range(num_varying):
            edge = self.shot_weights.varying.listed[index]
            rows, length = own_rows(self, edge), rival_length(self, edge)
            for lane in range(first_lane, first_lane + width):
                rows[0].lanes[lane] = rows[1].lanes[lane] = length
        for index in range(growth.num_corrected):
            edge = growth.corrected[index]
            value = growth.values[edge]
            if not value:
                continue
            rows = own_rows(self, edge)
            for lane in range(first_lane, first_lane + width):
                rows[0].lanes[lane] = rows[1].lanes[lane] = 0
            if self.value_lengths or is_varying(self, edge) and self.shot_weights.width > 1:
                weigh_other_values(self, edge, value, rows, first_lane)
                continue
            lane = first_lane + (self.dimension - value - 1) % width
            rows[0].lanes[lane] = rows[1].lanes[first_lane + (value - 1) % width] = (
                -own_length(self, edge, value)
            )
        self.shots[self.num_shots] = shot
        self.num_shots += 1

    cdef int flush(self, int* doubtful) noexcept nogil:
        """Write the shots with too small a gap, return their number, and empty the lanes."""
        cdef const Lengths* gaps = &self.job.reaches[self.job.num_nodes - 1].best
        cdef int index, lane, gap, count = 0
        if not self.num_shots:
            return 0
        walk(&self.job)
        for index in range(self.num_shots):
            gap = FARTHEST
            for lane in range(index * self.lanes_per_shot, (index + 1) * self.lanes_per_shot):
                gap = min(gap, gaps.lanes[lane])
            doubtful[count] = self.shots[index]
            count += gap < self.least_gap and not self.is_sure[index]
            if self.gaps:
                self.gaps[self.shots[index]] = gap * self.unit
        self.clear()
        return count

    cdef void clear(self) noexcept nogil:
        cdef int index, edge
        for index in range(self.num_corrected):
            edge = self.corrected[index]
            self.job.row_of[2 * edge] = self.job.row_of[2 * edge + 1] = self.rival_lengths[edge]
        self.num_shots = self.num_corrected = 0
