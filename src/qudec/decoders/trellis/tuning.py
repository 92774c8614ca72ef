"""The constants of the trellis that were chosen by measurement, on seed 7.

Changing one changes counts, so raise the revisions of belief-cluster and relay with it.
"""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Self

MAX_EFFORT = 100
MOST_LETTERS = 15  # up to this d, the four bits that a state has for a detector hold any charge
DIMENSION_POWER = 0.3  # a shot gets more outcomes where a charge has more values
MOST_SMALL_DETECTORS = 12  # without the heralds; on such a model every shot goes to the trellis
ONE_FAULT_FACTOR = 16  # on the outcomes, width and states there, if one fault may explain the shot
MOST_WEIGHT = 3.0  # of the likeliest detection event; past it, all weights are scaled down alike
MOST_POOLED_CHANCE = 1 / 16  # a likelier fault keeps its outcomes exclusive; see families.py
MOST_SECOND_ORDER = 4.0  # so does one where two errors are so many times as likely as their sum
IMPOSSIBLE_BITS = 40  # by which a guessed effect that no fault has costs more than any outcome
OUTCOMES_PER_DETECTOR = 16  # the room on a shot's shortlist,
OUTCOME_RANGE = 1 << 13, 1 << 17  # within these bounds in all


@dataclass(frozen=True)
class Budget:
    """What the trellis may spend on one shot. Widths are natural logarithms of odds."""

    rounds: int = 2  # searches for outcomes
    sweeps: int = 2  # of belief propagation, after each search
    background: float = 0.05  # the share of a detector's prior odds that unlisted outcomes keep
    memory: float = 0.7  # of the running means: the last sweep alone is too sure
    guess_pull: float = 0.1  # on the guess's charges in the first search, beside a detection event
    listed: float = 10  # outcomes that a search lists for each detection event, at d = 2
    spare_events: float = 4  # are added to a shot's own, so that a quiet one gets outcomes too
    width: float = 11  # states are kept this far behind the best, or up to the first guess's,
    least_states: int = 16  # or however far while there are fewer than this,
    states: int = 300  # but no more than this
    recovery: float = 0.1  # the share of the width that each step wins back, after that cap
    lost_share: float = 1  # of the steps; if the cap cuts the guess off in more, the guess stands

    @classmethod
    def at(cls, effort: float, dimension: int, lost_share: float) -> Self:
        """Outcomes and states each grow as the root of the effort, so the time about follows it."""
        usual, scale = cls(), math.sqrt(effort)
        outcomes = scale * min(dimension - 1, MOST_LETTERS) ** DIMENSION_POWER
        return cls(
            # Where charges are many, a search finds those next to the last one's, so it needs more.
            rounds=math.ceil(usual.rounds * effort**0.25) + (dimension > MOST_LETTERS),
            listed=outcomes * usual.listed,
            width=max(usual.width + 2 * math.log(effort), 1),
            states=math.ceil(scale * usual.states),
            lost_share=lost_share,
        )


def checked_effort(effort: object) -> float:
    if isinstance(effort, bool) or not isinstance(effort, Real):
        raise TypeError(f"effort must be a number, such as 0 or 4; got {effort!r}.")
    if not 0 <= float(effort) <= MAX_EFFORT:
        raise ValueError(f"effort must lie from 0 to {MAX_EFFORT}; got {effort}.")
    return float(effort)
