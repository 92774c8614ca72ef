/* Faults and their pieces exchange single numbers, at d above 2. Each lane is a shot. */
#ifndef QUDEC_CORRELATIONS_H
#define QUDEC_CORRELATIONS_H

#ifndef LANES
#define LANES 8 /* half the memory of sixteen, and a whole message fits AVX2's registers */
#endif
#include "_bounds.h"
#include "_lanes.h"

enum { ABSENT = -1 };

typedef struct {
    int32_t others[2]; /* the piece's other Tanner edges */
    int32_t correlated; /* the piece's place among the correlated ones, or ABSENT */
    float ratio; /* if it is not correlated: the odds of one non-zero charge against none */
} TannerEdge;

typedef struct {
    int32_t tanner_edges[3]; /* one for each of its detectors, and then ABSENT */
    float odds;   /* of the fault that hits this piece alone */
    float values; /* that its charge can take: d or d² */
    int32_t tanner_range[2], fault_range[2]; /* the least and the greatest */
} Correlated;

/* What is known of a correlated piece. */
typedef struct {
    lanes_t ratio;    /* the odds of one non-zero charge against none */
    lanes_t evidence; /* the likelihood of the detectors if it is hit, over that if not */
    lanes_t odds;     /* of being hit: the sum of what its faults send */
    lanes_t next_odds; /* that sum in the sweep under way */
} CorrelationState;

typedef struct {
    int num_correlated, num_faults;
    const Correlated *correlated;
    const float *fault_odds; /* by fault: that it fires */
    const int32_t *fault_starts, *fault_pieces; /* a fault's pieces are in rising order */
    void *states; /* a CorrelationState for each correlated piece */
    float *sent; /* by fault and piece: the odds that the fault fired, given its other pieces */
    float damping; /* the share of its last message that a fault of two pieces keeps */
    /* By correlated piece, `added_values` vectors: the shot's own odds on each value, and then what
       each value from 1 has beyond those. NULL if no fault varies between shots. */
    const float *added;
    int added_values;
    const uint8_t *has_added; /* by correlated piece: whether any of those is not 0 */
} Correlations;

/* How far a pass over `count` things has come, from the first or from the last. */
typedef struct {
    int done, count, backward;
} Front;

INLINE int is_open(const Front *front) { return front->done < front->count; }

INLINE int next_of(const Front *front) {
    return front->backward ? front->count - 1 - front->done : front->done;
}

INLINE int has_passed(const Front *front, const int32_t range[2]) {
    return front->backward ? range[0] > next_of(front) : range[1] < next_of(front);
}

#define ALL(x) ((lanes_t){0} + (x))

/* Positive floats are in the order of their bits. */
INLINE void limit(lanes_t *values, float most) {
    const int_lanes_t bits = (int_lanes_t)*values, excess = bits - (int_lanes_t)ALL(most);
    *values = (lanes_t)(bits - (excess & ~(excess >> 31)));
}

INLINE const lanes_t *added_odds(const Correlations *correlations, int piece) {
    return (const lanes_t *)correlations->added + (size_t)piece * correlations->added_values;
}

INLINE void settle_ratio(const Correlations *correlations, int piece) {
    CorrelationState *state = (CorrelationState *)correlations->states + piece;
    lanes_t odds = state->next_odds;
    const float values = correlations->correlated[piece].values;
    if (correlations->added) odds += *added_odds(correlations, piece) * values;
    state->odds = odds;
    state->ratio = odds / (odds + values);
    state->next_odds = ALL(correlations->correlated[piece].odds);
}

