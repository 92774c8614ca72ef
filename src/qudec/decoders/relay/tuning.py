"""The constants of relay that were chosen by measurement, on seed 7.

Changing one changes counts, so raise the decoder's revision with it.
"""

from dataclasses import dataclass, replace
from typing import Self

TYPICAL_COST = 256  # of the median line, in the 16-bit units of the messages
MOST_WHOLE_ENTRIES = 40  # times the sectors' own: a larger whole model is not worth its time


@dataclass(frozen=True)
class Schedule:
    """How the legs of one stage run. A leg is a run of min-sum that ends in a solution."""

    iterations: int = 14  # of a leg, at most
    most_legs: int = 40
    agreeing_legs: int = 8  # so many of the lightest solution's class end a shot
    message_scale: float = 0.78
    first_memory: float = 0.1  # the share of its last posterior in a line's prior
    memory_range: tuple[float, float] = (0.0, 0.3)  # later legs draw it for each line
    jitter: float = 0.3  # and vary each prior by up to this share
    restart_every: int = 1  # so many legs; the others take over the last one's posteriors
    extra_lines: int = 10  # that a cluster takes once its charge is explained
    passes_doubt_on: bool = False  # to the next stage, as soon as two legs disagree

    def with_effort(self, effort: float) -> Self:
        return replace(
            self,
            most_legs=max(round(effort * self.most_legs), 1),
            agreeing_legs=max(round(effort * self.agreeing_legs), 1),
        )


FINAL = Schedule()
# Priors that vary widely bring out any rival that the other detectors could favour.
SECTORS_FIRST = Schedule(iterations=6, jitter=0.55, extra_lines=4, passes_doubt_on=True)
AFTER_SECTORS = Schedule(iterations=12, agreeing_legs=5)
