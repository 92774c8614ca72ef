from libc.stdint cimport int32_t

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

    void start_correlations(const Correlations* correlations)
    void update_correlations(const Correlations* correlations)
    float ratio_of(const Correlations* correlations, const TannerEdge* edge, int lane)
    void set_evidence(const Correlations* correlations, int piece, double evidence)


cdef inline Correlations held_correlations(Beliefs owner, factors):
    return Correlations(
        len(factors.correlated), len(factors.fault_odds),
        <Correlated*>owner.hold(factors.correlated, None),
        <float*>owner.hold(factors.fault_odds, None),
        <int32_t*>owner.hold(factors.fault_starts, None),
        <int32_t*>owner.hold(factors.fault_pieces, None),
        owner.allocate(len(factors.correlated), sizeof(CorrelationState)),
        <float*>owner.allocate(len(factors.fault_pieces), LANES * sizeof(float)),
        factors.damping,
        owner.allocate_added(factors.varying, len(factors.correlated), 1, LANES),
    )
