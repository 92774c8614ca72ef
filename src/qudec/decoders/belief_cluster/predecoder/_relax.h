/* The gap test's vector steps, for 32 shots. Distances and lengths are under 128. */
#ifndef QUDEC_RELAX_H
#define QUDEC_RELAX_H

#include <stddef.h>
#include <stdint.h>

/* Sixteen bytes fit a register of every processor that has vectors at all. */
typedef uint8_t bytes_t __attribute__((vector_size(16), may_alias));
typedef uint64_t words_t __attribute__((vector_size(16), may_alias));

/* Lowers the distance beyond each of a node's `count` steps, and marks where that changed any. */
static inline void relax(int node, const int *steps, int count, uint8_t *distances,
                         const uint8_t *lengths, uint8_t *changed) {
    const bytes_t *own = (const bytes_t *)distances + 2 * (size_t)node;
    const bytes_t here[2] = {own[0], own[1]};
    for (int i = 0; i < count; i++) {
        const size_t beyond = steps[2 * i], edge = steps[2 * i + 1];
        bytes_t *there = (bytes_t *)distances + 2 * beyond;
        words_t any = {0};
        for (int half = 0; half < 2; half++) {
            const bytes_t through = here[half] + ((const bytes_t *)lengths)[2 * edge + half];
            const bytes_t gain = (there[half] - through) & (bytes_t)(through <= there[half]);
            there[half] -= gain;
            any |= (words_t)gain;
        }
        changed[beyond] |= (any[0] | any[1]) != 0;
    }
}

/* One edge's lengths in eight lanes: its least weight over the gains, scaled, at most `limit`. */
static inline void write_lengths(uint8_t *lengths, const int16_t *verdict, int d, uint16_t scale,
                                 int limit) {
    typedef int16_t shorts_t __attribute__((vector_size(16), may_alias));
    typedef uint32_t wide_t __attribute__((vector_size(32)));
    typedef uint8_t eight_bytes_t __attribute__((vector_size(8), may_alias));
    const shorts_t *weights = (const shorts_t *)verdict;
    shorts_t least = weights[1];
    for (int gain = 2; gain < d; gain++)
        least ^= (least ^ weights[gain]) & (weights[gain] < least);
    least = __builtin_convertvector(__builtin_convertvector(least, wide_t) * scale >> 16, shorts_t);
    least ^= (least ^ (int16_t)limit) & (least > (int16_t)limit);
    *(eight_bytes_t *)lengths = __builtin_convertvector(least, eight_bytes_t);
}

#endif
