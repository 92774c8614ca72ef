"""What every kind of belief propagation on pieces shares: its input, and its table of verdicts."""

from libc.stdint cimport int16_t, int32_t, uint8_t, uint64_t
from libc.string cimport memcpy, memset

from qudec.decoders._priors cimport AddedOdds
from qudec.decoders.belief_cluster.clustering._growth cimport Growth, Weights
from qudec.models._shots cimport Event, Shots
from qudec.support.native._barrett cimport modulus_of, multiply_add

import numpy as np

cdef double BELOW_ROUNDING = 1 - 2.0**-20  # so that no sum of single floats comes out negative


cdef void load_added(Beliefs self, Shots shots, const int* chosen, int count) noexcept nogil:
    cdef size_t size = self.added_values * self.added_lanes
    cdef int place, lane
    for place in self.listed[:self.num_listed]:
        memset(self.added + place * size, 0, size * sizeof(float))
        self.is_listed[place] = False
    self.num_listed = 0
    for lane in range(count):
        self.varying.load(shots, chosen[lane])
        for place in self.varying.listed[:self.varying.num_listed]:
            self.set_added(place, self.added + place * size + lane)
            self.listed[self.num_listed] = place
            self.num_listed += not self.is_listed[place]
            self.is_listed[place] = True


cdef class Beliefs(Weights):
    """Works on `lanes` shots at once: `load`, `propagate`, then `apply_likeliest` for each."""

    def __init__(self, factors, int lanes):
        self.dimension, self.lanes = factors.dimension, lanes
        self.modulus = modulus_of(self.dimension)
        self.num_detectors, self.num_edges = len(factors.scales), len(factors.judged)
        self.scales = <int32_t*>self.hold(factors.scales, np.int32)
        self.deficits = <int32_t*>self.allocate(self.num_detectors, lanes * sizeof(int32_t))

    cdef int16_t* allocate_verdicts(self) except NULL:
        self.faulty = <int*>self.allocate(self.num_edges + 1, sizeof(int))
        self.faulty_in_lane = <int*>self.allocate(self.num_edges + 1, sizeof(int))
        self.table = self.verdicts = <int16_t*>self.allocate(
            self.num_edges, self.dimension * self.lanes * sizeof(int16_t)
        )
        self.stride = self.lanes
        return self.verdicts

    cdef float* allocate_added(self, varying, int num_places, int values, int lanes) except? NULL:
        """What `load` fills through `set_added`; NULL if no fault varies between shots."""
        if varying is None:
            return NULL
        self.varying = AddedOdds(varying, num_places)
        self.added_values, self.added_lanes = values, lanes
        self.added = <float*>self.allocate(num_places, values * lanes * sizeof(float))
        self.listed = <int32_t*>self.allocate(num_places + 1, sizeof(int32_t))
        self.is_listed = <uint8_t*>self.allocate(num_places, 1)
        return self.added

    cdef void set_added(self, int place, float* added) noexcept nogil:
        """The odds of a uniform hit that gives the mean of the values' odds, and then the rest."""
        cdef double mean = 0, most = 1LL << MOST_ADDED_BITS
        cdef int value, width = self.varying.width
        for value in range(1, width):
            mean += min(self.varying.odds(place, value, 0), 1)
        mean /= width - 1
        added[0] = mean / max(1 - mean, 1 / most)
        for value in range(1, self.added_values):
            added[value * self.added_lanes] = (
                min(self.varying.odds(place, value, 0), most) - mean * BELOW_ROUNDING
            )

    cdef void find_faulty(self) noexcept nogil:
        cdef const int16_t* verdict = self.verdicts
        cdef int edge, lane, count = 0
        cdef uint64_t four_lanes, any_value
        for edge in range(self.num_edges):
            any_value = 0
            for lane in range(self.lanes // 4):
                memcpy(&four_lanes, verdict + 4 * lane, sizeof(four_lanes))
                any_value |= four_lanes
            self.faulty[count] = edge
            count += any_value != 0
            verdict += self.dimension * self.lanes
        self.num_faulty = count

    cdef void load(self, Shots shots, const int* chosen, int count) noexcept nogil:
        cdef int lane
        cdef Py_ssize_t index
        cdef Event event
        memset(self.deficits, 0, <size_t>self.num_detectors * self.lanes * sizeof(int32_t))
        if self.varying is not None:
            load_added(self, shots, chosen, count)
        for lane in range(count):
            for index in range(shots.starts[chosen[lane]], shots.starts[chosen[lane] + 1]):
                event = shots.events[index]
                self.deficits[event.detector * self.lanes + lane] = multiply_add(
                    self.dimension - event.charge, self.scales[event.detector], 0, self.modulus
                )

    cdef void propagate(self, int sweeps) noexcept nogil:
        """Run so many sweeps from the priors, and judge the first `num_edges` edges."""

    cdef void apply_likeliest(self, int lane, Growth growth) noexcept nogil:
        """Give growth the likeliest value of each edge. The weights are then this lane's."""
        cdef size_t size = self.dimension * self.lanes
        cdef int edge, count = 0
        self.table = self.verdicts + lane
        for edge in self.faulty[:self.num_faulty]:  # a branch here would often be mispredicted
            self.faulty_in_lane[count] = edge
            count += self.table[edge * size] != 0
        for edge in self.faulty_in_lane[:count]:
            growth.apply(edge, self.table[edge * size])

    cdef int weight(self, int edge, int gain) noexcept nogil:
        return self.table[(<size_t>edge * self.dimension + gain) * self.lanes]
