"""What the fit assumes before it sees the counts. Spreads are in logits; see docs/fitting.md."""

import math
from collections.abc import Iterator
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from qudec.analysis.fit import solver
from qudec.analysis.fit.solver import Prior

PAPERS = math.nan  # in place of a saturation: the paper's formula
MU_CENTRE, LOG_MU_SPREAD = 0.9, 0.7
FREE = 3.0  # a spread that leaves a term to the data

# Spreads with their weights. Most curves drift little, and a few drift a lot.
DRIFTS = {0.12: 0.96, 0.5: 0.035, FREE: 0.005}
UNSEEN_DRIFTS = {0.2: 1.0}  # two sizes cannot tell one drift from another
ENTROPY_DRIFT = 0.05  # of those: the entropy at the threshold hardly depends on the size
# Values of μ with their weights. A huge drift comes from tiny sizes alone, or has no end.
MUS = {0.25: 0.09, 0.5: 0.22, 1.0: 0.42, 2.0: 0.27}
HUGE_DRIFT_MUS = {0.25: 0.4, 0.6: 0.2, 2.0: 0.2, 6.0: 0.2}
# A narrow prior about each value keeps every fit nearly linear, as its evidence needs.
_NODE_SPREAD = 0.33
# A power of L in the rates moves the crossings as slowly as 1/L. These are its centre and spread,
# with their weights. L rounds give the power 1.
POWERS = {(0, 0.1): 0.06, (0, 1): 0.002, (0, 5): 0.002, (1, 0.2): 0.01}
_SMALL = 6  # past this smallest size, those weights fall as its fourth power
_SLOW_MU = 6.0  # what the paper's formula makes of such a drift
# Spreads of the sizes' own offsets: of all sizes, and of those outside the largest one's family.
STEPS = {0.03: 0.01, 0.15: 0.003}
FAMILY_STEPS = {0.03: 0.1, 0.15: 0.1, 0.5: 0.05}
EXTRAPOLATION_ERROR = 0.3  # the share of a move by which the formula itself may miss
ENDED = 0.05  # the weight of a drift that has ended before the largest sizes


class Hypothesis(NamedTuple):
    """One prior of the mixture."""

    prior: Prior
    weight: float
    others: tuple[float, ...] = ()  # the sizes of another family than the largest
    scatters: bool = False  # whether even the largest sizes follow no smooth drift


def make_prior(sizes: list[float], saturation: float, drift: float, steps: ArrayLike = 0) -> Prior:
    """The prior of the paper's formula, or of the wider one that saturates.

    `steps` is the spread of the sizes' own offsets: one number, or one for each size.
    """
    centre, spread = np.zeros((2, len(solver.SHARED) + len(sizes)))
    terms = {
        solver.T: (0, 30),
        solver.LOG_NU: (math.log(1.3), 1),
        solver.LOG_MU: (math.log(MU_CENTRE), LOG_MU_SPREAD),
        solver.POWER: (1, 0),
        solver.A: (0, 10),
        solver.B: (1, 3),
        solver.C: (0, 0.3),
        solver.D: (0, drift),
    }
    if not math.isnan(saturation):
        terms |= {solver.POWER: (0.5, 0.7), solver.E: (0, 0.05), solver.F: (0, 0.1)}
    centre[list(terms)], spread[list(terms)] = np.transpose(list(terms.values()))
    spread[len(solver.SHARED) :] = np.multiply(steps, np.sqrt(sizes[0] / np.array(sizes)))
    return Prior(centre, spread, saturation)


def adjusted(prior: Prior, changes: dict[int, tuple[float, float]]) -> Prior:
    """The prior with another centre and spread for some parameters."""
    centre, spread = prior.centre.copy(), prior.spread.copy()
    centre[list(changes)], spread[list(changes)] = np.transpose(list(changes.values()))
    return Prior(centre, spread, prior.saturation)


def hypotheses(sizes: list[float], saturation: float, drift_scale: float) -> Iterator[Hypothesis]:
    """All the ways in which the crossings may move with the size."""
    # Corrections to scaling grow as the lattice shrinks.
    scale = drift_scale * max(math.sqrt(16 / sizes[0]), 0.7)
    drifts = DRIFTS if len(sizes) > 2 else UNSEEN_DRIFTS
    for top, (drift, weight) in product((PAPERS, saturation), drifts.items()):
        smooth = make_prior(sizes, top, scale * drift)
        for mu, share in (HUGE_DRIFT_MUS if drift == FREE else MUS).items():
            prior = adjusted(smooth, {solver.LOG_MU: (math.log(mu), _NODE_SPREAD)})
            yield Hypothesis(prior, weight * share / 2)
    if len(sizes) > 2:
        for (power, spread), weight in POWERS.items():
            slow = {solver.G: (drift_scale * power, drift_scale * spread)}
            slow[solver.LOG_MU] = math.log(_SLOW_MU), _NODE_SPREAD
            prior = adjusted(make_prior(sizes, saturation, 0), slow)
            yield Hypothesis(prior, weight * min(_SMALL / sizes[0], 1) ** 4)
    if len(sizes) > 3 and (small := tuple(size for size in sizes[:-3] if size < sizes[-1] / 1.5)):
        steps = np.isin(sizes, small) * scale * max(FAMILY_STEPS)
        yield Hypothesis(make_prior(sizes, saturation, 0, steps), ENDED)
    for drift, weight in drifts.items():
        for step, chance in STEPS.items():
            rough = make_prior(sizes, saturation, scale * drift, drift_scale * step)
            yield Hypothesis(rough, chance * weight, scatters=True)
        for others, (step, chance) in product(_other_families(sizes), FAMILY_STEPS.items()):
            steps = np.isin(sizes, others) * drift_scale * step
            rough = make_prior(sizes, saturation, scale * drift, steps)
            yield Hypothesis(rough, chance * weight, others)


def _other_families(sizes: list[float]) -> Iterator[tuple[float, ...]]:
    """The sizes that differ from the largest mod 2, and those that differ from it mod 4.

    Each counts only if its sizes lie close to the others. Otherwise a step is just a drift.
    """
    for period in (2, 4):
        others = tuple(size for size in sizes if (sizes[-1] - size) % period)
        is_close = any((b - a) % period == period / 2 and b < 1.5 * a for a, b in pairwise(sizes))
        if is_close and len(sizes) - len(others) >= period - 1:
            yield others
