"""Fault injection: extra faults along a random path, and how much likelier they make a shot."""

import math
from dataclasses import dataclass

import numpy as np

from qudec.sampling.rare_failures import tuning
from qudec.sampling.rare_failures._effects import Effects
from qudec.sampling.rare_failures._injector import FaultInjector, WeightedChoice
from qudec.sampling.rare_failures._moves import Moves
from qudec.sampling.rare_failures._path_sums import PathSums
from qudec.sampling.rare_failures.paths import Paths, SlotWeights, outcome_odds
from qudec.sampling.rare_failures.population import Population
from qudec.support.algebra.ragged import Floats, Integers

_LEAST_ODDS = 1e-100  # below it nothing is injected, lest a gain overflow


@dataclass(frozen=True)
class InjectedShots:
    """Shots, each with the log of its gain."""

    shots: Population
    log_gains: Floats

    def __len__(self) -> int:
        return len(self.shots)

    def __getitem__(self, chosen: Integers) -> "InjectedShots":
        return InjectedShots(self.shots[chosen], self.log_gains[chosen])

    def __add__(self, later: "InjectedShots") -> "InjectedShots":
        return InjectedShots(self.shots + later.shots, np.append(self.log_gains, later.log_gains))


class FaultInjection:
    """Importance sampling: a random walk across the code adds faults to a shot of the model.

    The walk carries a random charge, and injects at most one event on each of its edges. With the
    chance `share` that event moves the walk's charge. Above d = 2 it may instead be a *stray*,
    which moves any charge and counts half towards that share. Many failures have a stray: it costs
    the true error and its rival the same, so in effect it shortens the path.

    A shot in which some fault then fires twice is thrown away, and counts as no failure. Any other
    shot's *gain* is its probability under injection, over that in the model. It is the mean over
    all walks of a product with one factor for each edge: the chance to inject nothing there, plus,
    for each of the shot's events on the edge, the chance to inject it divided by its odds.
    """

    def __init__(self, paths: Paths, effects: Effects, share: float) -> None:
        self.paths, d = paths, paths.active.dimension
        outcomes, columns = np.nonzero(paths.outcome_slots)
        slots = paths.outcome_slots[outcomes, columns]
        odds = (outcome_odds(paths.active, paths.outcome_starts) * paths.favours)[outcomes]
        by_slot = np.bincount(slots, odds, paths.num_slots).astype(np.float64)
        by_edge = by_slot.reshape(-1, d).sum(axis=1)

        stray = min(tuning.STRAYS * math.sqrt((d - 2) * by_edge.mean()), tuning.MOST_STRAYS)
        strays = np.where(by_edge > _LEAST_ODDS, stray, 0.0)
        shares = np.where(by_slot > _LEAST_ODDS, share - stray / 2, 0.0)
        self._filled = shares + np.repeat(strays, d)  # the chance of an event, by slot
        per_event = shares / np.maximum(by_slot, _LEAST_ODDS)
        per_stray = strays / np.maximum(by_edge, _LEAST_ODDS)
        weights = SlotWeights(1 - self._filled, per_event, per_stray, paths.favours, paths.favours)
        self._sums = PathSums(paths, effects, weights)

        in_slot = _choice(slots, outcomes, odds, by_slot)
        every = np.arange(paths.num_slots)
        on_edge = _choice(every // d, every, by_slot, by_edge)
        self._injector = FaultInjector(paths, effects, in_slot, on_edge, shares, self._filled)

    def with_gains(self, shots: Population) -> InjectedShots:
        gains = np.fmin(self._sums.sums(shots), 1e300)  # an overflow lies above any cap
        return InjectedShots(shots, np.log(gains))

    def injected(self, shots: Population, moves: Moves) -> Population:
        """Inject faults into the shots, and return those that are not thrown away."""
        whole, is_kept = self._injector.injected(shots, moves)
        return whole[np.flatnonzero(is_kept)]

    def toggled(self, shots: Population, moves: Moves) -> tuple[Integers, Population]:
        """Propose to add or remove the event on one edge of a walk, in each shot.

        Returns the indices of the shots that change, and what they become. The walk is drawn from
        those that may have made the shot, so the move keeps the distribution under injection.
        """
        shape = len(shots), 3 + self.paths.longest_walk
        slots, rows = self._sums.sites(shots, moves.uniforms(math.prod(shape)).reshape(shape))
        now = np.where(rows < 0, 1 - self._filled[slots], self._filled[slots])
        is_toggled = moves.uniforms(len(shots)) * now < 1 - now
        stays = np.ones(len(shots.events), bool)
        stays[rows[is_toggled & (rows >= 0)]] = False
        injected = np.where(is_toggled & (rows < 0), slots, 0)
        whole, is_kept = self._injector.injected(shots.keeping(stays), moves, injected)
        changed = np.flatnonzero(is_toggled & is_kept)
        return changed, whole[changed]


def _choice(groups: Integers, items: Integers, odds: Floats, by_group: Floats) -> WeightedChoice:
    order = np.argsort(groups, kind="stable")
    order = order[odds[order] > 0]
    return WeightedChoice(
        groups[order], items[order], odds[order] / by_group[groups[order]], len(by_group)
    )
