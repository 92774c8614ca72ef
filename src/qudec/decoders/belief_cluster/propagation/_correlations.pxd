from libc.stdint cimport int32_t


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
        int flips, num_correlated, num_faults
        const Correlated* correlated
        const float* fault_odds
        const int32_t* fault_starts
        const int32_t* fault_pieces
        void* states
        float* sent

    void start_correlations(const Correlations* correlations)
    void update_correlations(const Correlations* correlations)
    float correlated_ratio(const Correlations* correlations, int piece)
    void set_evidence(const Correlations* correlations, int piece, double evidence)
