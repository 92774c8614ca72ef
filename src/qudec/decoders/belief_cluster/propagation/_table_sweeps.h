/* Sum-product belief propagation on edges whose values are not equally likely. Each lane is a shot.

   Detectors work as in _sweeps.h. An edge's prior has odds for each value, against 0. It is the sum
   of a fixed part and of what the edge's pairs send, where a pair is a table for two edges. */
#ifndef QUDEC_TABLE_SWEEPS_H
#define QUDEC_TABLE_SWEEPS_H

#include "_detectors.h"

typedef struct {
    int32_t half_edge; /* 2e at the tail of edge e, and 2e + 1 at its head */
    int32_t other;     /* the Tanner edge at its other end, or ABSENT at the boundary */
} EdgeEnd;

typedef struct {
    int32_t edges[2], table;
} Pair;

/* What an edge holds, d vectors of each. */
enum {
    PRIOR,
    EVIDENCE, /* the likelihood of the detectors at each value, over that at 0 */
    NEXT_PRIOR,
    EDGE_VECTORS
};

typedef struct {
    int dimension, instruction_set, sweeps;
    int num_detectors, num_edges, num_pairs, num_judged;
    const int32_t *tanner_starts; /* by detector */
    const EdgeEnd *ends;          /* by Tanner edge */
    const int32_t *tails;         /* by edge: the Tanner edge there */
    const int32_t *judged;        /* the edges that clusters grow on */
    const float *fixed_odds;      /* by edge and value */
    const Pair *pairs;
    const float *tables;     /* by table and both values: in proportion to their chance */
    const float *first_sent; /* by table, edge and value: what a pair sends without evidence */
    float damping;
    const float *added;  /* by edge and value: the shot's own odds; may be NULL */
    int32_t *deficits;   /* by detector: minus its charge */
    float *messages;     /* by Tanner edge and value */
    float *inbox;        /* scratch for one detector */
    float *edges;        /* by edge: EDGE_VECTORS times d vectors */
    float *sent;         /* by pair, edge and value: its odds, given the pair's other edge */
    int16_t *verdicts;
} TableSweeps;

#define OF_EDGE(edge, kind) ((lanes_t *)job->edges + ((size_t)(edge) * EDGE_VECTORS + (kind)) * d)
#define MESSAGE(tanner_edge) ((lanes_t *)job->messages + (size_t)(tanner_edge) * d)

/* The distribution of the charge that an edge puts on the detector at one of its ends. */
INLINE void receive(lanes_t *in, const TableSweeps *job, const EdgeEnd *end, int d) {
    const lanes_t *prior = OF_EDGE(end->half_edge >> 1, PRIOR);
    distribution_t own;
    if (end->other == ABSENT) {
        copy_lanes(own, prior, d);
    } else {
        const lanes_t *message = MESSAGE(end->other);
        const int step = end->half_edge & 1 ? -1 : 1;
        own[0] = prior[0] * message[0];
        prior += end->half_edge & 1 ? d : 0;
        UNROLLED for (int k = 1; k < d; k++) own[k] = prior[step * k] * message[k];
    }
    normalize(in, own, d);
}

INLINE void update_detector(const TableSweeps *job, int detector, int d) {
    const int first = job->tanner_starts[detector];
    const int count = job->tanner_starts[detector + 1] - first;
    if (!count) return;
    lanes_t *in = (lanes_t *)job->inbox;
    for (int i = 0; i < count; i++) receive(in + i * d, job, job->ends + first + i, d);
    const int_lanes_t *deficit = (const int_lanes_t *)job->deficits + detector;
    sum_the_others(MESSAGE(first), in, count, deficit, d, job->instruction_set);
}

/* An erased edge has the same large odds added on every value, beside which all others vanish. */
INLINE void start_prior(const TableSweeps *job, int edge, int d) {
    const size_t first = (size_t)edge * d;
    UNROLLED for (int k = 0; k < d; k++) {
        lanes_t added = {0};
        if (job->added) added = ((const lanes_t *)job->added)[first + k];
        OF_EDGE(edge, NEXT_PRIOR)[k] = added + job->fixed_odds[first + k];
    }
}

INLINE void weigh_evidence(const TableSweeps *job, int edge, int d) {
    const int tail = job->tails[edge], head = job->ends[tail].other;
    lanes_t *evidence = OF_EDGE(edge, EVIDENCE);
    UNROLLED for (int k = 0; k < d; k++) {
        evidence[k] = MESSAGE(tail)[k ? d - k : 0];
        if (head != ABSENT) evidence[k] *= MESSAGE(head)[k];
    }
    const lanes_t scale = 1.0f / evidence[0];
    evidence[0] = ALL(1.0f);
    UNROLLED for (int k = 1; k < d; k++) {
        evidence[k] = evidence[k] * scale + 1 / MOST_EVIDENCE;
        limit(evidence + k, MOST_EVIDENCE);
    }
}

