"""Settles where the runs of a point start, their stages, and the strength of their moves.

The pilot sees none of a run's shots, so it cannot bias a run.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from qudec.models.model import ErrorModel
from qudec.sampling.splitting import tuning
from qudec.sampling.splitting.chains import STRONGEST, Chains, Tilt
from qudec.sampling.splitting.firing import Floats, Level
from qudec.sampling.splitting.paths import Paths
from qudec.sampling.splitting.planting import Planting
from qudec.sampling.splitting.population import Population
from qudec.sampling.splitting.tempering import Tempering

_TUNING = 48, 6  # chains and rounds, to set a move's strength
_SCREENINGS = 4  # of each rare fault, with fresh values
_LEAST_STEP = 0.02  # as a share of β, so that a model that never fails is soon given up
_MOST_LOG_GAIN = 300.0  # far from where a sum over paths overflows


@dataclass(frozen=True)
class Schedule:
    tempering: Tempering
    betas: list[float]  # rising to 1
    tilt: Tilt | None  # of the first stage
    start_shots: int
    strengths: Floats  # of the three moves

    @property
    def effort(self) -> tuning.Effort:
        return tuning.PLANTED if self.tilt else tuning.PLAIN

    def stages(self) -> Iterator[tuple[Level, Tilt | None]]:
        """The cap falls as they go, and the last stage is the model itself."""
        last = len(self.betas) - 1
        for index, beta in enumerate(self.betas):
            tilt = None
            if self.tilt and index < last:
                share = float(np.interp(index / last, *tuning.CAP_COURSE))
                tilt = replace(self.tilt, cap=self.tilt.cap * share)
            yield self.tempering.level(beta), tilt


def find_schedule(model: ErrorModel, chains: Chains) -> Schedule:
    tempering = Tempering.of(chains.firing)
    beta, paths, failing = _start(model, chains, tempering)
    shots = tuning.PILOT_SHOTS[1] * tuning.PLAIN.chains // len(failing) if len(failing) else 0
    shots = min(shots, tuning.MOST_START_SHOTS) or tuning.PILOT_SHOTS[1]
    tilt, spread = None, tuning.PLAIN.spread
    if beta < 1:
        tempering = _with_fatal_faults(chains, tempering, beta)
    if paths:
        planting = Planting(paths, chains.effects, tempering.level(beta), tuning.PLANTED_SHARE)
        tilt, failing = _capped(chains, planting, failing)
        shots = tuning.PLANTED_SHOTS
        spread = tuning.PLANTED.spread
        length = len(tempering.ladder(beta, spread)) - 1
        spread *= length / math.hypot(length, tilt.cap / tuning.CAP_STEP)
    chains.go_to(tempering.level(beta), tilt)
    strengths = _strengths(chains, failing) if beta < 1 and len(failing) else STRONGEST / 4
    return Schedule(tempering, tempering.ladder(beta, spread), tilt, shots, strengths)


def _start(
    model: ErrorModel, chains: Chains, tempering: Tempering
) -> tuple[float, Paths | None, Population]:
    """The first level at which failures are common, the paths if it plants, and some failures.

    If they are common nowhere, it is the level with the most; if none is seen, the model itself.
    """
    few, many = tuning.PILOT_SHOTS
    seen = {1.0: 0.0}  # the share of failures without planting, by level
    for beta, paths in _candidates(model, chains, tempering):
        level, tilt = tempering.level(beta), None
        if paths:
            tilt = Tilt(Planting(paths, chains.effects, level, tuning.PLANTED_SHARE), math.inf)
        chains.go_to(level, tilt)
        share = len(chains.failures(few)) / few
        if share >= tuning.START_RATE / 2 or beta == 0:
            failing = chains.failures(many)
            share = len(failing) / many
            overflows = tilt and tilt.logs(failing).max(initial=0) > _MOST_LOG_GAIN
            if share >= tuning.START_RATE / 2 and not overflows:
                return beta, paths, failing
        if not paths:
            seen[beta] = share
    beta = max(seen, key=seen.__getitem__)
    chains.go_to(tempering.level(beta))
    return beta, None, chains.failures(many)


def _candidates(
    model: ErrorModel, chains: Chains, tempering: Tempering
) -> Iterator[tuple[float, Paths | None]]:
    """Ever more noise: first a little, and from there with planting if the model allows it."""

    def levels(beta: float, last: float) -> Iterator[float]:
        yield beta
        while beta > last:
            step = max(tempering.step(beta, tuning.PILOT_SPREAD), _LEAST_STEP * (beta + 0.1))
            beta = max(beta - step, last)
            yield beta

    if not model.num_observables:
        return
    boosted = tempering.beta_of_boost(tuning.PLANTED_BOOST)
    yield from ((beta, None) for beta in levels(1.0, boosted))
    if paths := Paths.of(model, chains.firing, chains.effects):
        yield from ((beta, paths) for beta in levels(boosted, 0.0))
    yield from ((beta, None) for beta in levels(boosted, 0.0))


def _capped(chains: Chains, planting: Planting, failing: Population) -> tuple[Tilt, Population]:
    """The cap that leaves a set share of failures, and some of those, from a sample without cap."""
    gains = planting.log_gains(failing)
    caps = np.arange(0, max(gains.max(), 0) + 1, 0.125)
    kept = np.exp(np.minimum(caps[:, None] - gains, 0))
    index = np.searchsorted(kept.sum(axis=1)[:-1], tuning.CAPPED_RATE * tuning.PILOT_SHOTS[1])
    return Tilt(planting, float(caps[index])), chains.resampled(failing, kept[index], len(failing))


def _strengths(chains: Chains, failing: Population) -> Floats:
    """The more faults a failure needs, the gentler a move must be to spare them."""
    count, rounds = _TUNING
    strengths: Floats = STRONGEST / 4
    kinds = np.arange(3 * count) % 3
    shots = chains.resampled(failing, np.ones(len(failing)), len(kinds))
    for _ in range(rounds):
        shots, is_refused = chains.moved(shots, kinds, strengths)
        accepted = 1 - np.bincount(kinds, is_refused) / count
        strengths = np.minimum(strengths * np.exp(2 * (accepted - tuning.ACCEPTANCE)), STRONGEST)
    return strengths


def _with_fatal_faults(chains: Chains, tempering: Tempering, beta: float) -> Tempering:
    """Make the rare faults that fail by themselves common at the start, at level `beta`.

    No chain could find such a fault later, yet it may be the likeliest failure in the end.
    """
    log_odds, wanted = tempering.level(beta).log_odds, math.log(tuning.START_RATE / 4)
    rare = np.flatnonzero(log_odds < wanted - math.log(8))
    if not len(rare) or chains.firing.is_certain.any():
        return tempering
    tries = [chains.fails(chains.moves.singles(rare)) for _ in range(_SCREENINGS)]
    fatal = rare[np.any(tries, axis=0)]
    if not len(fatal):
        return tempering
    hottest = tempering.hottest.copy()
    hottest[fatal] += max(wanted - np.logaddexp.reduce(log_odds[fatal]), 0.0) / (1 - beta)
    return replace(tempering, hottest=hottest)
