"""Shots with extra faults planted along a random path, and how much likelier that makes a shot."""

import math
from dataclasses import dataclass

import numpy as np

from qudec.sampling.splitting import tuning
from qudec.sampling.splitting._effects import Effects
from qudec.sampling.splitting._moves import Moves
from qudec.sampling.splitting._path_sums import PathSums
from qudec.sampling.splitting._sower import Choice, Sower
from qudec.sampling.splitting.firing import Floats
from qudec.sampling.splitting.paths import Paths, SlotWeights, outcome_odds
from qudec.sampling.splitting.population import Population
from qudec.support.ragged import Integers

_LEAST_ODDS = 1e-100  # below it nothing is planted, lest a gain overflow


@dataclass(frozen=True)
class Planted:
    """Shots, each with the log of its gain."""

    shots: Population
    log_gains: Floats

    def __len__(self) -> int:
        return len(self.shots)

    def __getitem__(self, chosen: Integers) -> "Planted":
        return Planted(self.shots[chosen], self.log_gains[chosen])

    def __add__(self, later: "Planted") -> "Planted":
        return Planted(self.shots + later.shots, np.append(self.log_gains, later.log_gains))


class Planting:
    """A walk carries a random charge, and plants at most one event on each of its edges.

    With the chance `share` the event lies in the slot of that charge. Above d = 2 it may instead be
    a *stray*, of any charge, which counts half towards that share. One with another charge costs
    the true error and its rival the same, so it shortens the path, and many failures have one.

    A shot in which some fault then fires twice is thrown away, and counts as no failure. Any other
    is likelier than in the model by exactly its *gain*: the mean over the walks of a product
    over their edges, of the chance to plant nothing there, plus each event's chance to have been
    planted divided by its odds.
    """

    def __init__(self, paths: Paths, effects: Effects, share: float) -> None:
        self.paths, d = paths, paths.firing.dimension
        outcomes, columns = np.nonzero(paths.outcome_slots)
        slots = paths.outcome_slots[outcomes, columns]
        odds = (outcome_odds(paths.firing, paths.outcome_starts) * paths.favours)[outcomes]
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
        self._sower = Sower(paths, effects, in_slot, on_edge, shares, self._filled)

    def with_gains(self, shots: Population) -> Planted:
        gains = np.fmin(self._sums.sums(shots), 1e300)  # an overflow lies above any cap
        return Planted(shots, np.log(gains))

    def planted(self, shots: Population, moves: Moves) -> Population:
        """Those of the shots that are not thrown away."""
        whole, is_kept = self._sower.sown(shots, moves)
        return whole[np.flatnonzero(is_kept)]

    def toggled(self, shots: Population, moves: Moves) -> tuple[Integers, Population]:
        """The shots that change when one edge of a walk loses or gets its event, and the results.

        The walk is drawn to suit each shot, so the move is reversible for the planted shots.
        """
        shape = len(shots), 3 + self.paths.longest_walk
        slots, rows = self._sums.sites(shots, moves.uniforms(math.prod(shape)).reshape(shape))
        now = np.where(rows < 0, 1 - self._filled[slots], self._filled[slots])
        is_toggled = moves.uniforms(len(shots)) * now < 1 - now
        stays = np.ones(len(shots.events), bool)
        stays[rows[is_toggled & (rows >= 0)]] = False
        planted = np.where(is_toggled & (rows < 0), slots, 0)
        whole, is_kept = self._sower.sown(shots.keeping(stays), moves, planted)
        changed = np.flatnonzero(is_toggled & is_kept)
        return changed, whole[changed]


def _choice(groups: Integers, items: Integers, odds: Floats, by_group: Floats) -> Choice:
    order = np.argsort(groups, kind="stable")
    order = order[odds[order] > 0]
    return Choice(groups[order], items[order], odds[order] / by_group[groups[order]], len(by_group))
