"""Shots with extra faults planted along a random path, and how much likelier that makes a shot."""

import numpy as np

from qudec.sampling.splitting._effects import Effects
from qudec.sampling.splitting._moves import Moves
from qudec.sampling.splitting._path_sums import path_sums
from qudec.sampling.splitting.firing import Floats, Level
from qudec.sampling.splitting.paths import Paths, outcome_odds
from qudec.sampling.splitting.population import Population
from qudec.support.ragged import Integers, owners, starts_of


class Planting:
    """A walk carries a random charge. With the chance `share`, each of its slots gets an event.

    A shot in which some fault then fires twice is thrown away, and counts as no failure. Any other
    is likelier than at the level alone by exactly its *gain*: the mean over the walks of the
    product over their slots of 1 − share + share · (events in the slot) / (odds of the slot).
    """

    def __init__(self, paths: Paths, effects: Effects, level: Level, share: float) -> None:
        self._paths, self._effects = paths, effects
        outcomes, columns = np.nonzero(paths.outcome_slots)
        slots = paths.outcome_slots[outcomes, columns]
        odds = outcome_odds(paths.firing, paths.outcome_starts, level)[outcomes]
        order = np.argsort(slots, kind="stable")
        order = order[odds[order] > 0]
        sums = np.bincount(slots, odds, paths.num_slots)
        self._outcomes = outcomes[order]
        self._in_slot = _Choice(slots[order], odds[order] / sums[slots[order]], len(sums))
        self._from_state = _Choice(paths.steps[:, 0], paths.chances, paths.num_states)
        self._shares = np.where(sums > 1e-100, share, 0.0)
        self._per_event = self._shares / np.maximum(sums, 1e-100)

    def log_gains(self, shots: Population) -> Floats:
        sums = path_sums(self._paths, self._effects, shots, 1 - self._shares, self._per_event)
        return np.log(np.fmin(sums, 1e300))  # a gain that overflows lies above any cap

    def planted(self, shots: Population, moves: Moves) -> Population:
        """Those of the shots that are not thrown away."""
        paths, owner, events = self._paths, [owners(shots.starts)], [shots.events]
        walkers, states = np.arange(len(shots)), np.zeros(len(shots), np.int64)
        last, d = paths.num_states - 1, paths.firing.dimension
        charges = 1 + (moves.uniforms(len(shots)) * (d - 1)).astype(np.int64)
        while len(walkers):
            _, states, edges, backwards = paths.steps[self._from_state.draw(states, moves)].T
            slots = edges * d + np.where(backwards, d - charges[walkers], charges[walkers])
            is_hit = moves.uniforms(len(slots)) < self._shares[slots]
            owner.append(walkers[is_hit])
            events.append(self._events(self._outcomes[self._in_slot.draw(slots[is_hit], moves)]))
            walkers, states = walkers[states != last], states[states != last]
        shot, rows = np.concatenate(owner), np.concatenate(events)
        order = np.argsort(shot << 32 | rows[:, 0], kind="stable")
        shot, rows = shot[order], rows[order]
        doubled = shot[1:][(np.diff(shot) == 0) & (np.diff(rows[:, 0]) == 0)]
        whole = Population(starts_of(shot, len(shots)), rows)
        return whole[np.setdiff1d(np.arange(len(shots)), doubled)]

    def _events(self, outcomes: Integers) -> Integers:
        firing, starts = self._paths.firing, self._paths.outcome_starts
        faults = np.searchsorted(starts, outcomes, side="right") - 1
        powers = firing.generators[faults, None] - np.arange(1, firing.width, dtype=np.int64)
        places = (outcomes - starts[faults])[:, None]
        values = places // firing.dimension ** np.maximum(powers, 0) % firing.dimension
        return np.column_stack([faults, values * (powers >= 0)]).astype(np.int32)


class _Choice:
    """Draws an item from each of some groups. The items are sorted by group."""

    def __init__(self, groups: Integers, chances: Floats, count: int) -> None:
        self._starts = starts_of(groups, count)
        self._sums = np.append(0.0, np.cumsum(chances))

    def draw(self, groups: Integers, moves: Moves) -> Integers:
        first, stop = self._starts[groups], self._starts[groups + 1]
        marks = self._sums[first] + moves.uniforms(len(groups))
        return np.asarray(np.minimum(np.searchsorted(self._sums, marks, side="right"), stop) - 1)
