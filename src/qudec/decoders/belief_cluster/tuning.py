"""The constants of belief-cluster that were chosen by measurement, on seeds 7 and 99.

Changing one changes counts, so raise the decoder's revision with it.
"""

import math

# Belief propagation.
DEFAULT_SWEEPS = (6, 20)  # the least and the most; the torus takes the most
MESSAGES_PER_DETECTOR = 100  # over all sweeps, within those bounds
DAMPING = 0.1875  # the share of its last message that a fault keeps, or small loops oscillate
MAX_DENSE_DIMENSION = 32  # above it, messages keep only their likeliest values
MAX_DENSE_DIMENSION_ON_TORUS = 128  # where full messages come to cost twice as much as short ones
LEAST_PEAK = 0.01  # in such a message, times 1/d: a less likely value joins the flat floor
WAKING_CHANGE = 1e-3  # such a message wakes its receivers only if it moves by more
MOST_WEIGHT_OF_LIKELIEST_FAULT = 8.0  # past it, all weights are scaled down alike
MOST_SPREAD_OF_VALUES = 16.0  # between the weights of one edge's values, as a natural logarithm

# The cache. These two change no count.
MOST_WIDE_VALUES = 250_000  # in all messages of a shot: sixteen lanes of more would not fit
SLICE_VALUES = 1 << 17  # the detectors of a batch are checked in slices of this size

# The gap that settles a shot without the trellis; see doubt.py.
SURE_SHARE = 0.43  # of the weight of the lightest logical path
LEAST_PATH_WEIGHT = 8.0  # a lighter one counts as this
ECHO_POWER = 3  # of the factor by which the other pieces of its faults raise that weight
# Beliefs count evidence many times. This share of their gap ranks with the other stages' gaps.
BELIEF_GAP_SHARE = 1 / 3
# Near the threshold of a large code, the beliefs choose a class better than a crowded trellis.
LOST_SHARE = 0.1  # see the trellis's Budget

# The predecoder. A stage skips the shots with more detection events than this, since it seldom
# settles them. Each is a share of the events that random detectors would show, 1 − 1/d of all.
MOST_LIT_FOR_PRIORS = 1 / 10
MOST_LIT_FOR_SHORT_BELIEFS = 1 / 3
SHORT_SWEEPS = 2

# The gap test.
LEAST_GAP = 2 * math.log(1 / 0.03)  # by Chernoff's bound, the predecoder then adds 3% of failures
GAP_TEST_TURNS = 1  # how often a rival's path may turn back on its way across the code
FINEST_GAP_UNIT = 1 / 8  # of a length, as a natural logarithm
MOST_GAP_TEST_LANES = 8  # of one shot, each of which tries one charge
