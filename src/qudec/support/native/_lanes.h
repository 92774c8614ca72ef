/* Distributions over Z_d, LANES at a time: d vectors, one for each value.

   Lanes never mix, and only +, × and bit operations are used, so every instruction set gives the
   same bits. */
#ifndef QUDEC_LANES_H
#define QUDEC_LANES_H

#include <stdint.h>
#include <string.h>

#ifndef LANES
#define LANES 16 /* or 8 */
#endif

enum { MAX_DENSE_DIMENSION = 256 };
enum { PORTABLE, AVX2, AVX512 };

typedef float lanes_t __attribute__((vector_size(4 * LANES), may_alias));
typedef int32_t int_lanes_t __attribute__((vector_size(4 * LANES), may_alias));
typedef int16_t short_lanes_t __attribute__((vector_size(2 * LANES), may_alias));
typedef lanes_t distribution_t[MAX_DENSE_DIMENSION];

#define INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 7")

/* Each common small d gets its own unrolled copy of `body(job, d)`. It works on a copy of the job,
   whose fields can stay in registers: a store of lanes may alias any other memory. */
#define FOR_DIMENSION(body, job)                  \
    const __typeof__(*job) own = *job;            \
    if (own.dimension == 2) body(&own, 2);        \
    else if (own.dimension == 3) body(&own, 3);   \
    else if (own.dimension == 5) body(&own, 5);   \
    else if (own.dimension == 7) body(&own, 7);   \
    else if (own.dimension >= 4) body(&own, own.dimension);

#define NAME cyclic_sum_portable
#define TARGET
#define REGISTER_LANES 4
#include "_cyclic_sum.h"

#if defined(__x86_64__)
#define WITH_AVX2 __attribute__((target("avx2")))
#define WITH_AVX512 __attribute__((target("avx512f,avx512bw")))

#define NAME cyclic_sum_avx2
#define TARGET WITH_AVX2
#define REGISTER_LANES 8
#include "_cyclic_sum.h"

#define NAME cyclic_sum_avx512
#define TARGET WITH_AVX512
#define REGISTER_LANES LANES
#include "_cyclic_sum.h"

#define VERSION(name, set) \
    ((set) == AVX512 ? name##_avx512 : (set) == AVX2 ? name##_avx2 : name##_portable)
#define WIDE_VERSIONS(name, body, Job)                                             \
    WITH_AVX2 static void name##_avx2(const Job *job) { FOR_DIMENSION(body, job) } \
    WITH_AVX512 static void name##_avx512(const Job *job) { FOR_DIMENSION(body, job) }

static inline int widest_instruction_set(void) {
    if (__builtin_cpu_supports("avx512bw")) return AVX512;
    return __builtin_cpu_supports("avx2") ? AVX2 : PORTABLE;
}
#else
#define VERSION(name, set) name##_portable
#define WIDE_VERSIONS(name, body, Job)

static inline int widest_instruction_set(void) { return PORTABLE; }
#endif

/* Defines `name(job)`, which runs `body` as compiled for the job's instruction set. */
#define DISPATCHED(name, body, Job)                                          \
    static void name##_portable(const Job *job) { FOR_DIMENSION(body, job) } \
    WIDE_VERSIONS(name, body, Job)                                           \
    static void name(const Job *job) { VERSION(name, job->instruction_set)(job); }

INLINE void copy_lanes(lanes_t *out, const lanes_t *in, int d) {
    for (int k = 0; k < d; k++) out[k] = in[k];
}

INLINE void multiply(lanes_t *out, const lanes_t *a, const lanes_t *b, int d) {
    for (int k = 0; k < d; k++) out[k] = a[k] * b[k];
}

/* The sum over the values. A vector wider than the registers would go through memory at each turn
   of a loop, so where the loop remains the compiler gets plain floats, and picks the width. */
INLINE void add_values(lanes_t *total, const lanes_t *in, int d) {
    if (__builtin_constant_p(d)) {
        *total = in[0];
        for (int k = 1; k < d; k++) *total += in[k];
        return;
    }
    float sums[LANES];
    memcpy(sums, in, sizeof(sums));
    for (int k = 1; k < d; k++)
        for (int lane = 0; lane < LANES; lane++) sums[lane] += ((const float *)(in + k))[lane];
    memcpy(total, sums, sizeof(sums));
}

/* Scales the total to about 2^41 and lifts each value to 2^-63 or more. A product of two values is
   then never denormal, and one of three never overflows. The scale is a power of two, so exact. */
INLINE void rescale(lanes_t *out, const lanes_t *in, int d) {
    lanes_t total;
    add_values(&total, in, d);
    typedef uint32_t unsigned_lanes_t __attribute__((vector_size(4 * LANES)));
    const uint32_t exponent_bits = 0x7F800000, target = (127u + 127 + 41) << 23;
    lanes_t scale = (lanes_t)(target - ((unsigned_lanes_t)total & exponent_bits));
    lanes_t lift = total * 0x1p-104f;
    for (int k = 0; k < d; k++) out[k] = (in[k] + lift) * scale;
}

/* out[k] = Σ a[j]·b[k + sign·j mod d]. `out` must differ from `a` and `b`. */
INLINE void cyclic_sum(lanes_t *out, const lanes_t *a, const lanes_t *b, int sign, int d, int set) {
    if (!__builtin_constant_p(d) && d >= 4) {
        VERSION(cyclic_sum, set)(out, a, b, sign, d);
        return;
    }
    UNROLLED for (int k = 0; k < d; k++) {
        lanes_t sum = a[0] * b[k];
        UNROLLED for (int j = 1; j < d; j++) sum += a[j] * b[(k + sign * j + d) % d];
        out[k] = sum;
    }
}

/* The distribution of a + b. */
INLINE void convolve(lanes_t *out, const lanes_t *a, const lanes_t *b, int d, int set) {
    cyclic_sum(out, a, b, -1, d, set);
}

/* The distribution of b − a. */
INLINE void correlate(lanes_t *out, const lanes_t *a, const lanes_t *b, int d, int set) {
    cyclic_sum(out, a, b, +1, d, set);
}

INLINE void add_bit(lanes_t *out, const lanes_t *in, const int_lanes_t *amount, int bit, int d) {
    const int_lanes_t *before = (const int_lanes_t *)in, moves = -((*amount >> bit) & 1);
    const int step = 1 << bit;
    for (int k = 0; k < step; k++)
        out[k] = (lanes_t)((before[k - step + d] & moves) | (before[k] & ~moves));
    for (int k = step; k < d; k++)
        out[k] = (lanes_t)((before[k - step] & moves) | (before[k] & ~moves));
}

/* The distribution of `values` + `amount`, in place. Lanes differ, so it goes bit by bit. */
INLINE void add_constant(lanes_t *values, const int_lanes_t *amount, int d) {
    distribution_t halfway;
    UNROLLED for (int bit = 0; 1 << bit < d; bit += 2) {
        add_bit(halfway, values, amount, bit, d);
        if (2 << bit < d) add_bit(values, halfway, amount, bit + 1, d);
        else copy_lanes(values, halfway, d);
    }
}

INLINE void find_likeliest(int_lanes_t *likeliest, const lanes_t *belief, int d) {
    /* Positive floats are in the order of their bits. */
    int_lanes_t best = {0}, top = (int_lanes_t)belief[0];
    for (int k = 1; k < d; k++) {
        int_lanes_t higher = (top - (int_lanes_t)belief[k]) >> 31;
        top ^= (top ^ (int_lanes_t)belief[k]) & higher;
        best ^= (best ^ k) & higher;
    }
    *likeliest = best;
}

#endif
