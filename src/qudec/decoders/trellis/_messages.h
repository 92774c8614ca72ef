/* Sum-product belief propagation at one detector, between outcomes that either occur or do not. */
#ifndef QUDEC_MESSAGES_H
#define QUDEC_MESSAGES_H

#include "_lanes.h"

/* `sums` has a row for each outcome and one more. Row i becomes, by letter, the chance that the
   outcomes from i on bring that charge; the last row is given. */
INLINE void sum_backwards(double *sums, const double *chances, const uint8_t *const *afters,
                          int count, int letters) {
    for (int i = count - 1; i >= 0; i--) {
        const double *later = sums + (size_t)(i + 1) * letters, occurs = chances[i];
        UNROLLED for (int a = 0; a < letters; a++)
            sums[(size_t)i * letters + a] =
                (1 - occurs) * later[a] + occurs * later[letters == 2 ? a ^ 1 : afters[i][a]];
    }
}

/* Replaces each outcome's chance by the likelihood of the detector with it, over that without. */
INLINE void hear_at(double *sums, double *chances, const uint8_t *const *afters, int count,
                    int start, int letters) {
    double lacking[16], next[16]; /* by letter: its chance after the earlier outcomes */
    sum_backwards(sums, chances, afters, count, letters);
    UNROLLED for (int a = 0; a < letters; a++) lacking[a] = a == start;
    for (int i = 0; i < count; i++) {
        const double *later = sums + (size_t)(i + 1) * letters, occurs = chances[i];
        double with = 0, without = 0;
        UNROLLED for (int a = 0; a < letters; a++) next[a] = (1 - occurs) * lacking[a];
        UNROLLED for (int a = 0; a < letters; a++) {
            const int after = letters == 2 ? a ^ 1 : afters[i][a];
            with += lacking[a] * later[after];
            without += lacking[a] * later[a];
            next[after] += occurs * lacking[a];
        }
        UNROLLED for (int a = 0; a < letters; a++) lacking[a] = next[a];
        chances[i] = with / without;
    }
}

static void hear(double *sums, double *chances, const uint8_t *const *afters, int count, int start,
                 int letters) {
    if (letters == 2) hear_at(sums, chances, afters, count, start, 2);
    else if (letters == 3) hear_at(sums, chances, afters, count, start, 3);
    else if (letters == 5) hear_at(sums, chances, afters, count, start, 5);
    else hear_at(sums, chances, afters, count, start, letters);
}

#endif
