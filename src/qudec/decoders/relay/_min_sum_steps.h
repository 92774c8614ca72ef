/* The steps of _min_sum.h, for one instruction set. */
#include "_registers.h"

#define VECTORS(array) ((shorts_t *)(array))
#define CONTROL(name) (*VECTORS(job->controls->name))
#define WITHIN(costs, most) \
    GREATER_SHORTS(LESSER_SHORTS(costs, EVERY_SHORT(most)), EVERY_SHORT(-(most)))
#define SCALED(costs, factor) HIGH_PRODUCT((costs) + (costs), factor)

/* Each prior moves towards the last posterior, by a share that each leg draws for each line. */
TARGET INLINE void NAMED(mix_memory)(const MinSum *job, int d, int by_value) {
    const shorts_t starts_leg = CONTROL(starts_leg);
    const shorts_t leg_key = CONTROL(leg_key), jitter = CONTROL(jitter);
    const shorts_t centre = CONTROL(memory_centre), width = CONTROL(memory_width);
    shorts_t *posterior = VECTORS(job->posteriors), *prior = VECTORS(job->priors);
    const shorts_t *value_cost = VECTORS(job->value_costs);
    for (int line = 0; line < job->lines.count; line++) {
        const shorts_t random = LOW_PRODUCT(leg_key, EVERY_SHORT(job->keys[line]));
        const shorts_t memory = centre + HIGH_PRODUCT(random, width);
        const shorts_t shift = HIGH_PRODUCT(LOW_PRODUCT(random, EVERY_SHORT(181)), jitter);
        shorts_t cost = EVERY_SHORT(by_value ? 0 : job->costs[line]);
        cost += SCALED(cost + cost, shift);
        UNROLLED for (int x = 1; x < d; x++, posterior++, prior++) {
            if (by_value) {
                cost = *value_cost++;
                cost += SCALED(cost + cost, shift);
            }
            const shorts_t pull = (WITHIN(*posterior, MOST_PRIOR) - cost) & ~starts_leg;
            const shorts_t mixed = cost + SCALED(pull, memory);
            *posterior = ((*posterior - *prior) & ~starts_leg) + mixed;
            *prior = mixed;
        }
    }
}

/* At d = 2 a message is the least cost among the other lines, with the sign of their parity. */
TARGET INLINE void NAMED(update_qubit_detector)(const MinSum *job, int detector) {
    const int first = job->detectors.starts[detector];
    const int count = job->detectors.starts[detector + 1] - first;
    const int32_t *lines = job->detectors.columns + first;
    const shorts_t kept = ~CONTROL(starts_leg), scale = EVERY_SHORT(job->message_scale);
    shorts_t *messages = VECTORS(job->messages) + first, *inputs = VECTORS(job->scratch);
    shorts_t least = EVERY_SHORT(job->most_message), second = least;
    shorts_t parity = -VECTORS(job->charges)[detector];
    for (int i = 0; i < count; i++) {
        const shorts_t input = VECTORS(job->posteriors)[lines[i]] - (messages[i] & kept);
        const shorts_t size = GREATER_SHORTS(input, -input);
        inputs[i] = input;
        parity ^= input;
        second = LESSER_SHORTS(second, GREATER_SHORTS(least, size));
        least = LESSER_SHORTS(least, size);
    }
    const shorts_t to_others = SCALED(least, scale), to_least = SCALED(second, scale);
    for (int i = 0; i < count; i++) {
        const shorts_t input = inputs[i], sign = (parity ^ input) >> 15;
        const shorts_t size = PICK(GREATER_SHORTS(input, -input) == least, to_least, to_others);
        const shorts_t message = (size ^ sign) - sign;
        messages[i] = message;
        VECTORS(job->posteriors)[lines[i]] = input + message;
    }
}

/* The least cost of each sum of two charges. `out` must differ from `a` and `b`. */
TARGET INLINE void NAMED(convolve)(shorts_t *out, const shorts_t *a, const shorts_t *b, int d) {
    UNROLLED for (int sum = 0; sum < d; sum++) {
        shorts_t least = a[0] + b[sum];
        UNROLLED for (int x = 1; x < d; x++)
            least = LESSER_SHORTS(least, a[x] + b[x <= sum ? sum - x : sum - x + d]);
        out[sum] = least;
    }
}

