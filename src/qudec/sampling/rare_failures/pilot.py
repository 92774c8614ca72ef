"""Chooses the method for the runs of a point: excursions if fault injection works, else annealing.

The pilot sees none of a run's shots, so it cannot bias a run.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from qudec.models.model import ErrorModel
from qudec.sampling.rare_failures import tuning
from qudec.sampling.rare_failures.annealing import Annealing
from qudec.sampling.rare_failures.chains import Chains
from qudec.sampling.rare_failures.excursions import Excursions
from qudec.sampling.rare_failures.injection import FaultInjection, InjectedShots
from qudec.sampling.rare_failures.paths import Paths
from qudec.sampling.rare_failures.population import Population
from qudec.sampling.rare_failures.rivals import Rivals
from qudec.sampling.rare_failures.stopping import ScreenedStoppingRule, StoppingRule, surpluses
from qudec.sampling.rare_failures.tempering import Tempering
from qudec.support.algebra.ragged import Floats

_STRONGEST = np.array(tuning.STRONGEST_MOVES)
_MOST_LOG_GAIN = 300.0  # far from where a sum over paths overflows


def find_plan(model: ErrorModel, chains: Chains) -> Annealing | Excursions:
    tempering = Tempering(chains.active)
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
        step = max(
            tempering.step(beta, tuning.PILOT_SPREAD), tuning.LEAST_PILOT_STEP * (beta + 0.1)
        )
        beta = max(beta - step, last)
        yield beta


def _common_failures(
    chains: Chains, tempering: Tempering, betas: Iterator[float], shares: dict[float, float]
) -> tuple[float, Population] | None:
    """The first level at which failures are common, and some of them.

    It writes into `shares` the share of the shots that failed at each level that it tried.
    """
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
    """None unless shots with injected faults often fail."""
    log_boost = _log_boost(chains.active.log_odds)
    boosted = chains.active.boosted(log_boost)
    paths = Paths.of(model, boosted, chains.effects)
    chains.go_to(boosted.level)
    if paths is None or paths.typical_events < tuning.LEAST_TYPICAL_EVENTS:
        return None
    injection, draws = (
        FaultInjection(paths, chains.effects, tuning.INJECTED_SHARE),
        tuning.PILOT_SHOTS[1],
    )
    injected = injection.with_gains(injection.injected(chains.moves.sample(draws), chains.moves))
    fails = chains.fails(injected.shots)
    if fails.sum() < draws * tuning.START_RATE / 2 or injected.log_gains.max() > _MOST_LOG_GAIN:
        return None
    stopping = _stopping_rule(injected, fails, draws)
    if paths.patterns.any() and paths.num_edges >= tuning.LEAST_SCREENED_EDGES:
        stopping = _screened(stopping, Rivals(paths, chains.effects), injected, fails)
    chances = stopping.starting_chances(injected) / draws
    starts, tries = chances @ fails, chances.sum()
    size = min(tuning.STARTS / starts, tuning.MOST_TRIES / tries, tuning.MOST_DRAWS)
    return Excursions(
        chains, injection, stopping, math.ceil(size * stopping.share_of_draws), log_boost
    )


def _log_boost(log_odds: Floats) -> float:
    """Injection adds no fault off the path, so very weak noise is raised until those occur."""
    if not len(log_odds):
        return 0.0
    by_total = math.log(tuning.BOOSTED_FAULTS) - np.logaddexp.reduce(log_odds)
    return float(max(min(by_total, math.log(tuning.BOOSTED_ODDS) - log_odds.max()), 0.0))


def _stopping_rule(injected: InjectedShots, fails: NDArray[np.bool_], draws: int) -> StoppingRule:
    """The rule with the lowest cap at which enough of the decoded shots fail."""
    failing = np.sort(injected.log_gains[fails])
    weights = np.cumsum(np.exp(failing[0] - failing))
    median = failing[np.searchsorted(weights, weights[-1] / 2)]  # weighted by 1 / gain
    log_caps = np.arange(median, failing[-1] + tuning.CAP_STEP, tuning.CAP_STEP)
    rules = [StoppingRule(log_cap) for log_cap in log_caps.tolist()]
    chances = (rule.starting_chances(injected) / draws for rule in rules)
    starts, tries = np.array([(each @ fails, each.sum()) for each in chances]).T
    is_common = starts >= min(tuning.LEAST_STARTS, starts.max() / 2)
    successes = np.where(is_common, starts / np.maximum(tries, 1e-300), 0)
    return rules[np.argmax(np.minimum(successes, tuning.START_SUCCESS))]


def _screened(
    stopping: StoppingRule, rivals: Rivals, injected: InjectedShots, fails: NDArray[np.bool_]
) -> StoppingRule:
    """A screen serves only where this decoder's failures stand out by their rivals."""
    near = np.flatnonzero(abs(stopping.heights(injected)) < tuning.SCREEN_REACH)
    if fails[near].sum() < tuning.LEAST_SCREENED_FAILURES:
        return stopping
    # Without a cap, a shot does not stand out merely because its gain is high.
    surplus = surpluses(rivals, injected[near], math.inf)
    usual, spread = float(surplus.mean()), float(surplus.std())
    lead = surplus[fails[near]].mean() - usual
    if spread < tuning.LEAST_SURPLUS_SPREAD or lead < tuning.LEAST_SEPARATION * spread:
        return stopping
    return ScreenedStoppingRule(stopping.log_cap, rivals, usual, spread)


def _annealing(chains: Chains, tempering: Tempering, beta: float, failing: Population) -> Annealing:
    shots = tuning.PILOT_SHOTS[1] * tuning.CHAINS // len(failing) if len(failing) else 0
    shots = min(shots, tuning.MOST_START_SHOTS) or tuning.PILOT_SHOTS[1]
    chains.go_to(tempering.level(beta))
    strengths = _strengths(chains, failing) if beta < 1 and len(failing) else _STRONGEST / 4
    return Annealing(chains, tempering, tempering.ladder(beta, tuning.SPREAD), shots, strengths)


def _strengths(chains: Chains, failing: Population) -> Floats:
    """The more faults a failure needs, the gentler a move must be to spare them."""
    count, rounds = tuning.TRIAL_CHAINS, tuning.TRIAL_ROUNDS
    strengths: Floats = _STRONGEST / 4
    kinds = np.arange(3 * count) % 3
    shots = failing[chains.resampled(np.ones(len(failing)), len(kinds))]
    for _ in range(rounds):
        shots, is_refused = chains.moved(shots, kinds, strengths)
        accepted = 1 - np.bincount(kinds, is_refused) / count
        strengths = np.minimum(strengths * np.exp(2 * (accepted - tuning.ACCEPTANCE)), _STRONGEST)
    return strengths
