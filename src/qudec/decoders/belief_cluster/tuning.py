"""The constants of belief-cluster that were chosen by measurement, on seeds 7 and 99.

Changing one changes counts, so raise the decoder's revision with it.
"""

import math

# Belief propagation.
TORUS_SWEEPS = 20
DEFAULT_SWEEPS = (6, 20)  # the least and the most, off the torus
MESSAGES_PER_DETECTOR = 100  # over all sweeps, within those bounds
# The share of its last message that a fault keeps: undamped, small loops oscillate.
QUBIT_DAMPING, QUDIT_DAMPING = 0.25, 0.125
MAX_DENSE_DIMENSION = 32  # above it, messages keep only their likeliest values
MAX_DENSE_DIMENSION_ON_TORUS = 128  # where full messages come to cost twice as much as short ones
MOST_WEIGHT_OF_LIKELIEST_FAULT = 8.0  # past it, all weights are scaled down alike

# By default a shot with few lit detectors stops after a third of the sweeps if it has converged:
# if the likeliest values explain it, and each is likelier than any other by these odds.
MOST_LIT_FOR_EARLY_STOP = 16
CONVERGED_ODDS = 3.0
# If it has not, and one fault may explain it, it gets more: these shots set the rate at small p.
MOST_LIT_FOR_LONG_BELIEFS = 5
LONG_SWEEPS = 24

# Growth on the priors overrules growth on the beliefs where it is likelier by these odds.
SECOND_OPINION_ODDS = 2.0

# A panel takes the place of that second opinion where weak noise has correlations. The share is
# of what random detectors would show, and holds both for the model's mean and for the shot.
MOST_LIT_FOR_PANEL = 1 / 10
LEAST_ROOM_OF_PANEL = 16  # lit detectors: on a small code, a few faults exceed that share
PANEL_MIDDLE_SWEEPS = 2
PANEL_SWEEPS = 2 / 3  # of the full number
PANEL_ODDS = 6.0  # by which a rival must be likelier: the beliefs judge near ties better

# The predecoder. These two only save time: past such shares of lit detectors a stage seldom
# settles a shot. Each is a share of what random detectors would show, 1 − 1/d.
MOST_LIT_FOR_PRIORS = 1 / 10
MOST_LIT_FOR_SHORT_BELIEFS = 1 / 3
SHORT_SWEEPS = 2

# The gap test.
ADDED_FAILURES = 0.03  # the share that the predecoder may add to the failures of the full beliefs
LEAST_GAP = 2 * math.log(1 / ADDED_FAILURES)  # Chernoff's bound, before any side information
GAP_TEST_TURNS = 1  # how often a rival's path may turn back on its way across the code
