"""The failing shots at one stage of a run: how to draw them, weigh them and move them."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qudec.models.model import ErrorModel
from qudec.sampling.splitting import tuning
from qudec.sampling.splitting._effects import Effects
from qudec.sampling.splitting._moves import Moves
from qudec.sampling.splitting.firing import Firing, Floats, Level
from qudec.sampling.splitting.judge import Judge
from qudec.sampling.splitting.planting import Planting
from qudec.sampling.splitting.population import Population

STRONGEST = np.array([1.0, 1.0, 8.0])  # of each move: a whole shot redrawn; swaps for each event

_BATCH_EVENTS = 1 << 20  # bounds the memory of the shots drawn at once
_STRIPPING = 16, 48  # shots and rounds, to find the fewest faults that fail


@dataclass(frozen=True)
class Tilt:
    """Multiplies each shot's chance by its gain, but by no more than exp(`cap`).

    Without the cap, shots with faults all along a path would crowd out those that barely fail.
    """

    planting: Planting
    cap: float

    def logs(self, shots: Population) -> Floats:
        return np.minimum(self.planting.log_gains(shots), self.cap)


class Chains:
    """Markov chains on the shots that a decoder fails. A *stage* is a level, and perhaps a tilt."""

    def __init__(self, model: ErrorModel, decoder: Any) -> None:
        self.firing = Firing(model)
        self.effects = Effects(self.firing)
        self.moves = Moves(self.firing, self.effects)
        self._at_planting = Moves(self.firing, self.effects)
        self.fails = Judge(model, decoder, self.effects).fails
        self._tilt: Tilt | None = None
        self._batch = 1

    def go_to(self, level: Level, tilt: Tilt | None = None) -> None:
        self.moves.set_level(level)
        self._tilt = tilt
        if tilt:
            self._at_planting.set_level(tilt.planting.level)
        self._batch = 1 + int(_BATCH_EVENTS / (32 + np.minimum(level.hazards, 1).sum()))

    def failures(self, shots: int) -> Population:
        """Those among so many independent shots. A tilt's planting must be for this level."""
        moves, tilt = self.moves, self._tilt
        failing = moves.sample(0)
        for first in range(0, shots, self._batch):
            drawn = moves.sample(min(self._batch, shots - first))
            if tilt:
                drawn = tilt.planting.planted(drawn, moves)
                drawn = drawn[self._passing(tilt.cap - tilt.planting.log_gains(drawn))]
            failing += drawn[np.flatnonzero(self.fails(drawn))]
        return failing

    def log_chances(self, shots: Population) -> Floats:
        """Less a term for each shot that is the same at all stages."""
        return self.moves.log_chances(shots) + (self._tilt.logs(shots) if self._tilt else 0)

    def resampled(self, shots: Population, weights: Floats, count: int) -> Population:
        """Systematically, which loses fewer lines of descent than independent draws do."""
        sums = np.cumsum(weights)
        marks = (np.arange(count) + self.moves.uniforms(1)) / count * sums[-1]
        return shots[np.searchsorted(sums[:-1], marks, side="right")]

    def moved(
        self, shots: Population, kinds: NDArray[np.intp], strengths: Floats
    ) -> tuple[Population, NDArray[np.bool_]]:
        """The shots after one move each, and which of them refused theirs.

        Move 0 redraws a stretch of the faults, 1 redraws a share of them all, and 2 swaps.
        """
        strength = strengths[kinds] * 2 ** (2 * self.moves.uniforms(len(shots)) - 1)
        span = np.choose(kinds, [np.minimum(strength, 1), 1, 0])
        rows = np.column_stack([span, np.where(kinds == 1, strength, 1), strength])
        changed, proposals = self.moves.propose(shots, rows)
        is_refused = np.zeros(len(shots), bool)
        is_refused[changed] = True
        if self._tilt:
            old, new = map(self._tilt.planting.log_gains, (shots[changed], proposals))
            # Idleness is the same in both directions, so the move stays reversible.
            is_idle = (kinds[changed] == 2) & (np.abs(new - old) < tuning.IDLE_CHANGE)
            is_refused[changed[is_idle]] = False
            logs = np.minimum(new, self._tilt.cap) - np.minimum(old, self._tilt.cap)
            passing = self._passing(np.minimum(logs, 0) + is_idle * math.log(tuning.IDLE_SHARE))
            changed, proposals = changed[passing], proposals[passing]
        accepted = np.flatnonzero(self.fails(proposals))
        is_refused[changed[accepted]] = False
        return shots.replaced(changed[accepted], proposals, accepted), is_refused

    def replanted(self, shots: Population, share: float) -> Population:
        """The shots after one move each along a path. The stage must have a tilt."""
        assert self._tilt
        planting, cap = self._tilt.planting, self._tilt.cap
        changed, proposals = planting.replanted(shots, share, self.moves)
        both = proposals + shots[changed]
        logs = self.moves.log_chances(both) - self._at_planting.log_chances(both)
        logs += np.minimum(cap - planting.log_gains(both), 0)
        passing = self._passing(np.subtract(*np.split(logs, 2)))
        accepted = passing[self.fails(proposals[passing])]
        return shots.replaced(changed[accepted], proposals, accepted)

    def fewest_faults(self, failing: Population) -> int | None:
        """Strip the lightest failures of faults at random, while they still fail."""
        if not len(failing):
            return None
        (count, rounds), uniforms = _STRIPPING, self.moves.uniforms
        shots = failing[np.resize(np.argsort(failing.sizes, kind="stable"), count)]
        is_certain = self.firing.is_certain
        for _ in range(rounds):
            shares = np.repeat(0.5 * 8 ** -uniforms(count), shots.sizes)
            lighter = shots.keeping(
                (uniforms(len(shares)) > shares) | is_certain[shots.events[:, 0]]
            )
            changed = np.flatnonzero(lighter.sizes < shots.sizes)
            still = changed[self.fails(lighter[changed])]
            shots = shots.replaced(still, lighter, still)
        return int(shots.sizes.min())

    def _passing(self, log_chances: Floats) -> NDArray[np.intp]:
        chances = np.exp(np.minimum(log_chances, 0))
        return np.flatnonzero(self.moves.uniforms(len(chances)) < chances)