/* Each line hears the cost of the charge that the lines before it and after it must then bring. */
TARGET INLINE void NAMED(update_detector)(const MinSum *job, int detector, int d) {
    const int first = job->detectors.starts[detector];
    const int count = job->detectors.starts[detector + 1] - first;
    const int32_t *lines = job->detectors.columns + first, *powers = job->detectors.values + first;
    const shorts_t kept = ~CONTROL(starts_leg), scale = EVERY_SHORT(job->message_scale);
    shorts_t *messages = VECTORS(job->messages) + (size_t)first * (d - 1);
    shorts_t *after = VECTORS(job->scratch), *longer = after + d, *others = longer + d;
    shorts_t *before = others + d; /* for each line: the sum before it less the charge; its input */
    UNROLLED for (int y = 0; y < d; y++) {
        const shorts_t is_lacking = VECTORS(job->charges)[detector] == EVERY_SHORT(y ? d - y : 0);
        before[y] = EVERY_SHORT(job->most_message) & ~is_lacking;
        after[y] = EVERY_SHORT(y ? job->most_message : 0);
    }
    for (int i = 0; i < count; i++, before += 2 * d) {
        shorts_t *posterior = VECTORS(job->posteriors) + (size_t)lines[i] * (d - 1);
        shorts_t least = EVERY_SHORT(0), *input = before + d;
        UNROLLED for (int x = 0; x < d - 1; x++) {
            posterior[x] -= messages[(size_t)i * (d - 1) + x] & kept;
            least = LESSER_SHORTS(least, posterior[x]);
        }
        least = GREATER_SHORTS(least, EVERY_SHORT(-MOST_INPUT));
        input[0] = -least;
        UNROLLED for (int x = 1; x < d; x++)
            input[x * powers[i] % d] = WITHIN(posterior[x - 1], MOST_INPUT) - least;
        NAMED(convolve)(before + 2 * d, before, input, d);
    }
    for (int i = count - 1; i >= 0; i--) {
        shorts_t *posterior = VECTORS(job->posteriors) + (size_t)lines[i] * (d - 1);
        before -= 2 * d;
        NAMED(convolve)(others, before, after, d);
        UNROLLED for (int x = 1; x < d; x++) {
            const shorts_t message =
                SCALED(others[d - x * powers[i] % d], scale) - SCALED(others[0], scale);
            messages[(size_t)i * (d - 1) + x - 1] = message;
            posterior[x - 1] += message;
        }
        NAMED(convolve)(longer, after, before + d, d);
        UNROLLED for (int y = 0; y < d; y++) after[y] = longer[y];
    }
}

/* Lists the faulty lines, and takes the charge that they explain off the detectors. */
TARGET INLINE int NAMED(decide)(const MinSum *job, int d) {
    const shorts_t *posterior = VECTORS(job->posteriors), starts_leg = CONTROL(starts_leg);
    shorts_t *unexplained = VECTORS(job->unexplained), *means = VECTORS(job->means);
    int count = 0;
    memcpy(unexplained, job->charges, job->detectors.count * sizeof(shorts_t));
    for (int line = 0; line < job->lines.count; line++, posterior += d - 1) {
        shorts_t least = posterior[0], value = EVERY_SHORT(1);
        UNROLLED for (int x = 2; x < d; x++) {
            value = PICK(posterior[x - 1] < least, EVERY_SHORT(x), value);
            least = LESSER_SHORTS(least, posterior[x - 1]);
        }
        means[line] = PICK(starts_leg, least, (means[line] >> 1) + (least >> 1));
        VECTORS(job->likeliest)[count] = value & (least >> 15);
        job->faulty[count] = line;
        count += ANY_NEGATIVE(least);
    }
    for (int place = 0; place < count; place++) {
        const int line = job->faulty[place];
        const shorts_t value = VECTORS(job->likeliest)[place];
        for (int i = job->lines.starts[line]; i < job->lines.starts[line + 1]; i++) {
            shorts_t left = unexplained[job->lines.columns[i]];
            UNROLLED for (int x = 1; x < d; x++)
                left -= (value == EVERY_SHORT(x)) & EVERY_SHORT(x * job->lines.values[i] % d);
            unexplained[job->lines.columns[i]] = left + ((left >> 15) & EVERY_SHORT(d));
        }
    }
    shorts_t any = EVERY_SHORT(0);
    for (int detector = 0; detector < job->detectors.count; detector++)
        any |= unexplained[detector];
    CONTROL(is_unexplained) = any;
    return count;
}

TARGET INLINE int NAMED(iterate_at)(const MinSum *job, int d) {
    if (job->value_costs) NAMED(mix_memory)(job, d, 1);
    else NAMED(mix_memory)(job, d, 0);
    for (int detector = 0; detector < job->detectors.count; detector++) {
        if (d == 2) NAMED(update_qubit_detector)(job, detector);
        else NAMED(update_detector)(job, detector, d);
    }
    return NAMED(decide)(job, d);
}

TARGET static int NAMED(iterate)(const MinSum *shared) {
    const MinSum job = *shared; /* a store of lanes may alias the shared one */
    if (job.dimension == 2) return NAMED(iterate_at)(&job, 2);
    if (job.dimension == 3) return NAMED(iterate_at)(&job, 3);
    if (job.dimension == 5) return NAMED(iterate_at)(&job, 5);
    return NAMED(iterate_at)(&job, job.dimension);
}
