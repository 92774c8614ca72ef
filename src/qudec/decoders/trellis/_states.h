/* The loops of the trellis over all its states. Each lane is a state.

   All arithmetic is on integers, so every instruction set gives the same results. Arrays have room
   to the end of their last vector. */
#ifndef QUDEC_STATES_H
#define QUDEC_STATES_H

#include "_lanes.h"

enum { DEAD = 1 << 29 }; /* the cost of a state that cannot end well */

/* What one detector adds to the cost of a state, by the four bits that the state has for it. */
typedef struct {
    int32_t costs[16];
    const uint32_t *words; /* by state */
    int shift;
} __attribute__((aligned(64))) Lookup;

#define STEPS_HEADER "_state_steps.h"
#include "_each_instruction_set.h"

/* out = costs + constant + what the lookups add. Returns the least. */
static inline int add_costs(int set, int32_t *out, const int32_t *costs, int count, int constant,
                            const Lookup *lookups, int num_lookups) {
    return VERSION(add_costs, set)(out, costs, count, constant, lookups, num_lookups);
}

/* Lists the states whose costs lie from `low` up to `high`, and returns their number. */
static inline int list_between(int set, int *found, const int32_t *costs, int count, int low,
                               int high) {
    return VERSION(list_between, set)(found, costs, count, low, high);
}

/* The state with this hash, whose halves lie in two arrays; `count` if there is none. */
static inline int find_state(int set, const uint32_t *lows, const uint32_t *highs, int count,
                             uint64_t hash) {
    return VERSION(find_state, set)(lows, highs, count, hash);
}

#endif
