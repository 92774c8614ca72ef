"""Notice shots that do not belong to a model, from their detectors' rates and correlations.

Rates alone miss the shots of another experiment, whose detectors are lit about as often. But there
the detectors that share a fault no longer light together.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from qudec.models.faults import Faults
from qudec.models.lit_shares import lit_shares
from qudec.support.ragged import owners

RATE_FACTOR = 5.0  # a device's detectors may be so far from its model's, either way
SHARE_OF_DETECTORS = 0.25  # and so many of them may be further
LEAST_CORRELATION = 0.5  # of the model's
MAX_CORRELATED_DETECTORS = 100_000  # past these, the pairs would take gigabytes
_SURE = 4.0  # standard errors
_PAIRS_PER_DETECTOR = 3
_DRAWN_VALUES = 2**21
_DRAWN_SHOTS = (64, 8192)


@dataclass(frozen=True)
class Agreement:
    """How some shots compare with a model."""

    lit: float  # the share of detectors that are not 0
    expected_lit: float
    too_often: float  # the share of detectors that are surely lit far too often
    is_too_quiet: bool
    correlation: float  # of detectors that share a fault, for their rates; the model's is 1
    correlation_error: float

    @property
    def is_too_noisy(self) -> bool:
        return self.too_often > SHARE_OF_DETECTORS

    @property
    def is_uncorrelated(self) -> bool:
        return self.correlation + _SURE * self.correlation_error < LEAST_CORRELATION


def agreement(model: Faults, detectors: NDArray[np.integer]) -> Agreement:
    """Compare a batch of shape (shots, num_detectors), with at least one shot."""
    shots, uniform = len(detectors), 1 - 1 / model.dimension
    lit, expected = (detectors != 0).mean(axis=0), lit_shares(model)
    with np.errstate(invalid="ignore"):
        # The share that a detector would have with each of its faults so many times as likely.
        most, least = (
            uniform * (1 - np.maximum(1 - expected / uniform, 0) ** factor)
            for factor in (RATE_FACTOR, 1 / RATE_FACTOR)
        )
    most = np.maximum(most, expected)
    too_often = lit > most + (2 * np.sqrt(most * shots) + 2) / shots
    fewest = least.sum() * shots
    is_too_quiet = lit.sum() * shots < fewest - 2 * _SURE * np.sqrt(fewest)
    shares = float(lit.mean()), float(expected.mean()), float(too_often.mean())
    return Agreement(*shares, bool(is_too_quiet), *_relative_correlation(model, detectors))


def _relative_correlation(model: Faults, detectors: NDArray[np.integer]) -> tuple[float, float]:
    """Against shots drawn from the model. Where it cannot be told, its error is infinite."""
    if model.num_detectors > MAX_CORRELATED_DETECTORS:
        return 1.0, np.inf
    pairs, uniform = _strongest_pairs(model), 1 - 1 / model.dimension
    drawn_shots = int(np.clip(_DRAWN_VALUES // model.num_detectors, *_DRAWN_SHOTS))
    own, own_error = _correlation(model.sample(drawn_shots, seed=0)[0], pairs, uniform)
    if own <= _SURE * own_error:
        return 1.0, np.inf
    seen, error = _correlation(detectors, pairs, uniform)
    return seen / own, float(np.hypot(error, own_error * seen / own) / own)


def _strongest_pairs(model: Faults) -> NDArray[np.integer]:
    """Two rows of detectors: the pairs that faults most often touch together."""
    entries = model.generator_matrix()[:, : model.num_detectors].tocoo()
    places = owners(model.fault_starts)[entries.row], entries.col
    shape = model.num_faults, model.num_detectors
    touches = sparse.csr_array((np.ones(entries.nnz), places), shape=shape).sign()
    chances = np.minimum(model.probabilities, abs(2 - model.probabilities))
    shared = sparse.triu(touches.T @ sparse.diags_array(chances) @ touches, k=1).tocoo()
    best = np.argsort(-shared.data, kind="stable")[: _PAIRS_PER_DETECTOR * model.num_detectors]
    return np.array([shared.row[best], shared.col[best]])


def _correlation(
    detectors: NDArray[np.integer], pairs: NDArray[np.integer], uniform: float
) -> tuple[float, float]:
    """The rate of faults on the pairs over that on all detectors, and its standard error."""
    lit = (detectors != 0).astype(np.float32)
    shares = lit.mean(axis=0)
    contrast = np.maximum(abs(1 - shares / uniform), 0.2)  # other faults hide a pair's by this
    centred = (lit - shares) / contrast
    by_shot = (centred[:, pairs[0]] * centred[:, pairs[1]]).sum(axis=1)
    total, shots = float(-np.log(contrast).sum()), len(lit)
    if total <= 0 or shots < _DRAWN_SHOTS[0] // 2:
        return 0.0, np.inf
    # A few shots' worth is added, since a rare pair that was never seen shows no spread.
    error = np.sqrt(by_shot.var() / shots + (2 / shots) ** 2)
    return float(by_shot.sum()) / (shots - 1) / total, float(error) / total
