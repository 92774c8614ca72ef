"""Where excursions start and end. Any choice keeps the mean, so this one aims at a small spread."""

from dataclasses import dataclass

import numpy as np

from qudec.sampling.splitting import tuning
from qudec.sampling.splitting.firing import Floats
from qudec.sampling.splitting.planting import Planted
from qudec.sampling.splitting.rivals import Rivals


@dataclass(frozen=True)
class Ending:
    """Near the cap alone, since few of the shots below it fail.

    A shot's *height* is the log of its gain over the cap.
    """

    log_cap: float

    @property
    def copies(self) -> float:
        return tuning.COPIES

    @property
    def share_of_draws(self) -> float:
        return 1.0

    def heights(self, planted: Planted) -> Floats:
        return planted.log_gains - self.log_cap

    def chances(self, planted: Planted) -> Floats:
        """That a chain ends on each of these shots."""
        return np.exp(tuning.ENDING_SLOPE * np.minimum(self.heights(planted), 0))

    def capped(self, planted: Planted) -> Floats:
        """The factor by which the cap lowers each gain."""
        return np.exp(-np.maximum(self.heights(planted), 0))

    def starting_chances(self, planted: Planted) -> Floats:
        return self.capped(planted) * self.chances(planted)


@dataclass(frozen=True)
class ScreenedEnding(Ending):
    """On shots with strong rivals. Those are few, so they can be decoded far below the cap too."""

    rivals: Rivals
    usual: float  # the mean surplus of the shots near the cap
    spread: float  # and its standard deviation

    @property
    def copies(self) -> float:
        return tuning.SCREENED_COPIES

    @property
    def share_of_draws(self) -> float:
        return tuning.SCREENED_DRAWS

    def chances(self, planted: Planted) -> Floats:
        scores = (surpluses(self.rivals, planted, self.log_cap) - self.usual) / self.spread
        logs = tuning.SCREEN_SLOPE * (scores - tuning.SCREEN_SCORE)
        logs += tuning.SCREENED_ENDING_SLOPE * np.minimum(self.heights(planted), 0)
        return np.exp(np.minimum(logs, 0))


def surpluses(rivals: Rivals, planted: Planted, log_cap: float) -> Floats:
    """How far the rivals' log odds exceed what the capped gain implies, up to a constant."""
    return np.asarray(rivals.log_odds(planted.shots) - 2 * np.minimum(planted.log_gains, log_cap))
