/* Sum-product belief propagation on the plaquette checks, with lanes along each row.

   A message is a distribution of the charge that flows from its sender to its receiver. What leaves
   a plaquette by one side is then its own charge plus what enters by the other three. */
#ifndef QUDEC_BELIEF_SWEEPS_H
#define QUDEC_BELIEF_SWEEPS_H

#include "_lanes.h"

enum { WEST, EAST, NORTH, SOUTH, SIDES }; /* x − 1, x + 1, y − 1, y + 1 */

/* Arrays go by row, then block of LANES plaquettes, side, value and lane. */
typedef struct {
    int dimension, instruction_set, size, blocks, sweeps;
    int32_t *charges;
    float *priors;       /* of the flow that enters by each side */
    int prior_stride;    /* in vectors; 0 if all blocks share their priors */
    float *inbox;    /* from the north and from the south */
    float *lines;    /* for L + 1 rows: what they send east, then west, by value and x */
    uint16_t *verdicts; /* east and south edges: the likeliest value, then each gain's weight */
} Sweeps;

typedef float unaligned_t __attribute__((vector_size(4 * LANES), aligned(4), may_alias));

INLINE lanes_t *messages_at(const Sweeps *job, int y, int block, int side, int d) {
    return (lanes_t *)job->inbox + (((size_t)y * job->blocks + block) * 2 + side - NORTH) * d;
}

/* A line has a spare block at each end, for the values that come round the torus. */
INLINE size_t line_length(const Sweeps *job) { return (size_t)(job->blocks + 2) * LANES; }

/* A row reads one set of lines, and writes the set that the row before it has just read. */
INLINE float *lines_at(const Sweeps *job, int y, int sweep, int d) {
    const int sets = job->size + 1, set = (y + sets - sweep % sets) % sets;
    return job->lines + (size_t)set * 2 * d * line_length(job) + LANES;
}

/* An edge's verdict, from its incoming message (prior included) and its outgoing one. */
INLINE void record(short_lanes_t *verdict, const lanes_t *in, const lanes_t *out, int d) {
    distribution_t belief;
    rescale(belief, out, d);
    for (int k = 0; k < d; k++) belief[k] *= in[k ? d - k : 0];
    rescale(belief, belief, d);
    int_lanes_t likeliest;
    find_likeliest(&likeliest, belief, d);
    const int_lanes_t back = d - likeliest;
    add_constant(belief, &back, d);
    verdict[0] = __builtin_convertvector(likeliest, short_lanes_t);
    for (int k = 1; k < d; k++) {
        const int_lanes_t steps = ((int_lanes_t)belief[0] >> 15) - ((int_lanes_t)belief[k] >> 15);
        verdict[k] = __builtin_convertvector(steps, short_lanes_t);
    }
}

INLINE void update_block(const Sweeps *job, int y, int block, int sweep, const float *old_lines,
                         float *new_lines, int d) {
    const int set = job->instruction_set, size = job->size;
    const size_t index = (size_t)y * job->blocks + block;
    const int_lanes_t *charge = (const int_lanes_t *)job->charges + index;
    const lanes_t *priors = (const lanes_t *)job->priors + index * job->prior_stride;
    distribution_t in[SIDES], along_x, along_y;
    const size_t line = line_length(job), x = (size_t)block * LANES;
    UNROLLED for (int k = 0; k < d; k++) {
        const float *to_east = old_lines + k * line + x, *to_west = to_east + d * line;
        in[WEST][k] = *(const unaligned_t *)(to_east - 1) * priors[WEST * d + k];
        in[EAST][k] = *(const unaligned_t *)(to_west + 1) * priors[EAST * d + k];
    }
    UNROLLED for (int side = NORTH; side < SIDES; side++)
        multiply(in[side], messages_at(job, y, block, side, d), priors + side * d, d);
    UNROLLED for (int side = 0; side < SIDES; side++) rescale(in[side], in[side], d);
    convolve(along_x, in[WEST], in[EAST], d, set);
    convolve(along_y, in[NORTH], in[SOUTH], d, set);
    add_constant(along_x, charge, d);
    add_constant(along_y, charge, d);

    lanes_t *to_south = messages_at(job, y + 1 < size ? y + 1 : 0, block, NORTH, d);
    lanes_t *to_north = messages_at(job, (y ? y : size) - 1, block, SOUTH, d);
    convolve(to_south, in[NORTH], along_x, d, set);
    convolve(to_north, in[SOUTH], along_x, d, set);
    convolve(along_x, in[EAST], along_y, d, set);
    for (int k = 0; k < d; k++) *(lanes_t *)(new_lines + (d + k) * line + x) = along_x[k];
    convolve(along_x, in[WEST], along_y, d, set);
    for (int k = 0; k < d; k++) *(lanes_t *)(new_lines + k * line + x) = along_x[k];
    if (sweep == job->sweeps - 1) {
        short_lanes_t *verdicts = (short_lanes_t *)job->verdicts + index * 2 * d;
        record(verdicts, in[EAST], along_x, d);
        record(verdicts + d, in[SOUTH], to_south, d);
    }
}

INLINE void update_row(const Sweeps *job, int y, int sweep, int d) {
    const float *old_lines = lines_at(job, y, sweep, d);
    float *new_lines = lines_at(job, y, sweep + 1, d);
    for (int block = 0; block < job->blocks; block++)
        update_block(job, y, block, sweep, old_lines, new_lines, d);
    for (int k = 0; k < d; k++) {
        float *to_east = new_lines + k * line_length(job),
              *to_west = to_east + d * line_length(job);
        to_east[-1] = to_east[job->size - 1];
        to_west[job->size] = to_west[0];
        to_west[job->blocks * LANES] = to_west[0]; /* lanes past the row's end must not hold 0 */
    }
}

INLINE void run_sweeps(const Sweeps *job, int d) {
    const size_t blocks = (size_t)job->size * job->blocks;
    const size_t line_blocks = (size_t)(job->size + 1) * (job->blocks + 2);
    const lanes_t uniform = (lanes_t){0} + 0x1p110f; /* the scale that a convolution gives */
    for (size_t i = 0; i < blocks * 2 * d; i++) ((lanes_t *)job->inbox)[i] = uniform;
    for (size_t i = 0; i < line_blocks * 2 * d; i++) ((lanes_t *)job->lines)[i] = uniform;
    for (int sweep = 0; sweep < job->sweeps; sweep++)
        for (int y = 0; y < job->size; y++) update_row(job, y, sweep, d);
}

DISPATCHED(propagate, run_sweeps, Sweeps)

#endif
