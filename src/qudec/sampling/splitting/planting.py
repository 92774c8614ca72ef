"""Shots with extra faults planted along a random path, and how much likelier that makes a shot."""

import math
from dataclasses import dataclass

import numpy as np

from qudec.sampling.splitting import tuning
from qudec.sampling.splitting._effects import Effects
from qudec.sampling.splitting._moves import Moves
from qudec.sampling.splitting._path_sums import PathSums
from qudec.sampling.splitting.firing import Floats
from qudec.sampling.splitting.paths import Paths, outcome_odds
from qudec.sampling.splitting.population import Population
from qudec.support.ragged import Integers, owners, starts_of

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
    a *stray*, of any charge: one with another charge costs the true error and its rival the same,
    so it shortens the path, and many failures have one.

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
        order = np.argsort(slots, kind="stable")
        order = order[odds[order] > 0]
        sums = np.bincount(slots, odds, paths.num_slots)
        self._outcomes = outcomes[order]
        self._in_slot = _Choice(slots[order], odds[order] / sums[slots[order]], len(sums))
        self._from_state = _Choice(paths.steps[:, 0], paths.chances, paths.num_states)
        self._shares = np.where(sums > _LEAST_ODDS, share, 0.0)
        per_event = self._shares / np.maximum(sums, _LEAST_ODDS)

        by_edge = sums.reshape(-1, d).sum(axis=1)
        self._slots = np.flatnonzero(sums)
        edges = self._slots // d
        self._on_edge = _Choice(edges, sums[self._slots] / by_edge[edges], len(by_edge))
        strays = np.minimum(tuning.STRAYS * np.sqrt((d - 2) * by_edge), tuning.MOST_STRAYS)
        strays = np.where(by_edge > _LEAST_ODDS, strays, 0.0)
        per_stray = strays / np.maximum(by_edge, _LEAST_ODDS)
        self._filled = self._shares + np.repeat(strays, d)  # the chance of an event, by slot
        self._sums = PathSums(paths, effects, 1 - self._filled, per_event, per_stray)

    def with_gains(self, shots: Population) -> Planted:
        gains = np.fmin(self._sums.sums(shots), 1e300)  # an overflow lies above any cap
        return Planted(shots, np.log(gains))

    def planted(self, shots: Population, moves: Moves) -> Population:
        """Those of the shots that are not thrown away."""
        paths, walked = self.paths, []
        walkers, states = np.arange(len(shots)), np.zeros(len(shots), np.int64)
        last, d = paths.num_states - 1, paths.firing.dimension
        charges = 1 + (moves.uniforms(len(shots)) * (d - 1)).astype(np.int64)
        while len(walkers):
            _, states, edges, backwards = paths.steps[self._from_state.draw(states, moves)].T
            slots = edges * d + np.where(backwards, d - charges[walkers], charges[walkers])
            is_hit = moves.uniforms(len(slots)) < self._filled[slots]
            walked.append(np.column_stack([walkers, slots])[is_hit])
            walkers, states = walkers[states != last], states[states != last]
        walkers, slots = np.vstack(walked).T
        whole, kept = self._sown(shots, walkers, slots, moves)
        return whole[kept]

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
        planted = np.flatnonzero(is_toggled & (rows < 0))
        whole, kept = self._sown(shots.keeping(stays), planted, slots[planted], moves)
        changed = kept[is_toggled[kept]]
        return changed, whole[changed]

    def _sown(
        self, shots: Population, walkers: Integers, slots: Integers, moves: Moves
    ) -> tuple[Population, Integers]:
        """The shots after planting in each walker's slot, and those that are kept."""
        marks = moves.uniforms(len(slots)) * self._filled[slots]
        slots, strays = slots.copy(), np.flatnonzero(marks >= self._shares[slots])
        edges = slots[strays] // self.paths.firing.dimension
        slots[strays] = self._slots[self._on_edge.draw(edges, moves)]
        events = self._events(self._outcomes[self._in_slot.draw(slots, moves)])
        shot = np.append(owners(shots.starts), walkers)
        rows = np.concatenate([shots.events, events])
        order = np.argsort(shot << 32 | rows[:, 0], kind="stable")
        shot, rows = shot[order], rows[order]
        doubled = shot[1:][(np.diff(shot) == 0) & (np.diff(rows[:, 0]) == 0)]
        kept = np.flatnonzero(np.bincount(doubled, minlength=len(shots)) == 0)
        return Population(starts_of(shot, len(shots)), rows), kept

    def _events(self, outcomes: Integers) -> Integers:
        firing, starts = self.paths.firing, self.paths.outcome_starts
        faults = np.searchsorted(starts, outcomes, side="right") - 1
        powers = firing.generators[faults, None] - np.arange(1, firing.width, dtype=np.int64)
        places = (outcomes - starts[faults])[:, None]
        values = places // firing.dimension ** np.maximum(powers, 0) % firing.dimension
        return np.column_stack([faults, values * (powers >= 0)]).astype(np.int32)


class _Choice:
    """Draws an item from each of some groups. The items are sorted by group."""

    def __init__(self, groups: Integers, chances: Floats, count: int) -> None:
        self._starts = starts_of(groups, count).astype(np.int64)
        self._sums = np.append(0.0, np.cumsum(chances))

    def draw(self, groups: Integers, moves: Moves) -> Integers:
        return moves.choose(self._sums, self._starts, groups.astype(np.int64))
