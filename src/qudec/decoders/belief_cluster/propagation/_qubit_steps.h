/* The steps of _qubit_sweeps.h, for one instruction set. */
#include "_registers.h"

#define WITHIN(odds, most) GREATER(LESSER(odds, EVERY(most)), EVERY(1 / (most)))
#define ROUGH_INVERSE(x) ((floats_t)(0x7F000000 - (integers_t)(x))) /* up to 1/8 too large */
#define EDGE(edge) ((floats_t *)job->edges + (size_t)(edge) * EDGE_VECTORS)

/* Each edge hears the parity of the edges before it, and then of those after it. */
TARGET INLINE void NAMED(update_detector)(const QubitSweeps *job, int detector) {
    const int32_t *half_edges = job->half_edges + job->half_edge_starts[detector];
    const int count = job->half_edge_starts[detector + 1] - job->half_edge_starts[detector];
    const integers_t has_event = -((const integers_t *)job->deficits)[detector];
    const integers_t one = (integers_t)EVERY(1.0f);
    floats_t even = (floats_t)(one & ~has_event) + FLOOR;
    floats_t odd = (floats_t)(one & has_event) + FLOOR;
    floats_t *kept = (floats_t *)job->scratch;
    for (int i = 0; i < count; i++, kept += 4) {
        const floats_t *edge = EDGE(half_edges[i] >> 1);
        const floats_t odds = WITHIN(edge[PRIOR] * edge[~half_edges[i] & 1], 1 / FLOOR);
        /* `stays` only keeps the sums in range, which 512 rough factors in a row still do. */
        floats_t stays = ROUGH_INVERSE(odds + 1.0f);
        if (count > 512) stays = 1.0f / (odds + 1.0f);
        const floats_t flips = odds * stays, was_even = even;
        kept[0] = stays, kept[1] = flips, kept[2] = even, kept[3] = odd;
        even = even * stays + odd * flips;
        odd = odd * stays + was_even * flips;
    }
    even = EVERY(1.0f), odd = EVERY(0.0f);
    for (int i = count - 1; i >= 0; i--) {
        kept -= 4;
        const floats_t stays = kept[0], flips = kept[1], was_even = even;
        EDGE(half_edges[i] >> 1)[half_edges[i] & 1] =
            (kept[2] * odd + kept[3] * even) / (kept[2] * even + kept[3] * odd);
        even = even * stays + odd * flips;
        odd = odd * stays + was_even * flips;
    }
}

/* An edge's likelihood if the fault fired, over that if not. A second fault undoes the flip. */
TARGET INLINE floats_t NAMED(hear)(const floats_t *edge, floats_t sent) {
    const floats_t others = edge[LAST_PRIOR] - sent;
    return (edge[EVIDENCE] + others) / (others * edge[EVIDENCE] + 1.0f);
}

/* The faults that flip `arity` edges each. The three arrays have room for that many. */
TARGET INLINE void NAMED(update_faults)(const QubitSweeps *job, size_t first_fault, size_t first,
                                        int arity, floats_t *heard, floats_t *before,
                                        floats_t **flipped) {
    const int32_t *edges = job->fault_edges + first;
    floats_t *sent = (floats_t *)job->sent + first;
    const float fresh = 1 - job->damping;
    const int count = job->arity_counts[arity - 2], may_overflow = arity > 4;
    for (int fault = 0; fault < count; fault++, edges += arity, sent += arity) {
        floats_t product = EVERY(fresh * job->fault_odds[first_fault + fault]);
        UNROLLED for (int i = 0; i < arity; i++) {
            flipped[i] = EDGE(edges[i]);
            heard[i] = NAMED(hear)(flipped[i], sent[i]);
            before[i] = product;
            product *= heard[i];
            if (may_overflow) product = WITHIN(product, 0x1p60f);
        }
        product = EVERY(1.0f);
        UNROLLED for (int i = arity - 1; i >= 0; i--) {
            const floats_t odds =
                LESSER(job->damping * sent[i] + before[i] * product, EVERY(MOST_SENT));
            sent[i] = odds;
            flipped[i][PRIOR] += odds;
            product *= heard[i];
            if (may_overflow) product = WITHIN(product, 0x1p60f);
        }
    }
}

