"""Settles how the runs of a point go: by excursions where planting works, or else by annealing.

The pilot sees none of a run's shots, so it cannot bias a run.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from qudec.models.model import ErrorModel
from qudec.sampling.splitting import tuning
from qudec.sampling.splitting.annealing import Annealing
from qudec.sampling.splitting.chains import STRONGEST, Chains
from qudec.sampling.splitting.ending import Ending, ScreenedEnding, surpluses
from qudec.sampling.splitting.excursions import Excursions
from qudec.sampling.splitting.firing import Floats
from qudec.sampling.splitting.paths import Paths
from qudec.sampling.splitting.planting import Planted, Planting
from qudec.sampling.splitting.population import Population
from qudec.sampling.splitting.rivals import Rivals
from qudec.sampling.splitting.tempering import Tempering

_TUNING = 48, 6  # chains and rounds, to set a move's strength
_LEAST_STEP = 0.02  # as a share of β, so that a model that never fails is soon given up
_MOST_LOG_GAIN = 300.0  # far from where a sum over paths overflows
_CAP_STEP = 0.25  # in the log of the gain
_LEAST_SPREAD = 1.0  # of the surpluses: below it they hardly tell shots apart


def find_plan(model: ErrorModel, chains: Chains) -> Annealing | Excursions:
    tempering = Tempering(chains.firing)
    near = tempering.beta_of_boost(tuning.SMALL_BOOST) if model.num_observables else 1.0
    shares = {1.0: 0.0}  # of the shots that fail, by level
    start = _common_failures(chains, tempering, _levels(tempering, 1.0, near), shares)
    if start is None and model.num_observables:
        if excursions := _excursions(model, chains):
            return excursions
        start = _common_failures(chains, tempering, _levels(tempering, near, 0.0), shares)
    if start is None:  # the level with the most failures, or else the model itself
        beta = max(shares, key=shares.__getitem__)
        chains.go_to(tempering.level(beta))
        start = beta, chains.failures(tuning.PILOT_SHOTS[1])
    return _annealing(chains, tempering, *start)


def _levels(tempering: Tempering, beta: float, last: float) -> Iterator[float]:
    yield beta
    while beta > last:
        step = max(tempering.step(beta, tuning.PILOT_SPREAD), _LEAST_STEP * (beta + 0.1))
        beta = max(beta - step, last)
        yield beta


def _common_failures(
    chains: Chains, tempering: Tempering, betas: Iterator[float], shares: dict[float, float]
) -> tuple[float, Population] | None:
    """The first level at which failures are common, and some of them. Notes the other `shares`."""
    few, many = tuning.PILOT_SHOTS
    for beta in betas:
        chains.go_to(tempering.level(beta))
        shares[beta] = len(chains.failures(few)) / few
        if shares[beta] >= tuning.START_RATE / 2 or beta == 0:
            failing = chains.failures(many)
            shares[beta] = len(failing) / many
            if shares[beta] >= tuning.START_RATE / 2:
                return beta, failing
    return None


def _excursions(model: ErrorModel, chains: Chains) -> Excursions | None:
    """None unless planted shots often fail."""
    log_boost = _log_boost(chains.firing.log_odds)
    boosted = chains.firing.boosted(log_boost)
    paths = Paths.of(model, boosted, chains.effects)
    chains.go_to(boosted.level)
    if paths is None or paths.typical_events < tuning.LEAST_TYPICAL_EVENTS:
        return None
    planting, draws = Planting(paths, chains.effects, tuning.PLANTED_SHARE), tuning.PILOT_SHOTS[1]
    planted = planting.with_gains(planting.planted(chains.moves.sample(draws), chains.moves))
    fails = chains.fails(planted.shots)
    if fails.sum() < draws * tuning.START_RATE / 2 or planted.log_gains.max() > _MOST_LOG_GAIN:
        return None
    ending = _ending(planted, fails, draws)
    if paths.patterns.any() and paths.num_edges >= tuning.LEAST_SCREENED_EDGES:
        ending = _screened(ending, Rivals(paths, chains.effects), planted, fails)
    chances = ending.starting_chances(planted) / draws
    starts, tries = chances @ fails, chances.sum()
    size = min(tuning.STARTS / starts, tuning.MOST_TRIES / tries, tuning.MOST_DRAWS)
    return Excursions(chains, planting, ending, math.ceil(size * ending.share_of_draws), log_boost)


def _log_boost(log_odds: Floats) -> float:
    """Planting cannot supply a fault that lies off the path, so the noise itself has to."""
    if not len(log_odds):
        return 0.0
    by_total = math.log(tuning.BOOSTED_FAULTS) - np.logaddexp.reduce(log_odds)
    return float(max(min(by_total, math.log(tuning.BOOSTED_ODDS) - log_odds.max()), 0.0))


def _ending(planted: Planted, fails: NDArray[np.bool_], draws: int) -> Ending:
    """With the lowest cap at which starts are cheap."""
    failing = np.sort(planted.log_gains[fails])
    weights = np.cumsum(np.exp(failing[0] - failing))
    median = failing[np.searchsorted(weights, weights[-1] / 2)]  # as the model weighs them
    endings = list(map(Ending, np.arange(median, failing[-1] + _CAP_STEP, _CAP_STEP).tolist()))
    chances = (ending.starting_chances(planted) / draws for ending in endings)
    starts, tries = np.array([(each @ fails, each.sum()) for each in chances]).T
    is_common = starts >= min(tuning.LEAST_STARTS, starts.max() / 2)
    successes = np.where(is_common, starts / np.maximum(tries, 1e-300), 0)
    return endings[np.argmax(np.minimum(successes, tuning.START_SUCCESS))]


def _screened(ending: Ending, rivals: Rivals, planted: Planted, fails: NDArray[np.bool_]) -> Ending:
    """A screen serves only where this decoder's failures stand out by their rivals."""
    near = np.flatnonzero(abs(ending.heights(planted)) < tuning.SCREEN_REACH)
    if fails[near].sum() < tuning.LEAST_SCREENED_FAILURES:
        return ending
    surplus = surpluses(rivals, planted[near], math.inf)  # so that gain alone separates nothing
    usual, spread = float(surplus.mean()), float(surplus.std())
    lead = surplus[fails[near]].mean() - usual
    if spread < _LEAST_SPREAD or lead < tuning.LEAST_SEPARATION * spread:
        return ending
    return ScreenedEnding(ending.log_cap, rivals, usual, spread)


def _annealing(chains: Chains, tempering: Tempering, beta: float, failing: Population) -> Annealing:
    shots = tuning.PILOT_SHOTS[1] * tuning.CHAINS // len(failing) if len(failing) else 0
    shots = min(shots, tuning.MOST_START_SHOTS) or tuning.PILOT_SHOTS[1]
    chains.go_to(tempering.level(beta))
    strengths = _strengths(chains, failing) if beta < 1 and len(failing) else STRONGEST / 4
    return Annealing(chains, tempering, tempering.ladder(beta, tuning.SPREAD), shots, strengths)


def _strengths(chains: Chains, failing: Population) -> Floats:
    """The more faults a failure needs, the gentler a move must be to spare them."""
    count, rounds = _TUNING
    strengths: Floats = STRONGEST / 4
    kinds = np.arange(3 * count) % 3
    shots = failing[chains.resampled(np.ones(len(failing)), len(kinds))]
    for _ in range(rounds):
        shots, is_refused = chains.moved(shots, kinds, strengths)
        accepted = 1 - np.bincount(kinds, is_refused) / count
        strengths = np.minimum(strengths * np.exp(2 * (accepted - tuning.ACCEPTANCE)), STRONGEST)
    return strengths
