from libc.stdint cimport int16_t, int32_t

from qudec.support.native._memory cimport Workspace


cdef extern from "_min_sum.h" nogil:
    enum:
        MOST_LANES

    ctypedef struct SparseRows:
        int count
        const int32_t* starts
        const int32_t* columns
        const int32_t* values

    ctypedef struct LaneControls:
        int16_t starts_leg[MOST_LANES]
        int16_t leg_key[MOST_LANES]
        int16_t memory_centre[MOST_LANES]
        int16_t memory_width[MOST_LANES]
        int16_t jitter[MOST_LANES]
        int16_t is_unexplained[MOST_LANES]

    ctypedef struct MinSum:
        int dimension, instruction_set
        SparseRows lines, detectors
        const int16_t* costs
        const int16_t* keys
        const int16_t* value_costs
        int message_scale, most_message
        LaneControls* controls
        int16_t* charges
        int16_t* unexplained
        int16_t* messages
        int16_t* posteriors
        int16_t* priors
        int16_t* means
        int16_t* likeliest
        int32_t* faulty
        int16_t* scratch

    int min_sum_lanes(int instruction_set)
    int iterate(const MinSum* job)


cdef inline SparseRows held_rows(Workspace owner, matrix):
    return SparseRows(
        matrix.shape[0],
        <int32_t*>owner.hold(matrix.indptr, "int32"),
        <int32_t*>owner.hold(matrix.indices, "int32"),
        <int32_t*>owner.hold(matrix.data, "int32"),
    )