/* A varying flip comes on top of the fixed faults', and blurs what they hear of the detectors. */
TARGET INLINE void NAMED(add_varying_flips)(const QubitSweeps *job, int vector) {
    for (int i = 0; i < job->num_varying; i++) {
        const floats_t odds = ((const floats_t *)job->added_odds)[job->varying[i]];
        floats_t *edge = EDGE(job->varying[i]);
        if (vector == PRIOR) edge[LAST_PRIOR] = edge[PRIOR]; /* kept for the next sweep */
        edge[vector] = (edge[vector] + odds) / (edge[vector] * odds + 1.0f);
    }
}

TARGET INLINE void NAMED(update_correlations)(const QubitSweeps *job) {
    for (int i = 0; i < job->num_varying; i++)
        EDGE(job->varying[i])[PRIOR] = EDGE(job->varying[i])[LAST_PRIOR];
    for (int i = 0; i < job->num_edges; i++) {
        floats_t *edge = EDGE(i);
        edge[EVIDENCE] = WITHIN(edge[FROM_TAIL] * edge[FROM_HEAD], MOST_EVIDENCE);
        edge[LAST_PRIOR] = edge[PRIOR];
        edge[PRIOR] = EVERY(job->own_odds[i]);
    }
    NAMED(add_varying_flips)(job, EVIDENCE);
    size_t fault = 0, first = 0;
    for (int arity = 2; arity <= job->most_arity; arity++) {
        floats_t heard[4], before[4], *flipped[4], *scratch = (floats_t *)job->scratch;
        if (arity == 2) NAMED(update_faults)(job, fault, first, 2, heard, before, flipped);
        else if (arity == 3) NAMED(update_faults)(job, fault, first, 3, heard, before, flipped);
        else if (arity == 4) NAMED(update_faults)(job, fault, first, 4, heard, before, flipped);
        else
            NAMED(update_faults)(job, fault, first, arity, scratch, scratch + arity,
                                 (floats_t **)(scratch + 2 * arity));
        fault += job->arity_counts[arity - 2];
        first += (size_t)job->arity_counts[arity - 2] * arity;
    }
    NAMED(add_varying_flips)(job, PRIOR);
}

TARGET INLINE void NAMED(start)(const QubitSweeps *job) {
    for (int i = 0; i < job->num_edges; i++) {
        floats_t *edge = EDGE(i);
        edge[FROM_TAIL] = edge[FROM_HEAD] = EVERY(1.0f);
        edge[PRIOR] = EVERY(job->summed_odds[i]);
    }
    size_t fault = 0, place = 0;
    for (int arity = 2; arity <= job->most_arity; arity++)
        for (int i = 0; i < job->arity_counts[arity - 2]; i++, fault++)
            for (int member = 0; member < arity; member++, place++)
                ((floats_t *)job->sent)[place] = EVERY(job->fault_odds[fault]);
    NAMED(add_varying_flips)(job, PRIOR);
}

TARGET static void NAMED(run_sweeps)(const QubitSweeps *shared) {
    const QubitSweeps own = *shared, *job = &own; /* a store of lanes may alias the shared one */
    NAMED(start)(job);
    for (int sweep = 0; sweep < job->sweeps; sweep++) {
        for (int i = 0; i < job->num_detectors; i++)
            NAMED(update_detector)(job, sweep & 1 ? job->num_detectors - 1 - i : i);
        if (job->most_arity > 1) NAMED(update_correlations)(job);
    }
    half_shorts_t *verdict = (half_shorts_t *)job->verdicts;
    for (int i = 0; i < job->num_judged; i++, verdict += 2) {
        const floats_t *edge = EDGE(job->judged[i]);
        const floats_t odds = WITHIN(edge[FROM_TAIL] * edge[FROM_HEAD], 0x1p80f) * edge[PRIOR];
        /* A positive float's bits are nearly its logarithm. */
        const integers_t steps = (integers_t)EVERY(1.0f) - (integers_t)odds, flips = steps >> 31;
        verdict[0] = __builtin_convertvector(-flips, half_shorts_t);
        verdict[1] = __builtin_convertvector(((steps ^ flips) - flips) >> 15, half_shorts_t);
    }
}
