/* Belief propagation between detectors and faults. It only ranks the patterns of the beam. */
#ifndef QUDEC_LOOK_AHEAD_H
#define QUDEC_LOOK_AHEAD_H

#include "_graph.h"

#define LEAST_BELIEF 1e-20

INLINE void normalize(double *belief, int d) {
    double total = 1e-300;
    for (int x = 0; x < d; x++) total += belief[x];
    const double scale = 1 / total;
    for (int x = 0; x < d; x++) belief[x] = belief[x] * scale + LEAST_BELIEF;
}

/* out[k] = Σ a[j]·b[k + sign·j mod d], normalized. */
INLINE void combine(double *out, const double *a, const double *b, int sign, int d) {
    double twice[2 * MAX_DENSE_DIMENSION], sums[MAX_DENSE_DIMENSION];
    for (int k = 0; k < d; k++) twice[k] = twice[k + d] = b[k], sums[k] = a[0] * b[k];
    UNROLLED for (int j = 1; j < d; j++)
        for (int k = 0; k < d; k++) sums[k] += a[j] * twice[k + (sign > 0 ? j : d - j)];
    normalize(sums, d);
    for (int k = 0; k < d; k++) out[k] = sums[k];
}

/* The charge that a fault puts on one Tanner edge, given what its other detectors want. */
INLINE void offer(double *out, const Graph *graph, int tanner_edge, int d) {
    const Visit *visit = graph->visits + graph->tanner_edges[tanner_edge].visit;
    const uint8_t *element = graph->elements + visit->elements;
    const double *wanted = graph->wanted + (size_t)visit->tanner_edges * d;
    const int own = tanner_edge - visit->tanner_edges, degree = visit->degree;
    for (int x = 0; x < d; x++) out[x] = 0;
    for (int index = 0; index < visit->size; index++, element += degree) {
        double weight = index ? visit->faulty : visit->clean;
        for (int other = 0; other < degree; other++)
            if (other != own) weight *= wanted[other * d + element[other]];
        out[element[own]] += weight;
    }
    normalize(out, d);
}

/* `order` and `offers` are scratch for the detector's Tanner edges. Returns the work done. */
INLINE int64_t update_with(Graph *graph, int detector, int32_t *order, double *offers, int d) {
    double charge[MAX_DENSE_DIMENSION];
    int64_t work = 0;
    int count = 0;
    for (int x = 0; x < d; x++) charge[x] = x == 0; /* from the faults after each Tanner edge */
    for (int tanner_edge = graph->last_tanner_edge[detector]; tanner_edge >= 0;
         tanner_edge = graph->tanner_edges[tanner_edge].earlier) {
        const Visit *visit = graph->visits + graph->tanner_edges[tanner_edge].visit;
        double *offered = offers + (size_t)count * d;
        order[count++] = tanner_edge;
        offer(offered, graph, tanner_edge, d);
        memcpy(graph->ahead + (size_t)tanner_edge * d, charge, d * sizeof(double));
        if (graph->tanner_edges[tanner_edge].earlier >= 0) combine(charge, offered, charge, -1, d);
        work += (int64_t)visit->size * visit->degree + d * d;
    }
    /* Now the charge still lacking before each Tanner edge. */
    for (int x = 0; x < d; x++) charge[x] = x == graph->lacking[detector];
    while (count--) {
        const size_t at = (size_t)order[count] * d;
        combine(graph->wanted + at, graph->ahead + at, charge, +1, d);
        if (count) combine(charge, offers + (size_t)count * d, charge, +1, d);
    }
    return work;
}

static int64_t update_detector(Graph *graph, int detector, int32_t *order, double *offers) {
    switch (graph->dimension) {
    case 2: return update_with(graph, detector, order, offers, 2);
    case 3: return update_with(graph, detector, order, offers, 3);
    case 5: return update_with(graph, detector, order, offers, 5);
    case 7: return update_with(graph, detector, order, offers, 7);
    default: return update_with(graph, detector, order, offers, graph->dimension);
    }
}

#endif
