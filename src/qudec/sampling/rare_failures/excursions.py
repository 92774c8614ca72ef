"""Estimates the failure rate from excursions of Markov chains among failing shots.

Fault injection makes failures common. Most of them have more faults than they need, and so a high
gain and little weight. Those that matter have a low gain, and stay rare. So chains start from
failures whose gain is near a *cap*, are split as their gain falls, and stop when it comes back.

Let π be the chance of a failing shot times its gain, or times the cap if that is less, and let r
be any chance above 0. Start chains that keep π from π·r, and stop each with the chance r after
every step. Then they visit each shot π times on average, however slowly they mix (Kac's formula).
The `StoppingRule` chooses r.
"""

import math
from dataclasses import dataclass
from itertools import count

import numpy as np

from qudec.sampling.rare_failures import tuning
from qudec.sampling.rare_failures.chains import Chains
from qudec.sampling.rare_failures.failure_check import CachedFailureCheck
from qudec.sampling.rare_failures.injection import FaultInjection, InjectedShots
from qudec.sampling.rare_failures.stopping import StoppingRule
from qudec.sampling.rare_failures.weighted_failures import WeightedFailures
from qudec.support.algebra.ragged import Floats, Integers


@dataclass(frozen=True)
class Excursions:
    """It samples at the boosted noise, and weights each visit back to the model's own."""

    chains: Chains
    injection: FaultInjection
    stopping: StoppingRule
    draws: int  # the shots that a run injects faults into
    log_boost: float = 0.0  # of every fault's odds
    visits_kept: int = 0  # of each step, to be searched for fatal sets

    def estimate(self) -> WeightedFailures:
        self.chains.go_to(self.injection.paths.active.level)
        check, failing = CachedFailureCheck(self.chains.fails), self._starts()
        lineages, weights = np.arange(len(failing)), np.ones(len(failing))
        visits, lightest = np.zeros(len(failing)), failing.shots
        visited, visited_weights = failing.shots[lineages[:0]], weights[:0]
        for age in count(1):
            heights = self.stopping.heights(failing)
            logs = -np.minimum(heights, 0) - self.log_boost * failing.shots.sizes
            added = weights * np.exp(logs)
            visits += np.bincount(lineages, added, len(visits))
            if len(added) and self.visits_kept:
                visited += failing.shots[self.chains.resampled(added, self.visits_kept)]
                visited_weights = np.append(visited_weights, [added.sum()] * self.visits_kept)
            lightest = (lightest + failing.shots).lightest(tuning.STRIPPED_SHOTS)
            parents, weights = self.split(heights, weights, age)
            if not len(parents):
                break
            failing, lineages = self.moved(failing[parents], check), lineages[parents]
            weights *= 1 - self.stopping.chances(failing)
        own, boosted = self.chains.active.level, self.injection.paths.active.level
        scale = math.exp(boosted.hazards.sum() - own.hazards.sum() - self.stopping.log_cap)
        rate = float(visits.sum()) * scale / self.draws
        return WeightedFailures(rate, visits, lightest, visited, visited_weights)

    def moved(self, failing: InjectedShots, check: CachedFailureCheck) -> InjectedShots:
        """One step of each chain, which keeps π."""
        changed, shots = self.injection.toggled(failing.shots, self.chains.moves)
        proposals = self.injection.with_gains(shots)
        # A toggle keeps the distribution of injected shots, which exceeds π above the cap.
        old = np.maximum(self.stopping.heights(failing)[changed], 0)
        chances = np.exp(old - np.maximum(self.stopping.heights(proposals), 0))
        passing = np.flatnonzero(self.chains.moves.uniforms(len(chances)) < chances)
        accepted = passing[check.fails(shots[passing])]
        chosen = np.arange(len(failing))
        chosen[changed[accepted]] = len(failing) + accepted
        return (failing + proposals)[chosen]

    def split(self, heights: Floats, weights: Floats, age: int) -> tuple[Integers, Floats]:
        """Copy the chains that are too heavy for their depth, and drop light ones at random.

        Returns the parent and the weight of each chain. Each parent keeps its weight on average.
        """
        depths = np.clip(-heights, 0, tuning.DEEPEST_SPLIT)
        copies = weights * np.exp(tuning.SPLITTING_SLOPE * depths)
        copies *= self.stopping.copies * self.injection.paths.longest_walk / 2
        copies *= min(tuning.OLD_AGE / age, 1) ** 2
        copies[(copies > 0.5) & (copies < 2)] = 1
        most = tuning.MOST_CHAINS * min(tuning.CROWDED_AGE / age, 1) ** 2
        copies *= most / max(copies.sum(), most)
        order = np.argsort(heights.round(9), kind="stable")  # processors differ in the last digit
        sums = np.cumsum(copies[order])
        marks = np.arange(self.chains.moves.uniforms(1)[0], sums.max(initial=0))
        parents = order[np.searchsorted(sums, marks, side="right")]
        return parents, weights[parents] / copies[parents]

    def _starts(self) -> InjectedShots:
        chains, injection = self.chains, self.injection
        near = injection.with_gains(chains.moves.sample(0))
        for drawn in chains.batches(self.draws):
            injected = injection.with_gains(injection.injected(drawn, chains.moves))
            for chances in (self.stopping.capped, self.stopping.chances):  # the cheaper first
                is_kept = chains.moves.uniforms(len(injected)) < chances(injected)
                injected = injected[np.flatnonzero(is_kept)]
            near += injected
        return near[np.flatnonzero(chains.fails(near.shots))]
