"""One run of splitting, and the pilot that all runs of a point share."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qudec.models.model import ErrorModel
from qudec.sampling.splitting import tuning
from qudec.sampling.splitting._moves import Effects, Moves
from qudec.sampling.splitting.firing import Firing, Floats
from qudec.sampling.splitting.judge import Judge
from qudec.sampling.splitting.population import Population
from qudec.sampling.splitting.tempering import Tempering
from qudec.support.streams import stream_key

_BATCH_EVENTS = 1 << 20  # bounds the memory of the shots drawn at once
_STRONGEST = np.array([1.0, 1.0, 8.0])  # a whole shot redrawn; swaps tried for each event
_TUNING = 64, 8  # chains and rounds, to set a move's strength
_STRIPPING = 32, 48  # shots and rounds, to find the fewest faults that fail
_SCREENINGS = 4  # of each rare fault, with fresh values


@dataclass(frozen=True)
class Run:
    """An unbiased estimate of the failure rate per shot."""

    rate: float
    fewest_faults: int | None  # None: no shot failed
    direct_shots: int  # drawn from the model itself. Where all runs are 0, they bound the rate


@dataclass(frozen=True)
class Schedule:
    """What the pilot settles. It sees none of a run's shots, so it cannot bias a run."""

    tempering: Tempering
    betas: list[float]  # rising to 1
    start_shots: int
    strengths: Floats  # of the three moves


