"""The failures of shots that hold a *fatal set*: one fault that fails by itself, or two that do.

No chain can be trusted to find a rare one, yet it may be the likeliest failure of all. So these
shots get an estimate of their own, and the chains answer only for the rest. A run puts a fatal set
into a shot of the model, and a shot that holds n fatal sets counts 1/n (Karp and Luby's method).
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from qudec.sampling.rare_failures import tuning
from qudec.sampling.rare_failures.chains import Chains
from qudec.sampling.rare_failures.outcome_lists import Listing, pairs, singles
from qudec.sampling.rare_failures.population import Population
from qudec.sampling.rare_failures.weighted_failures import WeightedFailures


@dataclass(frozen=True)
class FatalSets:
    """The fatal sets that the pilot found. Where it could not try all, each run draws more."""

    chains: Chains
    fatal_singles: Listing
    harmless_singles: Listing
    fatal_pairs: Listing  # of harmless singles. If the pilot found none, the runs leave pairs alone

    @classmethod
    def of(cls, chains: Chains) -> "FatalSets | None":
        """None if there are none, or if some fault always fires, so that no shot is that small."""
        if not len(chains.active) or chains.active.is_certain.any():
            return None
        fatal, harmless = _by_verdict(chains, singles(chains, tuning.DRAWN_BY_PILOT))
        drawn = pairs(chains, harmless, tuning.DRAWN_BY_PILOT, np.zeros(0, np.int32))
        fatal_pairs, _ = _by_verdict(chains, drawn)
        found = fatal.chances.any() or fatal_pairs.chances.any()
        return cls(chains, fatal, harmless, fatal_pairs) if found else None

    def added_to(self, of_chains: WeightedFailures) -> WeightedFailures:
        """Replace the part of the chains' estimate that comes from shots with a fatal set."""
        rest = 0.0
        if of_chains.rate:
            typical = of_chains.visited[self.chains.resampled(of_chains.weights, tuning.CHAINS)]
            rest = of_chains.rate * float(np.mean(self._count_within(typical) == 0))
        own = self._estimate()
        parts = [(own, own.rate), (of_chains, rest)]
        by_lineage = [
            each.by_lineage * (rate / each.by_lineage.sum()) for each, rate in parts if rate
        ]
        # The fewest faults decide how many runs a point needs, so negligible sets do not count.
        matters = own.rate > tuning.LEAST_FATAL_SHARE * rest
        shown = own if matters else of_chains
        return shown._replace(rate=own.rate + rest, by_lineage=np.concatenate([[], *by_lineage]))

    def _estimate(self) -> WeightedFailures:
        chains, lists = self.chains, self._lists()
        sets = lists[0].shots + lists[1].shots
        chances = np.concatenate([each.chances for each in lists])
        if not chances.any():
            return WeightedFailures.of_equals(0.0, sets)
        chains.go_to(chains.active.level)
        pairs_within = (2 + chains.active.level.hazards.sum()) ** 2 / 2
        count = int(np.clip(tuning.DRAWN_BY_PILOT / pairs_within, *tuning.FATAL_SHOTS))
        chosen = chains.resampled(chances, count)
        shots = chains.moves.sample(count).overwritten_by(sets[chosen])
        failing = np.flatnonzero(chains.fails(shots))
        # A decoder that draws random numbers may judge a set otherwise the second time.
        weights = chances.sum() / count / np.maximum(self._count_within(shots[failing]), 1)
        # A drawn set stands for many, so all its shots are one lineage.
        is_listed = np.repeat([each.is_complete for each in lists], [len(e.shots) for e in lists])
        lineages = np.where(is_listed[chosen], np.arange(count), count + chosen)[failing]
        by_lineage = np.bincount(lineages, weights).astype(np.float64)
        return WeightedFailures(
            float(weights.sum()), by_lineage, sets[chosen], shots[failing], weights
        )

    def _lists(self) -> tuple[Listing, Listing]:
        chains, draws = self.chains, tuning.DRAWN_BY_RUN
        fatal, harmless, fatal_pairs = self.fatal_singles, self.harmless_singles, self.fatal_pairs
        if not fatal.is_complete:
            fatal, harmless = _by_verdict(chains, singles(chains, draws))
        if len(fatal_pairs.shots) and not fatal_pairs.is_complete:
            drawn = pairs(chains, harmless, draws, fatal_pairs.shots.events[:, 0])
            fatal_pairs, _ = _by_verdict(chains, drawn)
        return fatal, fatal_pairs

    def _count_within(self, shots: Population) -> NDArray[np.float64]:
        """The number of fatal sets in each shot."""
        each = np.arange(len(shots.events))[:, None]
        is_fatal = self.chains.fails(Population.of_rows(shots.events, each))
        counts = shots.sums(is_fatal).astype(np.float64)
        harmless = shots.keeping(~is_fatal)
        for shot in np.flatnonzero(harmless.sizes > 1) if len(self.fatal_pairs.shots) else ():
            rows = harmless.starts[shot] + np.column_stack(np.triu_indices(harmless.sizes[shot], 1))
            counts[shot] += self.chains.fails(Population.of_rows(harmless.events, rows)).sum()
        return counts


def _by_verdict(chains: Chains, listing: Listing) -> tuple[Listing, Listing]:
    """The shots that fail, and the others."""
    fails = chains.fails(listing.shots)
    return listing[np.flatnonzero(fails)], listing[np.flatnonzero(~fails)]
