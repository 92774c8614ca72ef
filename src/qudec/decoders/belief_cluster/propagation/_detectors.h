/* The steps that all belief propagation with d values in a message shares. Each lane is a shot. */
#ifndef QUDEC_DETECTORS_H
#define QUDEC_DETECTORS_H

#include "_correlations.h"

INLINE void normalize(lanes_t *out, const lanes_t *in, int d) {
    lanes_t total = in[0];
    UNROLLED for (int k = 1; k < d; k++) total += in[k];
    const lanes_t scale = 1.0f / total;
    UNROLLED for (int k = 0; k < d; k++) out[k] = in[k] * scale + FLOOR;
}

/* Each of a detector's `count` Tanner edges gets the sum of the deficit, of the Tanner edges before
   it and of those after it. */
INLINE void sum_the_others(lanes_t *out, const lanes_t *in, int count, const int_lanes_t *deficit,
                           int d, int set) {
    const int last = count - 1;
    distribution_t running, sum;
    UNROLLED for (int k = 0; k < d; k++) {
        const int_lanes_t is_deficit = ((*deficit ^ k) - 1) >> 31;
        running[k] = (lanes_t)(is_deficit & (int_lanes_t)ALL(1.0f)) + FLOOR;
    }
    for (int i = 0; i < last; i++) {
        copy_lanes(out + i * d, running, d);
        convolve(sum, running, in + i * d, d, set);
        copy_lanes(running, sum, d);
    }
    copy_lanes(out + last * d, running, d);
    copy_lanes(running, in + last * d, d);
    for (int i = last - 1; i >= 0; i--) {
        convolve(sum, out + i * d, running, d, set);
        copy_lanes(out + i * d, sum, d);
        if (!i) break;
        convolve(sum, running, in + i * d, d, set);
        copy_lanes(running, sum, d);
    }
}

/* An edge's likeliest value, then the weight at each gain from 1. `belief` comes as what the edge
   tells its tail, and `message` is the tail's. */
INLINE void judge(short_lanes_t *verdict, lanes_t *belief, const lanes_t *message, int d) {
    UNROLLED for (int k = 0; k < d; k++) belief[k] *= message[k ? d - k : 0];
    int_lanes_t likeliest;
    find_likeliest(&likeliest, belief, d);
    const int_lanes_t back = d - likeliest;
    add_constant(belief, &back, d);
    verdict[0] = __builtin_convertvector(likeliest, short_lanes_t);
    UNROLLED for (int k = 1; k < d; k++) {
        const int_lanes_t steps = ((int_lanes_t)belief[0] - (int_lanes_t)belief[k]) >> 15;
        verdict[k] = __builtin_convertvector(steps, short_lanes_t);
    }
}

#endif
