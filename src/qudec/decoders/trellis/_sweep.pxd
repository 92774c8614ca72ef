from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t

from qudec.decoders.trellis._order cimport OutcomeOrder
from qudec.decoders.trellis._shortlist cimport LETTERS, Shortlist
from qudec.support.native._memory cimport Workspace
from qudec.support.native._modular cimport value_t


cdef extern from "_states.h" nogil:
    enum:
        DEAD

    ctypedef struct Lookup:
        int32_t costs[LETTERS]
        const uint32_t* words
        int shift

    int add_costs(
        int set, int32_t* out, const int32_t* costs, int count, int constant,
        const Lookup* lookups, int num_lookups,
    )
    int list_between(int set, int* found, const int32_t* costs, int count, int low, int high)
    int find_state(int set, const uint32_t* lows, const uint32_t* highs, int count, uint64_t hash)

ctypedef struct Visit:  # of one step to one detector
    int detector
    int later  # the next visit to that detector, or NONE if this one closes it

ctypedef struct Change:  # that an outcome makes to one detector or observable
    uint32_t* words  # by state
    uint64_t key
    const uint8_t* after  # by letter; NULL for an observable
    int shift, bits, mask
    int value  # that is added to an observable
    uint32_t flipped  # the bits that it changes in the present state

ctypedef struct Link:  # of a path: the likeliest way to a state, from its last outcome back
    int outcome
    int earlier  # the link before it, or 0

ctypedef struct Track:  # a detector in the sweep
    int visit  # the latest one to be planned, and so the earliest
    int slot  # its place in a state while it is open, or else NONE
    int mask  # a state holds its letter XOR this, so that opening it changes no state
    int lookup  # its place among the present step's


cdef class StateSweep(Workspace):
    cdef Shortlist shortlist
    cdef OutcomeOrder order
    cdef int instruction_set, letters
    cdef int width, least_states, most_states  # as in tuning.py, in the units of costs
    cdef double look_ahead_scale, sum_scale, nats_per_unit
    cdef const int32_t* sum_table
    cdef const uint64_t* keys  # by target

    cdef Track* tracks  # by detector
    cdef Visit* visits
    cdef int* step_starts  # in the order's outcomes, from the last step back
    cdef int* visit_starts  # likewise, in `visits`
    cdef float* chances  # by visit and letter: that this step and the later ones bring the charge
    cdef int32_t* aheads  # the same as a cost
    cdef int32_t closed[LETTERS]  # that of a detector after its last step

    cdef int room  # for states, and so the length of each column
    cdef int num_states, guess  # the second is the state on the first guess's path
    cdef int scale  # on the width and the number of states, in the present shot
    cdef int reach, reach_step  # after a cut the width starts from there, and grows by steps
    cdef int num_columns, first_slot_column
    cdef int observable_bits, observables_per_word
    cdef uint32_t* columns  # two for the hashes, then those of the observables, paths and slots
    cdef int32_t* costs  # by state
    cdef int32_t* next_costs
    cdef int32_t* branch_costs
    cdef int* found  # states
    cdef int* free_slots  # a stack
    cdef uint8_t* residues  # by slot: what every state holds there while it is free
    cdef int num_free
    cdef Change* changes
    cdef Lookup* lookups
    cdef Lookup* branch_lookups
    cdef uint32_t* paths  # by state: its last link; NULL if paths are not kept
    cdef uint32_t* parent_paths  # the same before the present step
    cdef Link* links
    cdef int num_links

    cdef bint run(self, int scale, double lost_share) noexcept nogil
    cdef int likeliest(self) noexcept nogil
    cdef double verdict(self, value_t* prediction) noexcept nogil
    cdef void write_class(self, int state, value_t* prediction) noexcept nogil
