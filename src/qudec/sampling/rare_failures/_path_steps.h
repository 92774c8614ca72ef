/* One pass over the steps of a graph, for each charge. Each lane is a shot. */
#ifndef QUDEC_PATH_STEPS_H
#define QUDEC_PATH_STEPS_H

#include "_lanes.h"

enum { PARTS = LANES / 4 }; /* a wider vector than the registers would go through memory */
typedef double part_t __attribute__((vector_size(4 * sizeof(double)), aligned(8), may_alias));

typedef struct {
    int dimension, instruction_set;
    int64_t num_states;
    const int64_t *starts; /* the steps into each state */
    const int32_t *origins; /* by step: the state that it leaves */
    const int32_t *slots;   /* by charge less one, and step */
    const double *chances;  /* by step */
    const double *empty;    /* by slot */
    int32_t *places;        /* by slot: its row of `weights`, or 0 if all lanes have it `empty` */
    double *weights;        /* by that row, and lane */
    double *arriving;       /* by charge less one, state and lane: the sum up to there */
} Steps;

INLINE void arrive(const Steps *job, const int32_t *slots, part_t *arriving, int64_t state) {
    part_t sums[PARTS] = {0};
    for (int64_t step = job->starts[state]; step < job->starts[state + 1]; step++) {
        const part_t *before = arriving + (size_t)PARTS * job->origins[step];
        const size_t place = job->places[slots[step]];
        if (place) {
            const part_t *weights = (const part_t *)job->weights + PARTS * place;
            UNROLLED for (int i = 0; i < PARTS; i++)
                sums[i] += before[i] * (job->chances[step] * weights[i]);
        } else {
            const double factor = job->chances[step] * job->empty[slots[step]];
            UNROLLED for (int i = 0; i < PARTS; i++) sums[i] += before[i] * factor;
        }
    }
    UNROLLED for (int i = 0; i < PARTS; i++) arriving[PARTS * state + i] = sums[i];
}

INLINE void pass_steps(const Steps *job, int d) {
    const int64_t states = job->num_states, steps = job->starts[states];
    for (int charge = 0; charge < d - 1; charge++) {
        part_t *arriving = (part_t *)job->arriving + PARTS * states * charge;
        for (int64_t state = 1; state < states; state++)
            arrive(job, job->slots + steps * charge, arriving, state);
    }
}

DISPATCHED(add_up, pass_steps, Steps)

#endif