/* The likelihood of an edge's detectors for each value that a pair adds to its other faults'. */
INLINE void hear_edge(lanes_t *heard, const TableSweeps *job, int edge, const lanes_t *sent,
                      int d) {
    const lanes_t *prior = OF_EDGE(edge, PRIOR);
    distribution_t others;
    others[0] = prior[0];
    UNROLLED for (int k = 1; k < d; k++) others[k] = prior[k] - sent[k - 1];
    correlate(heard, others, OF_EDGE(edge, EVIDENCE), d, job->instruction_set);
}

/* Entry (own, other) of the pair's table is table[own·own_step + other·other_step]. */
INLINE void tell_edge(const TableSweeps *job, int edge, lanes_t *sent, const lanes_t *heard,
                      const float *table, int own_step, int other_step, int d) {
    lanes_t scale = {0}, *next = OF_EDGE(edge, NEXT_PRIOR);
    UNROLLED for (int k = 0; k < d; k++) {
        lanes_t sum = table[k * own_step] * heard[0];
        UNROLLED for (int j = 1; j < d; j++) sum += table[k * own_step + j * other_step] * heard[j];
        if (!k) {
            scale = (1 - job->damping) / sum;
            continue;
        }
        sum = job->damping * sent[k - 1] + sum * scale;
        limit(&sum, MOST_SENT);
        sent[k - 1] = sum;
        next[k] += sum;
    }
}

INLINE void settle_priors(const TableSweeps *job, int d) {
    for (int edge = 0; edge < job->num_edges; edge++) {
        copy_lanes(OF_EDGE(edge, PRIOR), OF_EDGE(edge, NEXT_PRIOR), d);
        if (job->num_pairs) start_prior(job, edge, d);
    }
}

INLINE void update_pairs(const TableSweeps *job, int d) {
    for (int edge = 0; edge < job->num_edges; edge++) weigh_evidence(job, edge, d);
    lanes_t *sent = (lanes_t *)job->sent;
    for (int i = 0; i < job->num_pairs; i++, sent += 2 * (d - 1)) {
        const Pair pair = job->pairs[i];
        const float *table = job->tables + (size_t)pair.table * d * d;
        distribution_t first, second;
        hear_edge(first, job, pair.edges[0], sent, d);
        hear_edge(second, job, pair.edges[1], sent + d - 1, d);
        tell_edge(job, pair.edges[0], sent, second, table, d, 1, d);
        tell_edge(job, pair.edges[1], sent + d - 1, first, table, 1, d, d);
    }
    settle_priors(job, d);
}

INLINE void start_sweeps(const TableSweeps *job, int d) {
    const size_t values = (size_t)job->tanner_starts[job->num_detectors] * d;
    for (size_t i = 0; i < values; i++) ((lanes_t *)job->messages)[i] = ALL(1.0f / d);
    for (int edge = 0; edge < job->num_edges; edge++) start_prior(job, edge, d);
    lanes_t *sent = (lanes_t *)job->sent;
    for (int i = 0; i < job->num_pairs; i++) {
        const float *first = job->first_sent + (size_t)job->pairs[i].table * 2 * d;
        for (int member = 0; member < 2; member++, first += d)
            UNROLLED for (int k = 1; k < d; k++) {
                *sent++ = ALL(first[k]);
                OF_EDGE(job->pairs[i].edges[member], NEXT_PRIOR)[k] += first[k];
            }
    }
    settle_priors(job, d);
}

INLINE void run_sweeps(const TableSweeps *job, int d) {
    start_sweeps(job, d);
    for (int sweep = 0; sweep < job->sweeps; sweep++) {
        for (int i = 0; i < job->num_detectors; i++)
            update_detector(job, sweep & 1 ? job->num_detectors - 1 - i : i, d);
        if (job->num_pairs) update_pairs(job, d);
    }
    for (int i = 0; i < job->num_judged; i++) {
        const int tail = job->tails[job->judged[i]];
        distribution_t belief;
        receive(belief, job, job->ends + tail, d);
        judge((short_lanes_t *)job->verdicts + (size_t)i * d, belief, MESSAGE(tail), d);
    }
}

DISPATCHED(propagate, run_sweeps, TableSweeps)

#endif
