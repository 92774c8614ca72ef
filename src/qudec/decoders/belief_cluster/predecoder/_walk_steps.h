/* The steps of _shortest_walks.h, for one instruction set. */
#include "_registers.h"

#define PARTS ((int)(sizeof(Lengths) / sizeof(shorts_t)))
#define PART(lengths) (((shorts_t *)(lengths).lanes)[part])

/* Lowers a node's distances by the steps from its earlier neighbours, or from its later ones. */
TARGET INLINE void NAMED(reach_node)(const Walks *job, size_t node, int backward, int is_first) {
    const int32_t *starts = job->step_starts + 2 * node;
    const Step *step = job->steps + starts[backward], *stop = job->steps + starts[backward + 1];
    Reach *own = job->reaches + node;
    shorts_t best[PARTS], second[PARTS], arrival[PARTS];
    shorts_t place = EVERY_SHORT(starts[backward] - starts[0]);
    UNROLLED for (int part = 0; part < PARTS; part++) {
        best[part] = second[part] = arrival[part] = EVERY_SHORT(FARTHEST);
        if (is_first) continue;
        best[part] = PART(own->best), second[part] = PART(own->second);
        arrival[part] = PART(own->arrival);
    }
    for (; step < stop; step++, place += 1) {
        const Reach *from = job->reaches + step->from;
        const Lengths *length = job->lengths + job->row_of[step->half_edge];
        UNROLLED for (int part = 0; part < PARTS; part++) {
            const shorts_t turns_back = PART(from->arrival) == EVERY_SHORT(step->opposite);
            const shorts_t walk =
                PICK(turns_back, PART(from->second), PART(from->best)) + PART(*length);
            shorts_t runner_up = GREATER_SHORTS(best[part], walk);
            if (!is_first) runner_up = PICK(arrival[part] == place, second[part], runner_up);
            second[part] = LESSER_SHORTS(second[part], runner_up);
            arrival[part] = PICK(walk < best[part], place, arrival[part]);
            best[part] = LESSER_SHORTS(best[part], walk);
        }
    }
    UNROLLED for (int part = 0; part < PARTS; part++) {
        PART(own->best) = GREATER_SHORTS(best[part], EVERY_SHORT(-FARTHEST));
        PART(own->second) = GREATER_SHORTS(second[part], EVERY_SHORT(-FARTHEST));
        PART(own->arrival) = arrival[part];
    }
}

/* The source's distances stay at 0. */
TARGET static void NAMED(walk)(const Walks *shared) {
    const Walks job = *shared; /* a store of lanes may alias the shared one */
    for (int node = 1; node < job.num_nodes; node++) NAMED(reach_node)(&job, node, 0, 1);
    for (int turn = 0; turn < job.turns; turn++) {
        for (int node = job.num_nodes - 2; node; node--) NAMED(reach_node)(&job, node, 1, 0);
        for (int node = 1; node < job.num_nodes; node++) NAMED(reach_node)(&job, node, 0, 0);
    }
}
