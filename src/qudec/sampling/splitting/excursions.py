"""Estimates the failure rate from excursions of Markov chains among planted failures.

Planting makes failures common, but most have more faults than they need, and so a high gain and
little weight. Those that matter have a low gain, and are rare even there. So chains start from
failures whose gain is near a *cap*, are split as they descend, and end when they come back.

Let π be the chance of a failing shot times its gain, or times the cap if that is less, and let r
be any chance above 0. Start chains that keep π from π·r, and end each with the chance r after
every step. Then they visit each shot π times on average, however slowly they mix (Kac's formula).
The `Ending` chooses r.
"""

import math
from dataclasses import dataclass
from itertools import count

import numpy as np

from qudec.sampling.splitting import tuning
from qudec.sampling.splitting.chains import Chains
from qudec.sampling.splitting.ending import Ending
from qudec.sampling.splitting.finding import Finding
from qudec.sampling.splitting.firing import Floats
from qudec.sampling.splitting.judge import Verdicts
from qudec.sampling.splitting.planting import Planted, Planting
from qudec.support.ragged import Integers


@dataclass(frozen=True)
class Excursions:
    """The `chains` and the `planting` stand at the boosted noise, and visits are weighed back."""

    chains: Chains
    planting: Planting
    ending: Ending
    draws: int  # the planted shots of a run
    log_boost: float = 0.0  # of every fault's odds
    visits_kept: int = 0  # of each step, to be searched for fatal sets

    def estimate(self) -> Finding:
        self.chains.go_to(self.planting.paths.firing.level)
        verdicts, failing = Verdicts(self.chains.fails), self._starts()
        lineages, weights = np.arange(len(failing)), np.ones(len(failing))
        visits, lightest = np.zeros(len(failing)), failing.shots
        visited, visited_weights = failing.shots[lineages[:0]], weights[:0]
        for age in count(1):
            heights = self.ending.heights(failing)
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
            failing, lineages = self.moved(failing[parents], verdicts), lineages[parents]
            weights *= 1 - self.ending.chances(failing)
        own, boosted = self.chains.firing.level, self.planting.paths.firing.level
        scale = math.exp(boosted.hazards.sum() - own.hazards.sum() - self.ending.log_cap)
        rate = float(visits.sum()) * scale / self.draws
        return Finding(rate, visits, lightest, visited, visited_weights)

    def moved(self, failing: Planted, verdicts: Verdicts) -> Planted:
        """One step of each chain, which keeps π."""
        changed, shots = self.planting.toggled(failing.shots, self.chains.moves)
        proposals = self.planting.with_gains(shots)
        # A toggle keeps the distribution of planted shots, which exceeds π above the cap.
        old = np.maximum(self.ending.heights(failing)[changed], 0)
        chances = np.exp(old - np.maximum(self.ending.heights(proposals), 0))
        passing = np.flatnonzero(self.chains.moves.uniforms(len(chances)) < chances)
        accepted = passing[verdicts.fails(shots[passing])]
        chosen = np.arange(len(failing))
        chosen[changed[accepted]] = len(failing) + accepted
        return (failing + proposals)[chosen]

    def split(self, heights: Floats, weights: Floats, age: int) -> tuple[Integers, Floats]:
        """Copy the chains that are too heavy for their depth, and drop light ones at random.

        Returns the parent and the weight of each chain. Each parent keeps its weight on average.
        """
        depths = np.clip(-heights, 0, tuning.DEEPEST_SPLIT)
        copies = weights * np.exp(tuning.SPLITTING_SLOPE * depths)
        copies *= self.ending.copies * self.planting.paths.longest_walk / 2
        copies *= min(tuning.OLD_AGE / age, 1) ** 2
        copies[(copies > 0.5) & (copies < 2)] = 1
        most = tuning.MOST_CHAINS * min(tuning.CROWDED_AGE / age, 1) ** 2
        copies *= most / max(copies.sum(), most)
        order = np.argsort(heights.round(9), kind="stable")  # processors differ in the last digit
        sums = np.cumsum(copies[order])
        marks = np.arange(self.chains.moves.uniforms(1)[0], sums.max(initial=0))
        parents = order[np.searchsorted(sums, marks, side="right")]
        return parents, weights[parents] / copies[parents]

    def _starts(self) -> Planted:
        chains, planting = self.chains, self.planting
        near = planting.with_gains(chains.moves.sample(0))
        for drawn in chains.batches(self.draws):
            planted = planting.with_gains(planting.planted(drawn, chains.moves))
            for chances in (self.ending.capped, self.ending.chances):  # the cheaper first
                is_kept = chains.moves.uniforms(len(planted)) < chances(planted)
                planted = planted[np.flatnonzero(is_kept)]
            near += planted
        return near[np.flatnonzero(chains.fails(near.shots))]
