/* The shortest walk from a source to a target, where some lengths are negative. A lane is a shot.

   A walk may not leave a node by the edge that it came by, or it would run to and fro on a negative
   edge. So a node keeps its two best distances, which arrive by different steps. */
#ifndef QUDEC_SHORTEST_WALKS_H
#define QUDEC_SHORTEST_WALKS_H

#include "_lanes.h"

enum { TEST_LANES = 32, FARTHEST = 16000 /* so that the sum of two distances fits 16 bits */ };

typedef struct {
    int16_t lanes[TEST_LANES];
} __attribute__((aligned(64))) Lengths;

typedef struct {
    int32_t from;     /* the node that the step leaves */
    int32_t half_edge; /* by which it leaves: an edge's length depends on the direction */
    int32_t opposite; /* the place of the step back, among those into `from` */
} Step;

typedef struct {
    Lengths best, second; /* the two least distances from the source */
    Lengths arrival;      /* the place of the step that gave the best */
} Reach;

typedef struct {
    int instruction_set;
    int turns; /* how often a walk may turn back towards the source, in the order of the nodes */
    int num_nodes;              /* the first is the source, and the last the target */
    const int32_t *step_starts; /* by node: its steps from earlier nodes, then from later ones */
    const Step *steps;
    int32_t *row_of; /* by half-edge: its row of `lengths` */
    Lengths *lengths;
    Reach *reaches; /* by node */
} Walks;

#define STEPS_HEADER "_walk_steps.h"
#include "_each_instruction_set.h"

static void walk(const Walks *job) { VERSION(walk, job->instruction_set)(job); }

#endif
