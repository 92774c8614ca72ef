from libc.stdint cimport uint8_t, uint64_t

from qudec.decoders._effects cimport EffectSink, Term
from qudec.decoders.trellis._messages cimport Messages
from qudec.decoders.trellis._order cimport OutcomeOrder
from qudec.decoders.trellis._search cimport Search
from qudec.decoders.trellis._shortlist cimport Shortlist
from qudec.decoders.trellis._sweep cimport StateSweep
from qudec.models._shots cimport Shots
from qudec.support.native._modular cimport value_t

ctypedef struct Answer:  # for a shot that came before; its prediction is kept beside it
    uint64_t shot  # a hash
    double gap


cdef class Trellis(EffectSink):
    cdef Shortlist shortlist
    cdef Messages messages
    cdef Search search
    cdef OutcomeOrder order
    cdef StateSweep sweep
    cdef int rounds, sweeps
    cdef double listed, spare_events  # as in tuning.py
    cdef bint takes_every_shot
    cdef int one_fault_factor
    cdef const uint8_t* is_herald  # by detector

    cdef Answer* answers  # by the last bits of the hash
    cdef value_t* predictions
    cdef uint64_t answer_mask
    cdef uint64_t shot  # the present one's hash
    cdef int scale  # on its budget
    cdef double lost_share  # as in tuning.py
    cdef bint is_guess_rough  # in the present shot, so that the sweep never yields to it
    cdef bint has_room  # for the whole guess
    cdef readonly long long shots_tried

    cdef bint is_needed(self, Shots shots, int shot) noexcept nogil
    cdef bint may_be_one_fault(self, Shots shots, int shot) noexcept nogil
    cdef bint recall_or_start(
        self, Shots shots, int shot, value_t* prediction, double* gap
    ) noexcept nogil
    cdef void start(self, Shots shots, int shot) noexcept nogil
    cdef bint sum_classes(self) noexcept nogil
    cdef void improve(self, value_t* prediction, double* gap) noexcept nogil
    cdef bint pass_best_path(self, EffectSink sink) noexcept nogil
    cdef bint saw_rival(self, double gap) noexcept nogil
    cdef bint is_log_odds(self, double gap) noexcept nogil
