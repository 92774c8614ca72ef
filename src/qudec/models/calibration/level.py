"""The overall level of a device's noise, from its rates of detection events."""

import numpy as np
from numpy.typing import NDArray

from qudec.models.codes.base import ABSENT
from qudec.models.faults import Faults
from qudec.models.heralds import chances_for_shares, firing_chances
from qudec.models.lit_shares import lit_shares
from qudec.support.algebra.ragged import Floats, owners

_CLEAR = 3.0  # standard errors by which a count must differ to change the level
_SATURATED = 0.95  # of a random detector's rate of detection events
_STEPS = 4
_MOST_SPREAD = 8.0  # the relative variance between the rates of heralds


def is_adjustable(model: Faults) -> NDArray[np.bool_]:
    """By fault: it has no herald, fires a detector, and has a q between 0 and 1."""
    seen = np.diff(model.generator_matrix()[:, : model.num_detectors].indptr)
    is_seen = np.bincount(owners(model.fault_starts), seen, model.num_faults) > 0
    q = model.probabilities
    return np.asarray(is_seen & (q > 0) & (q < 1) & (model.heralds == ABSENT))


def levelled_probabilities(model: Faults, firings: Floats, shots: int) -> Floats:
    """Each fault's q, given each detector's number of detection events.

    The adjustable faults share one factor on their rate, −ln(1 − q), however large it is. A fault
    with a herald goes by that herald's count.
    """
    q, is_heralded, own = model.probabilities.copy(), model.heralds != ABSENT, is_adjustable(model)
    rates = -np.log1p(-q[own])
    q[is_heralded] = chances_for_shares(model, firings / shots)  # in these very shots
    uniform = 1 - 1 / model.dimension

    def shares_at(factor: float) -> Floats:
        q[own] = -np.expm1(-factor * rates)
        return lit_shares(Faults.reweighted(model, q, model.tables, model.table_of))

    def hazard(events: float) -> float:
        """Unlike the count of detection events, it is about linear in the factor."""
        return float(-np.log1p(-min(events / (shots * is_told.sum() * uniform), _SATURATED)))

    without, given = shares_at(0), shares_at(1)
    is_told = (without < _SATURATED * uniform) & (given != without)
    base, expected = (shots * each[is_told].sum() for each in (without, given))
    wanted, factor = max(_credible(firings[is_told].sum(), expected, 2 * expected), base + 0.5), 1.0
    if wanted != max(expected, base + 0.5):
        for _ in range(_STEPS):
            found = hazard(shots * shares_at(factor)[is_told].sum()) - hazard(base)
            factor *= (hazard(wanted) - hazard(base)) / found if found > 0 else 1
    q[own] = model.probabilities[own] if factor == 1 else -np.expm1(-factor * rates)
    shares, heralds = firing_chances(model) * (1 - model.misses), model.herald_detectors
    shares[heralds] = _herald_chances(shares[heralds], firings[heralds], shots)
    q[is_heralded] = chances_for_shares(model, shares)
    return q


def _credible(seen: float, expected: float, variance: float) -> float:
    """A count, drawn towards the expected one as far as its noise may explain the difference."""
    if (seen - expected) ** 2 <= _CLEAR**2 * variance:
        return expected
    return seen - _CLEAR**2 * variance / (seen - expected)


def _herald_chances(given: Floats, fired: Floats, shots: int) -> Floats:
    """Under a gamma prior about their overall level, as wide as the counts' scatter shows."""
    if not (total := given.sum() * shots):
        return given
    chances = given * max(_credible(fired.sum(), total, total), min(total, 0.5)) / total
    expected = chances * shots
    excess = ((fired - expected) ** 2 - expected).sum() / max(expected @ expected, 1e-300)
    spread = np.clip(excess, 0, _MOST_SPREAD)
    learnt = chances * (1 + spread * fired) / (1 + spread * expected)
    return np.asarray(np.where(given < 1, np.minimum(learnt, 1), 1))
