from libc.stdint cimport int32_t, uint8_t, uint32_t
from libc.string cimport memcpy

from qudec.decoders._effects cimport Term
from qudec.support.native._memory cimport Workspace
from qudec.support.native._modular cimport value_t

cdef enum:
    LETTERS = 16  # above d = 15, the last stands for every charge that has no letter of its own
    BUCKETS = 1024  # of scores: four to a factor of two

ctypedef struct Entry:  # what an outcome puts on one target
    int target
    int value
    int outcome
    float heard  # the detector's likelihood with the outcome, over that without it
    float told  # the outcome's odds given its other detectors, as a running mean
    const uint8_t* after  # by letter: the detector's letter once the outcome has occurred

ctypedef struct Outcome:
    int first, observables, stop  # its entries: the detectors' come first
    int fault  # the outcomes of one fault exclude each other; NONE if it is pooled
    int cost  # −log₂ of its odds, in the units of tables.py
    int place  # in the order of the sweep
    bint is_guessed, is_kept
    float odds  # before the shot is seen
    float chance  # given the shot, as a running mean
    double posterior  # the latest odds given the shot

ctypedef struct Site:  # a detector in one shot
    bint is_touched
    int charge
    int letter  # of that charge
    int first, count  # in `by_site`


cdef class Shortlist(Workspace):
    cdef int dimension, num_detectors, num_observables
    cdef int num_letters
    cdef int num_events
    cdef Site* sites  # by detector
    cdef int* touched  # the detectors with an event in the shot, or with an outcome on them
    cdef int num_touched
    cdef Outcome* outcomes
    cdef Entry* entries
    cdef int* by_site  # the detectors' entries of the kept outcomes
    cdef int num_outcomes, most_outcomes, most_entries
    cdef value_t* alphabets  # above d = 15, by detector and letter: the charge that it stands for
    cdef uint8_t* subtractions  # up to d = 15, by value and letter; above, by entry and letter
    cdef int histogram[BUCKETS]

    cdef void clear(self) noexcept nogil
    cdef void add_event(self, int detector, int charge) noexcept nogil
    cdef Outcome* add(self, const Term* terms, int count) noexcept nogil
    cdef void link(self) noexcept nogil
    cdef void spell_all(self) noexcept nogil
    cdef void spell(self, int detector) noexcept nogil
    cdef void drop_dead_ends(self) noexcept nogil
    cdef float least_of_best(self, int count) noexcept nogil


cdef inline int place_of(const value_t* charges, int charge) noexcept nogil:
    """Its first place among LETTERS charges, or LETTERS. The loop has no branch."""
    cdef value_t place, first = LETTERS
    for place in range(LETTERS):
        first = min(first, <value_t>(place if charges[place] == <value_t>charge else LETTERS))
    return first


cdef inline int bucket_of(float score) noexcept nogil:
    """Positive floats are in the order of their bits."""
    cdef uint32_t bits
    memcpy(&bits, &score, sizeof(bits))
    return bits >> 21
