/* Sum-product belief propagation between detectors and pieces. Each lane is a shot.

   A Tanner edge stores its detector's message: the distribution of the charge that the detector's
   other Tanner edges bring, less the charge that it shows. The piece must take that away, and so
   puts it on its other detectors. Messages add up to about 1, and no value is under FLOOR. */
#ifndef QUDEC_SWEEPS_H
#define QUDEC_SWEEPS_H

#include "_detectors.h"

#define DETECTORS_A_STEP 64
#define CACHED_BYTES (4 << 20) /* of messages; prefetching pays only for more */
#define TANNER_EDGES_AHEAD 48

typedef struct {
    int dimension, instruction_set, sweeps, num_detectors, num_edges;
    const int32_t *tanner_starts; /* by detector */
    const TannerEdge *tanner_edges;
    const int32_t *judged; /* the Tanner edge at the tail of each edge that clusters grow on */
    Correlations correlations;
    int32_t *deficits; /* by detector: minus its charge */
    float *messages;   /* by Tanner edge and value */
    float *inbox;      /* scratch for one detector */
    int16_t *verdicts; /* by edge: its likeliest value, then the weight at each gain from 1 */
} Sweeps;

/* A shot's priors may make some values of an edge likelier than the others. */
INLINE void add_uneven_odds(lanes_t *own, const Sweeps *job, const TannerEdge *tanner_edge, int d) {
    const int piece = tanner_edge->correlated, other = tanner_edge->others[0];
    if (piece == ABSENT || !job->correlations.has_added[piece]) return;
    if (tanner_edge->others[1] != ABSENT) return;
    const int is_head = job->correlations.correlated[piece].tanner_edges[0] == other;
    const lanes_t *added = added_odds(&job->correlations, piece);
    UNROLLED for (int k = 1; k < d; k++) {
        lanes_t odds = added[is_head ? d - k : k];
        if (other != ABSENT) odds *= ((const lanes_t *)job->messages)[(size_t)other * d + k];
        own[k] += odds;
    }
}

/* The distribution of the charge that a Tanner edge's piece puts on its detector. */
INLINE void receive(lanes_t *in, const Sweeps *job, const TannerEdge *tanner_edge, int d) {
    const lanes_t *messages = (const lanes_t *)job->messages;
    const lanes_t *first = messages + (size_t)tanner_edge->others[0] * d;
    lanes_t ratio = ALL(tanner_edge->ratio);
    if (tanner_edge->correlated != ABSENT)
        ratio = ((const CorrelationState *)job->correlations.states)[tanner_edge->correlated].ratio;
    distribution_t own;
    if (tanner_edge->others[1] != ABSENT) {
        const lanes_t *second = messages + (size_t)tanner_edge->others[1] * d;
        convolve(own, first, second, d, job->instruction_set);
        own[0] = ratio * own[0] + (1.0f - ratio) * (first[0] * second[0]);
        UNROLLED for (int k = 1; k < d; k++) own[k] *= ratio;
    } else if (tanner_edge->others[0] != ABSENT) {
        own[0] = first[0];
        UNROLLED for (int k = 1; k < d; k++) own[k] = ratio * first[k];
    } else {
        own[0] = ALL(1.0f);
        UNROLLED for (int k = 1; k < d; k++) own[k] = ratio;
    }
    if (job->correlations.added_values > 1) add_uneven_odds(own, job, tanner_edge, d);
    normalize(in, own, d);
}

INLINE int tanner_edges_ahead(const Sweeps *job, int d) {
    const size_t bytes = (size_t)job->tanner_starts[job->num_detectors] * d * sizeof(lanes_t);
    return bytes < CACHED_BYTES ? 0 : TANNER_EDGES_AHEAD;
}

INLINE void prefetch_message(const Sweeps *job, int tanner_edge, int d) {
    const lanes_t *message =
        (const lanes_t *)job->messages + (size_t)(tanner_edge == ABSENT ? 0 : tanner_edge) * d;
    UNROLLED for (int k = 0; k < d - 1; k += 2) __builtin_prefetch(message + k);
    __builtin_prefetch(message + d - 1);
}

/* Asks early for the messages that a Tanner edge will need, if there is such a Tanner edge. */
INLINE void prefetch_tanner_edge(const Sweeps *job, int64_t tanner_edge, int d) {
    if (tanner_edge < 0 || tanner_edge >= job->tanner_starts[job->num_detectors]) return;
    prefetch_message(job, tanner_edge, d);
    prefetch_message(job, job->tanner_edges[tanner_edge].others[0], d);
    prefetch_message(job, job->tanner_edges[tanner_edge].others[1], d);
    const int correlated = job->tanner_edges[tanner_edge].correlated;
    if (correlated == ABSENT) return;
    const CorrelationState *state = (const CorrelationState *)job->correlations.states + correlated;
    __builtin_prefetch(&state->ratio);
    __builtin_prefetch(&state->odds);
}

