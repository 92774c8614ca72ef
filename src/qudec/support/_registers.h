/* Vectors as wide as the registers of one instruction set, with minima and maxima.

   A file of steps includes this first. It is itself included once for each INSTRUCTION_SET, from 0
   (portable) to 2 (AVX-512), and its functions are NAMED for that set. */
#include "_lanes.h"
#if defined(__x86_64__)
#include <immintrin.h>
#endif

#undef NAMED
#undef TARGET
#undef REGISTER_BYTES
#undef INTRINSIC

#if INSTRUCTION_SET == 0
#define NAMED(name) name##_portable
#define TARGET
#define REGISTER_BYTES 16
#define INTRINSIC(name) _mm_##name
#elif INSTRUCTION_SET == 1
#define NAMED(name) name##_avx2
#define TARGET WITH_AVX2
#define REGISTER_BYTES 32
#define INTRINSIC(name) _mm256_##name
#else
#define NAMED(name) name##_avx512
#define TARGET WITH_AVX512
#define REGISTER_BYTES 64
#define INTRINSIC(name) _mm512_##name
#endif

#ifndef QUDEC_REGISTERS_H
#define QUDEC_REGISTERS_H

#define floats_t NAMED(floats_t)
#define integers_t NAMED(integers_t)
#define shorts_t NAMED(shorts_t)
#define half_shorts_t NAMED(half_shorts_t) /* one for each float */
#define bits_t NAMED(bits_t)

#define EVERY(x) ((x) - (floats_t){0})
#define EVERY_SHORT(x) ((int16_t)(x) - (shorts_t){0})
/* a where the mask is set, and b elsewhere. */
#define PICK(mask, a, b) \
    ((__typeof__(b))(((bits_t)(a) & (bits_t)(mask)) | ((bits_t)(b) & ~(bits_t)(mask))))

#if defined(__x86_64__)
#define LESSER(a, b) ((floats_t)INTRINSIC(min_ps)(a, b))
#define GREATER(a, b) ((floats_t)INTRINSIC(max_ps)(a, b))
#define LESSER_SHORTS(a, b) ((shorts_t)INTRINSIC(min_epi16)((bits_t)(a), (bits_t)(b)))
#define GREATER_SHORTS(a, b) ((shorts_t)INTRINSIC(max_epi16)((bits_t)(a), (bits_t)(b)))
#else
#define LESSER(a, b) PICK((a) < (b), a, b)
#define GREATER(a, b) PICK((a) > (b), a, b)
#define LESSER_SHORTS LESSER
#define GREATER_SHORTS GREATER
#endif

#endif

typedef float floats_t __attribute__((vector_size(REGISTER_BYTES), may_alias));
typedef int32_t integers_t __attribute__((vector_size(REGISTER_BYTES), may_alias));
typedef int16_t shorts_t __attribute__((vector_size(REGISTER_BYTES), may_alias));
typedef int16_t half_shorts_t __attribute__((vector_size(REGISTER_BYTES / 2), may_alias));
typedef long long bits_t __attribute__((vector_size(REGISTER_BYTES), may_alias));

#undef INSTRUCTION_SET
