"""The path from a model to noise that is strong enough to sample.

At the inverse temperature β, each fault's odds and each chance in a table are raised to the power
β. So 1 is the model itself, and at 0 every fault fires half of the time. Rare faults gain the most,
which keeps failures that need them within reach.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qudec.sampling.rare_failures.active_faults import CERTAIN, ActiveFaults, Level
from qudec.support.algebra.ragged import Floats, owners

LEAST_STEP = 2e-4  # in β. It bounds the levels of a run, whatever the model


@dataclass(frozen=True)
class Tempering:
    active: ActiveFaults

    @cached_property
    def hottest(self) -> Floats:
        """Each fault's log-odds at β = 0."""
        return np.where(self.active.is_certain, CERTAIN, 0.0)

    def level(self, beta: float) -> Level:
        active = self.active
        log_odds = np.minimum(beta * active.log_odds + (1 - beta) * self.hottest, CERTAIN)
        logs = active.value_logs.copy()
        logs[np.isfinite(logs)] *= beta
        table = owners(active.table_starts)
        return Level(log_odds, logs - np.log(np.bincount(table, np.exp(logs)))[table])

    def step(self, beta: float, spread: float) -> float:
        """A change in β that gives the logs of the shots' weights about this standard deviation.

        A failing shot has the faults of any shot, and about one more to spare in its chain.
        """
        active, level = self.active, self.level(beta)
        table, chances = owners(active.table_starts), np.exp(level.value_logs)
        logs = np.where(chances > 0, active.value_logs, 0.0)
        means = np.bincount(table, chances * logs)
        variances = np.append(np.bincount(table, chances * (logs - means[table]) ** 2), 0.0)
        fired = -np.expm1(-level.hazards)
        unsure = fired * (1 - fired)
        slopes = (active.log_odds - self.hottest) ** 2
        variance = (unsure * slopes).sum() * (1 + 1 / max(unsure.sum(), 1e-300))
        variance += (fired * variances[active.table_of]).sum()
        return max(spread / max(math.sqrt(variance), spread), LEAST_STEP)

    def ladder(self, beta: float, spread: float) -> list[float]:
        """The levels from `beta` to 1."""
        betas = [beta]
        while betas[-1] < 1:
            betas.append(min(betas[-1] + self.step(betas[-1], spread), 1.0))
        return betas

    def beta_of_boost(self, boost: float) -> float:
        """The level that multiplies the odds of a typical fault by this."""
        log_odds = self.active.log_odds
        chances = np.exp(np.minimum(log_odds, 0))
        typical = (chances * np.abs(log_odds)).sum() / max(chances.sum(), 1e-300)
        return 1 - math.log(boost) / max(float(typical), math.log(boost))
