from libc.stdint cimport int32_t, uint8_t

from qudec.decoders.belief_cluster.propagation._beliefs cimport Beliefs


cdef extern from "_correlations.h" nogil:
    enum:
        LANES
        ABSENT

    ctypedef struct TannerEdge:
        int32_t others[2]
        int32_t correlated
        float ratio

    ctypedef struct Correlated:
        int32_t tanner_edges[3]
        float odds
        float values

    ctypedef struct CorrelationState:
        pass

    ctypedef struct Correlations:
        int num_correlated, num_faults
        const Correlated* correlated
        const float* fault_odds
        const int32_t* fault_starts
        const int32_t* fault_pieces
        void* states
        float* sent
        float damping
        const float* added
        int added_values
        const uint8_t* has_added

    void start_correlations(const Correlations* correlations)
    void update_correlations(const Correlations* correlations)
    float ratio_of(const Correlations* correlations, const TannerEdge* edge, int lane)
    void set_evidence(const Correlations* correlations, int piece, double evidence)


cdef inline Correlations held_correlations(Beliefs owner, factors):
    cdef int values = factors.dimension if factors.varying and factors.varying.is_by_value else 1
    cdef int count = len(factors.correlated)
    cdef float* added = owner.allocate_added(factors.varying, count, values, LANES)
    return Correlations(
        count, len(factors.fault_odds),
        <Correlated*>owner.hold(factors.correlated, None),
        <float*>owner.hold(factors.fault_odds, None),
        <int32_t*>owner.hold(factors.fault_starts, None),
        <int32_t*>owner.hold(factors.fault_pieces, None),
        owner.allocate(count, sizeof(CorrelationState)),
        <float*>owner.allocate(len(factors.fault_pieces), LANES * sizeof(float)),
        factors.damping,
        added, values, owner.is_listed,
    )
