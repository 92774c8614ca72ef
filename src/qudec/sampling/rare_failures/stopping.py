"""Where the chains of `excursions` start and stop.

Any rule keeps the mean of a run, so these aim at a small spread for the number of shots decoded.
"""

from dataclasses import dataclass

import numpy as np

from qudec.sampling.rare_failures import tuning
from qudec.sampling.rare_failures.injection import InjectedShots
from qudec.sampling.rare_failures.rivals import Rivals
from qudec.support.algebra.ragged import Floats


@dataclass(frozen=True)
class StoppingRule:
    """Chains start and stop on shots whose gain is near the cap or above it.

    A start has to be decoded and to fail. Shots with a much lower gain seldom fail, so trying them
    would waste the decoder's time. A shot's *height* is ln(gain / cap).
    """

    log_cap: float

    @property
    def copies(self) -> float:
        """Into how many chains a start is split, for each layer of the graph."""
        return tuning.COPIES

    @property
    def share_of_draws(self) -> float:
        """The factor on the number of shots that a run draws."""
        return 1.0

    def heights(self, injected: InjectedShots) -> Floats:
        return injected.log_gains - self.log_cap

    def chances(self, injected: InjectedShots) -> Floats:
        """The probability that a chain stops on each of these shots."""
        return np.exp(tuning.STOPPING_SLOPE * np.minimum(self.heights(injected), 0))

    def capped(self, injected: InjectedShots) -> Floats:
        """The factor by which the cap lowers each gain."""
        return np.exp(-np.maximum(self.heights(injected), 0))

    def starting_chances(self, injected: InjectedShots) -> Floats:
        """The probability that each shot is decoded, and starts a chain if it fails."""
        return self.capped(injected) * self.chances(injected)


@dataclass(frozen=True)
class ScreenedStoppingRule(StoppingRule):
    """Chains start and stop on shots with strong rivals, which are the likeliest to fail.

    Few shots have such rivals, so a run can afford to decode them even far below the cap.
    """

    rivals: Rivals
    usual: float  # the mean surplus of the shots near the cap
    spread: float  # and its standard deviation

    @property
    def copies(self) -> float:
        return tuning.SCREENED_COPIES

    @property
    def share_of_draws(self) -> float:
        return tuning.SCREENED_DRAWS

    def chances(self, injected: InjectedShots) -> Floats:
        scores = (surpluses(self.rivals, injected, self.log_cap) - self.usual) / self.spread
        logs = tuning.SCREEN_SLOPE * (scores - tuning.SCREEN_SCORE)
        logs += tuning.SCREENED_STOPPING_SLOPE * np.minimum(self.heights(injected), 0)
        return np.exp(np.minimum(logs, 0))


def surpluses(rivals: Rivals, injected: InjectedShots, log_cap: float) -> Floats:
    """How far the rivals' log odds exceed what the capped gain implies, up to a constant."""
    capped_log_gains = np.minimum(injected.log_gains, log_cap)
    return np.asarray(rivals.log_odds(injected.shots) - 2 * capped_log_gains)