/* The Tanner edges that lie `ahead` are prefetched, unless that is 0. */
INLINE void update_detector(const Sweeps *job, int detector, int64_t ahead, int d) {
    const int first = job->tanner_starts[detector], set = job->instruction_set;
    const int last = job->tanner_starts[detector + 1] - first - 1;
    if (last < 0) return;
    lanes_t *in = (lanes_t *)job->inbox, *out = (lanes_t *)job->messages + (size_t)first * d;
    for (int i = 0; i <= last; i++) {
        if (ahead) {
            __builtin_prefetch(job->tanner_edges + first + i +
                               4 * ahead); /* a hint reads nothing */
            prefetch_tanner_edge(job, ahead + first + i, d);
        }
        receive(in + i * d, job, job->tanner_edges + first + i, d);
    }
    sum_the_others(out, in, last + 1, (const int_lanes_t *)job->deficits + detector, d, set);
}

INLINE void weigh_evidence(const Sweeps *job, int piece, int d) {
    const Correlated *correlated = job->correlations.correlated + piece;
    const lanes_t *messages = (const lanes_t *)job->messages;
    const lanes_t *u = messages + (size_t)correlated->tanner_edges[0] * d;
    lanes_t none = u[0], some = {0};
    if (correlated->tanner_edges[1] == ABSENT) {
        UNROLLED for (int k = 1; k < d; k++) some += u[k];
    } else if (correlated->tanner_edges[2] == ABSENT) {
        const lanes_t *v = messages + (size_t)correlated->tanner_edges[1] * d;
        UNROLLED for (int k = 1; k < d; k++) some += u[k] * v[d - k];
        none *= v[0];
    } else {
        const lanes_t *v = messages + (size_t)correlated->tanner_edges[1] * d;
        const lanes_t *w = messages + (size_t)correlated->tanner_edges[2] * d;
        distribution_t sum;
        convolve(sum, v, w, d, job->instruction_set);
        UNROLLED for (int k = 1; k < d; k++) some += u[k] * sum[d - k] + u[0] * (v[k] * w[d - k]);
        none *= v[0] * w[0];
    }
    lanes_t evidence = (some + none) / (none * correlated->values);
    evidence += 1 / MOST_EVIDENCE;
    limit(&evidence, MOST_EVIDENCE);
    ((CorrelationState *)job->correlations.states)[piece].evidence = evidence;
}

INLINE void judge_edge(const Sweeps *job, int edge, int d) {
    const int tanner_edge = job->judged[edge];
    const lanes_t *own = (const lanes_t *)job->messages + (size_t)tanner_edge * d;
    distribution_t belief;
    receive(belief, job, job->tanner_edges + tanner_edge, d);
    judge((short_lanes_t *)job->verdicts + (size_t)edge * d, belief, own, d);
}

/* One sweep over the detectors, the correlated pieces and their faults. Each follows close behind
   what it depends on, so that a large model passes through the caches once and not four times. */
INLINE void sweep(const Sweeps *job, int backward, int d) {
    const Correlations *correlations = &job->correlations;
    const int count = job->num_detectors;
    Front detectors = {0, count, backward}, tanner_edges = {0, job->tanner_starts[count], backward};
    Front weighed = {0, correlations->num_correlated, backward}, settled = weighed;
    Front faults = {0, correlations->num_faults, backward};
    const int ahead = backward ? -tanner_edges_ahead(job, d) : tanner_edges_ahead(job, d);
    while (is_open(&detectors)) {
        for (int i = 0; i < DETECTORS_A_STEP && is_open(&detectors); i++, detectors.done++) {
            const int detector = next_of(&detectors);
            update_detector(job, detector, ahead, d);
            tanner_edges.done += job->tanner_starts[detector + 1] - job->tanner_starts[detector];
        }
        for (; is_open(&weighed); weighed.done++) {
            const int piece = next_of(&weighed);
            if (!has_passed(&tanner_edges, correlations->correlated[piece].tanner_range)) break;
            if (ahead) __builtin_prefetch(correlations->correlated + piece + ahead);
            weigh_evidence(job, piece, d);
        }
        follow_evidence(correlations, &weighed, &faults, &settled);
    }
}

INLINE void start_sweeps(const Sweeps *job, int d) {
    const size_t values = (size_t)job->tanner_starts[job->num_detectors] * d;
    for (size_t i = 0; i < values; i++) ((lanes_t *)job->messages)[i] = ALL(1.0f / d);
    start_correlations(&job->correlations);
}

INLINE void run_sweeps(const Sweeps *job, int d) {
    start_sweeps(job, d);
    for (int i = 0; i < job->sweeps; i++) sweep(job, i & 1, d);
    const int ahead = tanner_edges_ahead(job, d);
    for (int edge = 0; edge < job->num_edges; edge++) {
        if (ahead && ahead < job->num_edges - edge)
            prefetch_tanner_edge(job, job->judged[edge + ahead], d);
        judge_edge(job, edge, d);
    }
}

DISPATCHED(propagate, run_sweeps, Sweeps)

#endif
