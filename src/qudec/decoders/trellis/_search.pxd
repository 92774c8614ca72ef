from libc.stdint cimport int32_t, int64_t, uint64_t

from qudec.decoders._effects cimport Term
from qudec.decoders._priors cimport AddedOdds
from qudec.decoders.trellis._messages cimport Messages
from qudec.decoders.trellis._shortlist cimport Outcome, Shortlist
from qudec.models._shots cimport Shots
from qudec.support.native._barrett cimport Modulus
from qudec.support.native._memory cimport Workspace
from qudec.support.native._modular cimport value_t

ctypedef struct PartShape:
    int32_t width, num_detectors
    int32_t num_effects, num_charts  # one of them is 0
    int32_t values  # where those start
    int32_t first_part, stop_part

ctypedef struct Effect:  # of a part
    int number  # among the shape's effects, or else of a chart
    value_t charges[2]  # on that chart's detectors

ctypedef struct Scored:
    float score  # the best of its outcomes
    int family

ctypedef struct Candidate:
    float score
    int family
    int choices[2]  # one for each of its parts


cdef class Search(Workspace):
    cdef Shortlist shortlist
    cdef Messages messages
    cdef Modulus modulus
    cdef int num_shapes, num_families, impossible_cost
    cdef int most_events  # by one outcome
    cdef const PartShape* shapes
    cdef const value_t* values
    cdef const int32_t* shape_of  # by part
    cdef const int32_t* target_starts  # by part
    cdef const int32_t* targets
    cdef const int32_t* parts  # two for each family
    cdef int32_t* costs  # by family
    cdef const int32_t* faults  # by family
    cdef float* odds  # by family; 0 if it cannot occur in the present shot
    cdef AddedOdds varying
    cdef double power  # as in tables.py
    cdef const uint64_t* keys  # by target
    cdef const uint64_t* supports  # in rising order
    cdef const int32_t* by_support  # the family of each of those

    # A part's *choices* are its effects, or on each chart the pairs of its detectors' peaks.
    cdef const int64_t* choice_starts  # by part
    cdef float* pulls  # by choice: the product of its detectors' pulls
    cdef float* best_pulls  # by part
    cdef Scored* scored
    cdef float last_least
    cdef Candidate* candidates
    cdef int most_candidates
    cdef Term* terms  # of one outcome
    cdef Term* summed  # of two
    cdef Outcome** guessed  # by fault
    cdef value_t* wanted  # by target: a guessed effect
    cdef uint64_t* known  # a hash table of the listed outcomes
    cdef int* known_outcomes  # by place in that table
    cdef int* known_places  # by outcome
    cdef int known_mask

    cdef int first_with(self, uint64_t support) noexcept nogil
    cdef void heed_priors(self, Shots shots, int shot) noexcept nogil
    cdef void forget(self) noexcept nogil
    cdef void extend(self, int count) noexcept nogil
    cdef bint add_guessed(self, const Term* terms, int count) noexcept nogil
