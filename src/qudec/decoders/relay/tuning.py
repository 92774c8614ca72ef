"""The constants of relay that were chosen by measurement, on seed 7.

Changing one changes counts, so raise the decoder's revision with it.
"""

import math
from dataclasses import dataclass, replace
from typing import Self

TYPICAL_COST = 256  # of the median line, in the 16-bit units of the messages
MOST_WHOLE_ENTRIES = 40  # times the sectors' own: a larger whole model is not worth its time
LEAST_WHOLE_ENTRIES = 3  # and on a smaller one, the sectors save too little to be worth their loss
SURE_LINES = 3.0  # a rival raises no doubt if it is heavier by so many times the median line
MESSAGE_SCALE = 0.78
# The share of its last posterior in a line's prior. Later legs draw it at random, with this mean.
MEMORY = 0.15
ITERATIONS = 6  # of a leg, at most
EXTRA_LINES = 4  # that a cluster takes once its charge is explained
DESCENTS = 2  # passes over the loops that elimination finds, to make a solution lighter


@dataclass(frozen=True)
class Schedule:
    """How the legs of one stage run. A leg is a run of min-sum that ends in a solution."""

    jitter: float  # the legs after the first vary each prior by up to this share
    most_legs: int
    # A shot ends after so many idle legs in a row, and two more for each leg that improved on it.
    patience: int

    def with_effort(self, effort: float) -> Self:
        scale = math.sqrt(max(effort, 1 / 4))
        most_legs, patience = (math.ceil(scale * legs) for legs in (self.most_legs, self.patience))
        return replace(self, most_legs=most_legs, patience=patience)


# Short legs on priors that vary widely bring out any rival. A shot with no near one is settled.
FIRST = Schedule(jitter=0.5, most_legs=10, patience=10)
FINAL = Schedule(jitter=0.3, most_legs=24, patience=1)
# In its place where the whole model is as cheap as its sectors, or gets no full trellis.
THOROUGH = replace(FINAL, patience=5)
