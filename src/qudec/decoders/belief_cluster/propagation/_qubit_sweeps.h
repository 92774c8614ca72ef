/* Sum-product belief propagation at d = 2, where every message is one number: the odds of a flip.

   Each lane is a shot. The steps are compiled once for each instruction set, with as many lanes as
   its registers hold. Lanes never mix and every operation is exactly rounded, so all give the same
   bits. */
#ifndef QUDEC_QUBIT_SWEEPS_H
#define QUDEC_QUBIT_SWEEPS_H

#include "_bounds.h"
#include "_lanes.h"

/* What an edge holds, a vector of each. The first two are at the places of its half-edges. */
enum {
    FROM_TAIL, /* the odds with which that detector's other edges ask for a flip */
    FROM_HEAD, /* the same; always 1 at the boundary */
    PRIOR,     /* the odds of a flip: the sum of what the edge's faults send */
    EVIDENCE,  /* the product of the first two, within bounds */
    LAST_PRIOR, /* PRIOR, while the faults add up a new one */
    EDGE_VECTORS
};

typedef struct {
    int instruction_set, sweeps, num_detectors, num_edges;
    const int32_t *half_edge_starts, *half_edges; /* by detector; 2e is the tail of edge e */
    const float *own_odds;                        /* by edge: of the fault that flips it alone */
    const float *summed_odds;                     /* by edge: of all faults that flip it */
    int most_arity;              /* the most edges that one fault flips */
    const int32_t *arity_counts; /* how many faults flip each number of edges, from 2 */
    const float *fault_odds;     /* by fault, in order of arity */
    const int32_t *fault_edges;  /* by fault and edge */
    float damping;
    int num_judged;
    const int32_t *judged;   /* the edges that clusters grow on */
    const int32_t *deficits; /* by detector: 1 for a detection event */
    float *edges;            /* by edge: EDGE_VECTORS vectors */
    float *sent;       /* by fault and edge: the odds that the fault fired, given its other edges */
    float *scratch;    /* four vectors for each edge of one detector or fault */
    int16_t *verdicts; /* by judged edge: its likelier value, then the weight of the other */
    int num_varying;
    const int32_t *varying;  /* the edges that a varying fault of some lane may flip */
    const float *added_odds; /* by edge: the odds of that flip */
} QubitSweeps;

#define STEPS_HEADER "_qubit_steps.h"
#include "_each_instruction_set.h"

static inline int qubit_lanes(int instruction_set) { return 4 << instruction_set; }

static void propagate_qubits(const QubitSweeps *job) {
    VERSION(run_sweeps, job->instruction_set)(job);
}

#endif