class Splitter:
    """Sequential Monte Carlo over the failing shots of one model and decoder, for one thread.

    Run k depends on the model, the decoder, the seed and k alone.
    """

    def __init__(self, model: ErrorModel, decoder: Any, seed: int) -> None:
        self._firing = Firing(model)
        effects = Effects(self._firing)
        self._moves = Moves(self._firing, effects)
        self._fails = Judge(model, decoder, effects).fails
        self._seed, self._name = seed, f"splitting {model!r} {math.fsum(model.probabilities):.9g}"

    def run(self, number: int) -> Run:
        schedule, moves = self.schedule, self._moves
        tempering, (start, *betas) = schedule.tempering, schedule.betas
        moves.start(stream_key(self._seed, self._name, number))
        failing = self._failures(tempering, start, schedule.start_shots)
        rate, direct_shots = len(failing) / schedule.start_shots, 0
        if not betas:
            return Run(rate, self._fewest_faults(failing), schedule.start_shots)
        if not len(failing):
            direct_shots = tuning.PILOT_SHOTS[1]
            return Run(
                0.0, self._fewest_faults(self._failures(tempering, 1.0, direct_shots)), direct_shots
            )

        chains = self._resampled(failing, np.ones(len(failing)), tuning.CHAINS)
        weights = np.ones(len(chains))
        for beta in betas:
            before = moves.log_chances(chains)
            moves.set_level(tempering.level(beta))
            with np.errstate(divide="ignore"):
                logs = np.log(weights) + moves.log_chances(chains) - before
            weights = np.exp(logs - logs.max())
            rate *= math.exp(logs.max()) * weights.mean()
            weights /= weights.mean()
            if 1 / np.mean(weights**2) < tuning.RESAMPLE_BELOW:
                chains, weights = (
                    self._resampled(chains, weights, len(chains)),
                    np.ones(len(chains)),
                )
            for _ in range(tuning.MOVES):
                kinds = np.searchsorted(
                    np.cumsum(tuning.MOVE_SHARES)[:-1], moves.uniforms(len(chains))
                )
                chains, _ = self._moved(chains, kinds, schedule.strengths)
        return Run(float(rate), self._fewest_faults(chains), direct_shots)

    @cached_property
    def schedule(self) -> Schedule:
        self._moves.start(stream_key(self._seed, f"{self._name} pilot", 0))
        tempering = Tempering.of(self._firing)
        beta, failing = self._start(tempering)
        shots = tuning.CHAINS * tuning.PILOT_SHOTS[1] / max(len(failing), 1)
        shots = min(math.ceil(shots), tuning.MOST_START_SHOTS)
        if beta == 1:
            return Schedule(tempering, [beta], shots, _STRONGEST)
        strengths = self._strengths(failing)
        tempering = self._with_fatal_faults(tempering, beta)
        return Schedule(tempering, tempering.ladder(beta, tuning.SPREAD), shots, strengths)

    def _start(self, tempering: Tempering) -> tuple[float, Population]:
        """The first level at which failures are common, and the failures in a sample there."""
        few, many = tuning.PILOT_SHOTS
        beta = 1.0
        while True:
            if (
                beta == 0
                or len(self._failures(tempering, beta, few)) >= tuning.START_RATE * few / 2
            ):
                failing = self._failures(tempering, beta, many)
                if beta == 0 or len(failing) >= tuning.START_RATE * many / 2:
                    return beta, failing
            beta = max(beta - tempering.step(beta, tuning.PILOT_SPREAD), 0.0)

    def _strengths(self, failing: Population) -> Floats:
        """The longer a failure's chain of faults, the gentler a move must be to spare it."""
        strengths: Floats = _STRONGEST / 4
        if not len(failing):
            return strengths
        count, rounds = _TUNING
        kinds = np.arange(3 * count) % 3
        chains = self._resampled(failing, np.ones(len(failing)), len(kinds))
        for _ in range(rounds):
            chains, is_refused = self._moved(chains, kinds, strengths)
            accepted = 1 - np.bincount(kinds, is_refused) / count
            strengths = np.minimum(
                strengths * np.exp(2 * (accepted - tuning.ACCEPTANCE)), _STRONGEST
            )
        return strengths

    def _with_fatal_faults(self, tempering: Tempering, beta: float) -> Tempering:
        """Make the rare faults that fail by themselves common at the start, at level `beta`.

        No chain could find such a fault later, yet it may be the likeliest failure in the end.
        """
        log_odds, wanted = tempering.level(beta).log_odds, math.log(tuning.START_RATE / 4)
        rare = np.flatnonzero(log_odds < wanted - math.log(8))
        if not len(rare) or self._firing.is_certain.any():
            return tempering
        is_fatal = np.any(
            [self._fails(self._moves.singles(rare)) for _ in range(_SCREENINGS)], axis=0
        )
        if not is_fatal.any():
            return tempering
        hottest = tempering.hottest.copy()
        lack = wanted - np.logaddexp.reduce(log_odds[rare[is_fatal]])
        hottest[rare[is_fatal]] += max(lack, 0.0) / (1 - beta)
        return Tempering(self._firing, hottest)

    def _failures(self, tempering: Tempering, beta: float, shots: int) -> Population:
        """Go to a level, and keep the failures among so many independent shots."""
        level = tempering.level(beta)
        self._moves.set_level(level)
        step = 1 + int(_BATCH_EVENTS / (16 + np.minimum(level.hazards, 1).sum()))
        failing = self._moves.sample(0)
        for first in range(0, shots, step):
            drawn = self._moves.sample(min(step, shots - first))
            failing += drawn[np.flatnonzero(self._fails(drawn))]
        return failing

    def _resampled(self, shots: Population, weights: Floats, count: int) -> Population:
        """Systematically, which loses fewer lines of descent than independent draws do."""
        sums = np.cumsum(weights)
        marks = (np.arange(count) + self._moves.uniforms(1)) / count * sums[-1]
        return shots[np.searchsorted(sums[:-1], marks, side="right")]

    def _moved(
        self, chains: Population, kinds: NDArray[np.intp], strengths: Floats
    ) -> tuple[Population, NDArray[np.bool_]]:
        """The chains after one move each, and which of them refused theirs."""
        strength = strengths[kinds] * 2 ** (2 * self._moves.uniforms(len(chains)) - 1)
        span = np.choose(kinds, [np.minimum(strength, 1), 1, 0])
        rows = np.column_stack([span, np.where(kinds == 1, strength, 1), strength])
        changed, proposals = self._moves.propose(chains, rows)
        fails = self._fails(proposals)
        is_refused = np.zeros(len(chains), bool)
        is_refused[changed[~fails]] = True
        return chains.replaced(changed[fails], proposals, np.flatnonzero(fails)), is_refused

    def _fewest_faults(self, failing: Population) -> int | None:
        """Strip the lightest failures of faults at random, while they still fail."""
        if not len(failing):
            return None
        count, rounds = _STRIPPING
        shots = failing[np.resize(np.argsort(failing.sizes, kind="stable"), count)]
        for _ in range(rounds):
            shares = np.repeat(0.5 * 8 ** -self._moves.uniforms(count), shots.sizes)
            is_kept = self._moves.uniforms(len(shares)) > shares
            lighter = shots.keeping(is_kept | self._firing.is_certain[shots.events[:, 0]])
            changed = np.flatnonzero(lighter.sizes < shots.sizes)
            still = changed[self._fails(lighter[changed])]
            shots = shots.replaced(still, lighter, still)
        return int(shots.sizes.min())
