"""Estimates the failure rate by sequential Monte Carlo, from raised noise down to the model's.

It needs to know nothing of the code, but it has far to go, and its runs are uneven.
"""

import math
from dataclasses import dataclass

import numpy as np

from qudec.sampling.rare_failures import tuning
from qudec.sampling.rare_failures.chains import Chains
from qudec.sampling.rare_failures.population import Population
from qudec.sampling.rare_failures.tempering import Tempering
from qudec.sampling.rare_failures.weighted_failures import WeightedFailures
from qudec.support.algebra.ragged import Floats


@dataclass(frozen=True)
class Annealing:
    chains: Chains
    tempering: Tempering
    betas: list[float]  # rising to 1
    start_shots: int
    strengths: Floats  # of the three moves

    @property
    def direct_shots(self) -> int:
        """How many shots a run draws from the model itself, at noise that is not raised."""
        return self.start_shots if self.betas == [1] else 0

    def estimate(self) -> WeightedFailures:
        chains = self.chains
        chains.go_to(self.tempering.level(self.betas[0]))
        failing = chains.failures(self.start_shots)
        rate = len(failing) / self.start_shots
        if self.direct_shots or not len(failing):
            return WeightedFailures.of_equals(rate, failing)

        lineages = chains.resampled(np.ones(len(failing)), tuning.CHAINS)
        shots = failing[lineages]
        log_rate = math.log(rate)
        logs = np.zeros(len(shots))  # of the weights, whose mean is 1
        for beta in self.betas[1:]:
            logs -= chains.moves.log_chances(shots)
            chains.go_to(self.tempering.level(beta))
            logs += chains.moves.log_chances(shots)
            log_mean = np.logaddexp.reduce(logs) - math.log(len(shots))
            log_rate += log_mean
            logs -= log_mean
            if 1 / np.mean(np.exp(2 * logs)) < tuning.RESAMPLE_BELOW:
                parents = chains.resampled(np.exp(logs), len(shots))
                shots, lineages, logs = shots[parents], lineages[parents], 0 * logs
            if beta < 1:
                shots = self._mixed(shots)
        by_lineage = np.bincount(lineages, np.exp(logs)).astype(np.float64)
        return WeightedFailures(math.exp(log_rate), by_lineage, shots, shots, np.exp(logs))

    def _mixed(self, shots: Population) -> Population:
        bounds = np.cumsum(tuning.MOVE_SHARES)[:-1]
        for _ in range(tuning.MOVES):
            kinds = np.searchsorted(bounds, self.chains.moves.uniforms(len(shots)))
            shots, _ = self.chains.moved(shots, kinds, self.strengths)
        return shots
