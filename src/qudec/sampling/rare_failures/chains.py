"""The failing shots of a run: how to draw them, move them and strip them."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qudec.models.model import ErrorModel
from qudec.sampling.rare_failures import tuning
from qudec.sampling.rare_failures._effects import Effects
from qudec.sampling.rare_failures._moves import Moves
from qudec.sampling.rare_failures.active_faults import ActiveFaults, Level
from qudec.sampling.rare_failures.failure_check import FailureCheck
from qudec.sampling.rare_failures.population import Population
from qudec.support.algebra.ragged import Floats

_BATCH_EVENTS = 1 << 20  # bounds the memory of the shots drawn at once


class Chains:
    """Markov chains on the shots that a decoder fails, at one level of noise at a time."""

    def __init__(self, model: ErrorModel, decoder: Any) -> None:
        self.active = ActiveFaults(model)
        self.effects = Effects(self.active)
        self.moves = Moves(self.active, self.effects)
        self.fails = FailureCheck(model, decoder, self.effects).fails
        self._batch = 1

    def go_to(self, level: Level) -> None:
        self.moves.set_level(level)
        self._batch = 1 + int(_BATCH_EVENTS / (32 + np.minimum(level.hazards, 1).sum()))

    def batches(self, shots: int) -> Iterator[Population]:
        """Draw `shots` independent shots, a batch at a time."""
        for first in range(0, shots, self._batch):
            yield self.moves.sample(min(self._batch, shots - first))

    def failures(self, shots: int) -> Population:
        """Draw `shots` independent shots, and return those that fail."""
        failing = self.moves.sample(0)
        for drawn in self.batches(shots):
            failing += drawn[np.flatnonzero(self.fails(drawn))]
        return failing

    def resampled(self, weights: Floats, count: int) -> NDArray[np.intp]:
        """Draw `count` indices by systematic resampling, which loses the fewest lineages."""
        sums = np.cumsum(weights)
        marks = (np.arange(count) + self.moves.uniforms(1)) / count * sums[-1]
        return np.asarray(np.searchsorted(sums[:-1], marks, side="right"))

    def moved(
        self, shots: Population, kinds: NDArray[np.intp], strengths: Floats
    ) -> tuple[Population, NDArray[np.bool_]]:
        """The shots after one move each, and where the move was refused: it did not fail.

        Move 0 redraws a stretch of the faults, 1 redraws a share of them all, and 2 swaps.
        """
        strength = strengths[kinds] * 2 ** (2 * self.moves.uniforms(len(shots)) - 1)
        span = np.choose(kinds, [np.minimum(strength, 1), 1, 0])
        rows = np.column_stack([span, np.where(kinds == 1, strength, 1), strength])
        changed, proposals = self.moves.propose(shots, rows)
        is_refused = np.zeros(len(shots), bool)
        is_refused[changed] = True
        accepted = np.flatnonzero(self.fails(proposals))
        is_refused[changed[accepted]] = False
        return shots.replaced(changed[accepted], proposals, accepted), is_refused

    def fewest_faults(self, failing: Population) -> int | None:
        """Strip the lightest failures of faults at random, while they still fail."""
        if not len(failing):
            return None
        count, uniforms = tuning.STRIPPED_SHOTS, self.moves.uniforms
        shots = failing.lightest(count)
        is_certain = self.active.is_certain
        for _ in range(tuning.STRIPPING_ROUNDS):
            shares = np.repeat(0.5 * 8 ** -uniforms(count), shots.sizes)
            lighter = shots.keeping(
                (uniforms(len(shares)) > shares) | is_certain[shots.events[:, 0]]
            )
            changed = np.flatnonzero(lighter.sizes < shots.sizes)
            still = changed[self.fails(lighter[changed])]
            shots = shots.replaced(still, lighter, still)
        return int(shots.sizes.min())
