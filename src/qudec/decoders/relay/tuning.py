"""The constants of relay that were chosen by measurement, on seed 7.

Changing one changes counts, so raise the decoder's revision with it.
"""

import math
from dataclasses import dataclass, replace
from typing import Self

TYPICAL_COST = 256  # of the median line, in the 16-bit units of the messages
SURE_LINES = 3.0  # a rival raises no doubt if it is heavier by so many times the median line
MESSAGE_SCALE = 0.78  # min-sum overrates its messages, so each is multiplied by this
# The share of its last posterior in a line's prior. Later legs draw it at random, with this mean.
MEMORY = 0.15
ITERATIONS = 6  # of a leg, at most
EXTRA_LINES = 4  # that a cluster takes once its charge is explained
DESCENTS = 2  # passes over the loops that elimination finds, to make a solution lighter

# Sectors; see sectors.py. The first two compare the entries of the whole model with the sectors'.
MOST_WHOLE_ENTRIES = 40  # past this ratio, decoding the whole model is not worth its time
LEAST_WHOLE_ENTRIES = 3  # below it, the sectors save too little time to be worth their loss
# A sector with fewer detectors is a herald or a fragment of a small code, and joins its neighbours.
LEAST_SECTOR, LEAST_SECTOR_OF_GENERATORS = 16, 2  # the second, if faults have several generators
PEELING_ROUNDS = 4  # to show that faults can explain any syndrome in a sector

# The search for a light logical error. These change no count.
TRIALS = 256
SEARCH_P = 0.01  # the same for every fault, so that the lightest error has the fewest
MOST_SEARCHED_ENTRIES = 300_000  # a larger model is searched within its sectors
MOST_SEARCHED_OBSERVABLES = 16  # that are tried, each alone


@dataclass(frozen=True)
class LegPlan:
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
FIRST = LegPlan(jitter=0.5, most_legs=10, patience=10)
FINAL = LegPlan(jitter=0.3, most_legs=24, patience=1)
# Replaces FINAL where the whole model is as cheap as its sectors, or gets no full trellis.
THOROUGH = replace(FINAL, patience=5)
