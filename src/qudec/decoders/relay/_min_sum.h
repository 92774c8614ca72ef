/* Min-sum belief propagation over Z_d with memory, in 16 bits. Each lane is a shot, in its own leg.

   A cost is the log odds against a line's value, relative to 0, so a line has d − 1 of each kind.
   The steps are compiled once for each instruction set, with as many lanes as its registers hold.
   All arithmetic is on integers, so every set gives the same results. */
#ifndef QUDEC_MIN_SUM_H
#define QUDEC_MIN_SUM_H

#include "_lanes.h"

enum { MOST_LANES = 32, MOST_PRIOR = 4000, MOST_INPUT = 8000 };

typedef struct {
    int count;
    const int32_t *starts, *columns, *values;
} SparseRows;

/* What the caller sets for each lane before an iteration, and what it reads afterwards. */
typedef struct {
    int16_t starts_leg[MOST_LANES];   /* all bits set: forget the last leg */
    int16_t leg_key[MOST_LANES];      /* odd; times a line's key, it is that line's random number */
    int16_t memory_centre[MOST_LANES], memory_width[MOST_LANES]; /* in units of 2⁻¹⁵ */
    int16_t jitter[MOST_LANES];       /* in the same units */
    int16_t is_unexplained[MOST_LANES]; /* not 0 if the likeliest values leave charge over */
} __attribute__((aligned(64))) LaneControls;

typedef struct {
    int dimension, instruction_set;
    SparseRows lines, detectors; /* the same matrix, by line and by detector */
    const int16_t *costs, *keys; /* by line */
    const int16_t *value_costs;  /* by line, value and lane; if not NULL, in place of `costs` */
    int message_scale;           /* in units of 2⁻¹⁵ */
    int most_message;
    LaneControls *controls;
    int16_t *charges;     /* by detector */
    int16_t *unexplained; /* by detector: its charge less what the likeliest values put on it */
    int16_t *messages;    /* by entry of `detectors`, and value */
    int16_t *posteriors;  /* by line and value: the prior plus all messages */
    int16_t *priors;      /* by line and value: with the memory mixed in */
    int16_t *means;       /* by line: a running mean of its least posterior */
    int16_t *likeliest;   /* by place in `faulty` */
    int32_t *faulty;      /* the lines whose likeliest value is not 0 in some lane */
    int16_t *scratch;     /* 2d vectors for each line of one detector, and 4d more */
} MinSum;

#define STEPS_HEADER "_min_sum_steps.h"
#include "_each_instruction_set.h"

static inline int min_sum_lanes(int instruction_set) { return 8 << instruction_set; }

/* One iteration. Returns the length of `faulty`. */
static int iterate(const MinSum *job) { return VERSION(iterate, job->instruction_set)(job); }

#endif