INLINE void start_correlations(const Correlations *correlations) {
    CorrelationState *states = (CorrelationState *)correlations->states;
    for (int i = 0; i < correlations->num_correlated; i++)
        states[i].next_odds = ALL(correlations->correlated[i].odds);
    for (int fault = 0; fault < correlations->num_faults; fault++)
        for (int i = correlations->fault_starts[fault]; i < correlations->fault_starts[fault + 1];
             i++) {
            ((lanes_t *)correlations->sent)[i] = ALL(correlations->fault_odds[fault]);
            states[correlations->fault_pieces[i]].next_odds += correlations->fault_odds[fault];
        }
    for (int i = 0; i < correlations->num_correlated; i++) settle_ratio(correlations, i);
}

/* A piece's likelihood if the fault fired, over that if not. A second fault leaves random charge
   random. */
INLINE void hear(lanes_t *heard, const CorrelationState *piece, const lanes_t *sent) {
    const lanes_t others = piece->odds - *sent, both = others * piece->evidence;
    *heard = (piece->evidence + both) / (both + 1.0f);
}

INLINE void tell(CorrelationState *piece, lanes_t *sent, const lanes_t *odds) {
    lanes_t limited = *odds;
    limit(&limited, MOST_SENT);
    *sent = limited;
    piece->next_odds += limited;
}

INLINE void update_faults(const Correlations *correlations, const Front *weighed, Front *faults) {
    CorrelationState *states = (CorrelationState *)correlations->states;
    const int32_t *starts = correlations->fault_starts, *pieces = correlations->fault_pieces;
    lanes_t *sent = (lanes_t *)correlations->sent;
    const float kept = correlations->damping;
    for (; is_open(faults); faults->done++) {
        const int fault = next_of(faults), first = starts[fault], stop = starts[fault + 1];
        if (!has_passed(weighed, (int32_t[]){pieces[first], pieces[stop - 1]})) break;
        lanes_t odds = ALL(correlations->fault_odds[fault]), a, b;
        if (stop - first == 2) {
            hear(&a, states + pieces[first], sent + first);
            hear(&b, states + pieces[first + 1], sent + first + 1);
            a = kept * sent[first + 1] + (1 - kept) * a * odds;
            b = kept * sent[first] + (1 - kept) * b * odds;
            tell(states + pieces[first], sent + first, &b);
            tell(states + pieces[first + 1], sent + first + 1, &a);
            continue;
        }
        for (int i = first; i < stop; i++) {
            hear(sent + i, states + pieces[i], sent + i);
            odds = odds * sent[i] + 0x1p-80f;
            limit(&odds, 0x1p80f);
        }
        for (int i = first; i < stop; i++) {
            a = odds / sent[i];
            tell(states + pieces[i], sent + i, &a);
        }
    }
}

/* Advances the faults, and then the pieces' ratios, as far as the evidence that is `weighed`. */
INLINE void follow_evidence(const Correlations *correlations, const Front *weighed, Front *faults,
                            Front *settled) {
    update_faults(correlations, weighed, faults);
    for (; is_open(settled); settled->done++) {
        if (!has_passed(faults, correlations->correlated[next_of(settled)].fault_range)) break;
        settle_ratio(correlations, next_of(settled));
    }
}

/* Every correlated piece's `evidence` must be set. */
INLINE void update_correlations(const Correlations *correlations) {
    const Front weighed = {correlations->num_correlated, correlations->num_correlated, 0};
    Front faults = {0, correlations->num_faults, 0}, settled = {0, correlations->num_correlated, 0};
    follow_evidence(correlations, &weighed, &faults, &settled);
}

static inline float ratio_of(const Correlations *correlations, const TannerEdge *edge, int lane) {
    if (edge->correlated == ABSENT) return edge->ratio;
    return ((CorrelationState *)correlations->states)[edge->correlated].ratio[lane];
}

/* For a caller that works on one shot. */
static inline void set_evidence(const Correlations *correlations, int piece, double evidence) {
    evidence = evidence < MOST_EVIDENCE ? evidence + 1 / MOST_EVIDENCE : MOST_EVIDENCE;
    ((CorrelationState *)correlations->states)[piece].evidence = ALL((float)evidence);
}

#endif
