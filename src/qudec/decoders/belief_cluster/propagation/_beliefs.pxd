from libc.stdint cimport int16_t, int32_t, uint8_t

from qudec.decoders._priors cimport AddedOdds
from qudec.decoders.belief_cluster.clustering._growth cimport Growth, Weights
from qudec.models._shots cimport Shots
from qudec.support.native._barrett cimport Modulus

cdef enum:
    MOST_ADDED_BITS = 40  # of odds; beside these, what any fault sends is rounded away


cdef class Beliefs(Weights):
    cdef int dimension, lanes, num_detectors
    cdef int num_edges  # that clusters grow on; a stage may lower it
    cdef Modulus modulus
    cdef const int32_t* scales  # by detector: its charge is its value times this
    cdef int32_t* deficits  # by detector and lane: minus its charge
    cdef int16_t* verdicts  # by edge: its likeliest value, then the weight of each gain; by lane
    cdef int* faulty  # the edges whose likeliest value is not 0 in some lane
    cdef int* faulty_in_lane
    cdef int num_faulty
    cdef AddedOdds varying  # None if no fault varies between shots
    cdef float* added  # what those faults add to a prior: by place, value and lane
    cdef int added_values, added_lanes
    cdef int32_t* listed  # the places that have something added in some lane
    cdef uint8_t* is_listed
    cdef int num_listed

    cdef int16_t* allocate_verdicts(self) except NULL
    cdef float* allocate_added(self, varying, int num_places, int values, int lanes) except? NULL
    cdef void set_added(self, int place, float* added) noexcept nogil
    cdef void find_faulty(self) noexcept nogil
    cdef void load(self, Shots shots, const int* chosen, int count) noexcept nogil
    cdef void propagate(self, int sweeps) noexcept nogil
    cdef void apply_likeliest(self, int lane, Growth growth) noexcept nogil
