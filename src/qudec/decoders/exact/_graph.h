/* The faults of a bounded sweep in their order, as beam.py lays them out. */
#ifndef QUDEC_EXACT_GRAPH_H
#define QUDEC_EXACT_GRAPH_H

#include "_lanes.h"

typedef struct {
    double clean, faulty;
    int32_t tanner_edges, degree;
    int32_t elements, size; /* the span: `size` elements, with a byte for each Tanner edge */
    int32_t relays;
} Visit;

/* Joins a fault to one of its targets. */
typedef struct {
    int32_t visit, target;
    int32_t word, shift; /* where a pattern holds the charge that the target lacks */
    int32_t earlier;     /* the target's Tanner edge before this one, or −1 */
    int32_t closes;
    /* For a row's pivot, its coefficient and the index of that row among the elements; else 0. */
    int32_t divisor, place;
} TannerEdge;

typedef struct {
    int dimension, num_detectors;
    const Visit *visits;
    const TannerEdge *tanner_edges;
    const uint8_t *elements;
    int32_t *last_tanner_edge; /* of each target, or −1 */
    int32_t *lacking;  /* by target, before any fault */
    /* By Tanner edge, d values each. The belief that the target's later faults supply each charge:
     */
    double *ahead;
    double *wanted; /* and that the rest of the model wants each charge from this fault */
} Graph;

#endif
