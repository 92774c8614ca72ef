/* The steps of _states.h, for one instruction set. */
#include "_registers.h"

#undef WIDTH
#undef LANE_BITS
#define WIDTH (REGISTER_BYTES / 4)
#define AT(array, first) (*(integers_t *)((array) + (first)))

#if REGISTER_BYTES == 64
#define LANE_BITS(a, compare, b) \
    _mm512_cmp_epi32_mask((bits_t)(a), (bits_t)(b), _MM_CMPINT_##compare)
#elif defined(__x86_64__)
#define LANE_BITS(a, compare, b) INTRINSIC(movemask_ps)((floats_t)COMPARE_##compare(a, b))
#else
#define LANE_BITS(a, compare, b)                                                    \
    ({                                                                              \
        const integers_t each = COMPARE_##compare(a, b) & (integers_t){1, 2, 4, 8}; \
        each[0] | each[1] | each[2] | each[3];                                      \
    })
#endif
#define COMPARE_EQ(a, b) ((a) == (b))
#define COMPARE_LE(a, b) ((a) <= (b))

TARGET INLINE integers_t NAMED(lesser)(integers_t a, integers_t b) {
#if REGISTER_BYTES == 16
    return PICK(a < b, a, b);
#else
    return (integers_t)INTRINSIC(min_epi32)((bits_t)a, (bits_t)b);
#endif
}

/* Only the low four bits of a place count. */
TARGET INLINE integers_t NAMED(look_up)(const int32_t *table, integers_t places) {
#if REGISTER_BYTES == 64
    return (integers_t)_mm512_permutexvar_epi32((bits_t)places, (bits_t)AT(table, 0));
#elif REGISTER_BYTES == 32
    const floats_t low = _mm256_permutevar8x32_ps((floats_t)AT(table, 0), (bits_t)places);
    const floats_t high = _mm256_permutevar8x32_ps((floats_t)AT(table, 8), (bits_t)places);
    return (integers_t)_mm256_blendv_ps(low, high, (floats_t)_mm256_slli_epi32((bits_t)places, 28));
#else
    places &= 15;
    return (integers_t){table[places[0]], table[places[1]], table[places[2]], table[places[3]]};
#endif
}

TARGET static int NAMED(add_costs)(int32_t *out, const int32_t *costs, int count, int constant,
                                   const Lookup *lookups, int num_lookups) {
    static const int32_t lanes[16] __attribute__((aligned(64))) = {0, 1, 2,  3,  4,  5,  6,  7,
                                                                   8, 9, 10, 11, 12, 13, 14, 15};
    const integers_t dead = (integers_t){0} + DEAD;
    integers_t least = dead;
    for (int first = 0; first < count; first += WIDTH) {
        integers_t sum = PICK(AT(lanes, 0) < count - first, AT(costs, first), dead) + constant;
        for (const Lookup *lookup = lookups; lookup < lookups + num_lookups; lookup++) {
            const integers_t places = AT(lookup->words, first) >> lookup->shift;
            sum = NAMED(lesser)(sum + NAMED(look_up)(lookup->costs, places), dead);
        }
        AT(out, first) = sum;
        least = NAMED(lesser)(least, sum);
    }
#if REGISTER_BYTES == 64
    return _mm512_reduce_min_epi32((bits_t)least);
#else
    int result = least[0];
    for (int lane = 1; lane < WIDTH; lane++) result = least[lane] < result ? least[lane] : result;
    return result;
#endif
}

TARGET static int NAMED(list_between)(int *found, const int32_t *costs, int count, int low,
                                      int high) {
    const integers_t lows = (integers_t){0} + low, highs = (integers_t){0} + high;
    int total = 0;
    for (int start = 0; start < count; start += 64) {
        uint64_t bits = 0;
        for (int first = start; first < count && first < start + 64; first += WIDTH) {
            const integers_t own = AT(costs, first);
            const uint64_t within = LANE_BITS(lows, LE, own) & LANE_BITS(own, LE, highs);
            bits |= within << (first - start);
        }
        if (count - start < 64) bits &= (1ULL << (count - start)) - 1;
        for (; bits; bits &= bits - 1) found[total++] = start + __builtin_ctzll(bits);
    }
    return total;
}

TARGET static int NAMED(find_state)(const uint32_t *lows, const uint32_t *highs, int count,
                                    uint64_t hash) {
    const integers_t wanted = (integers_t){0} + (int32_t)hash;
    for (int first = 0; first < count; first += WIDTH)
        for (unsigned bits = LANE_BITS(AT(lows, first), EQ, wanted); bits; bits &= bits - 1) {
            const int state = first + __builtin_ctz(bits);
            if (state < count && highs[state] == hash >> 32) return state;
        }
    return count;
}
