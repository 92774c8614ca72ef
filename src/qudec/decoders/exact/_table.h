/* The table of the exact sweep. Four shots fill the lanes of each entry, and lanes never mix. */
#ifndef QUDEC_TABLE_H
#define QUDEC_TABLE_H

#include <fenv.h>
#include <math.h>

#include "_lanes.h"

enum { SHOTS = 4, MAX_SLOTS = 31 };

/* What a step does to each line of the table; _table_steps.h has the arithmetic. */
enum StepKind { OPEN, MIX, FOLD, FIRST_GATHER, GATHER, BLEND, FIRST_SCATTER, SCATTER };

enum { CLEAN, FAULTY, OWN, OTHERS, WEIGHTS }; /* the first fields of a Step */

typedef double shots_t __attribute__((vector_size(8 * SHOTS), may_alias));

typedef struct {
    int32_t place, amount;
} Pair;

typedef struct {
    double clean, faulty; /* of the fault that closes `detector` */
    double own, others;   /* the weights of an entry and of a sum over its line */
    int32_t kind, length; /* `length` entries make a line */
    int32_t slots;        /* a bit for each that is in use */
    int32_t detector;     /* that closes, or −1 */
    int32_t per_charge;   /* of that detector's index */
    /* Pairs from `moves` give the line's direction by slot, and those from `carries` the closing
       fault's row by target. */
    int32_t moves, carries, end;
} Step;

typedef struct {
    int dimension, instruction_set;
    int32_t strides[MAX_SLOTS];
    /* A line's entries are at a base plus each of `length` consecutive offsets. */
    int32_t *bases, *offsets, num_bases, num_offsets;
    shots_t *entries, *gathered, *line; /* `line` is scratch for 2d entries */
    double weights[WEIGHTS][SHOTS];     /* those of the present step, in each shot */
    int32_t matching[SHOTS];            /* the index at which the closing fault is clean */
    double total[SHOTS];                /* of the entries, by which the next step rescales */
} Table;

/* Repeats a list of offsets for each value of one more slot, and returns the new count. */
static inline int32_t repeat_along(int32_t *list, int32_t count, int32_t stride, int values) {
    for (int value = 1; value < values; value++)
        for (int32_t i = 0; i < count; i++) list[value * count + i] = list[i] + value * stride;
    return count * values;
}

/* Lists lines that cover the slots in use once, and returns how many entries that is. To scatter,
   a line of two starts at every entry, and ends where the step's moves take that. */
static inline int32_t list_lines(Table *table, const Step *step, const Pair *pairs) {
    const int d = table->dimension, length = step->length;
    int32_t *offsets = table->offsets, count = length, untouched = step->slots;
    for (int j = 0; j < length; j++) offsets[j] = 0;
    for (int move = step->moves; move < step->carries; move++) {
        const int32_t stride = table->strides[pairs[move].place];
        const int starts = move == step->moves && step->kind < FIRST_SCATTER ? d / length : d;
        untouched &= ~(1 << pairs[move].place);
        for (int start = starts - 1; start >= 0; start--)
            for (int32_t line = 0; line < count; line += length)
                for (int j = 0, value = start; j < length; j++) {
                    offsets[start * count + line + j] = offsets[line + j] + value * stride;
                    value += pairs[move].amount;
                    value -= value >= d ? d : 0;
                }
        count *= starts;
    }
    table->num_offsets = count;
    table->bases[0] = 0;
    table->num_bases = 1;
    for (int slot = 0; untouched >> slot; slot++)
        if (untouched >> slot & 1)
            table->num_bases =
                repeat_along(table->bases, table->num_bases, table->strides[slot], d);
    return count * table->num_bases;
}

#define NAME(name) name##_plain
#define NUMBER(probability) (probability)
#define INVERSE(a) (1 / (a))
#define PLUS(a, b) ((a) + (b))
#define TIMES(a, b) ((a) * (b))
#include "_table_steps.h"

static inline double log_of_sum(double a, double b) {
    const double high = a > b ? a : b, low = a > b ? b : a;
    return low == -INFINITY ? high : high + log1p(exp(low - high));
}

/* The same steps on logarithms: far slower, but no probability is too small for them. */
#define NAME(name) name##_logarithmic
#define NUMBER(probability) log(probability)
#define INVERSE(a) (-(a))
#define PLUS(a, b)                                                          \
    ({                                                                      \
        shots_t left = (a), right = (b);                                    \
        for (int shot = 0; shot < SHOTS; shot++)                            \
            left[shot] = log_of_sum(left[shot], right[shot]);               \
        left;                                                               \
    })
#define TIMES(a, b) ((a) + (b))
#include "_table_steps.h"

/* Each common length of line gets its own unrolled copy. */
INLINE void step_unrolled(Table *table, const Step *step) {
    switch (step->length) {
    case 2: step_plain(table, step, 2); break;
    case 3: step_plain(table, step, 3); break;
    case 4: step_plain(table, step, 4); break;
    case 5: step_plain(table, step, 5); break;
    case 7: step_plain(table, step, 7); break;
    default: step_plain(table, step, step->length);
    }
}

#if defined(__x86_64__)
WITH_AVX2 static void step_avx2(Table *table, const Step *step) { step_unrolled(table, step); }
#endif

static void take_step(Table *table, const Step *step, int logarithmic) {
    if (logarithmic) step_logarithmic(table, step, step->length);
#if defined(__x86_64__)
    else if (table->instruction_set >= AVX2) step_avx2(table, step);
#endif
    else step_unrolled(table, step);
}

static inline void watch_range(void) { feclearexcept(FE_UNDERFLOW | FE_OVERFLOW); }

/* Whether any result since `watch_range` was too small or large for a double. */
static inline int left_range(void) { return fetestexcept(FE_UNDERFLOW | FE_OVERFLOW) != 0; }

#endif
