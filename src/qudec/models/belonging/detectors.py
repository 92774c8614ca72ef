"""Notices detectors that are not a model's. A device's rates alone are never a reason."""

import numpy as np
from scipy.special import gammainc

from qudec.models.belonging.pairs import Events, strongest_pairs
from qudec.models.belonging.signs import negated_detectors
from qudec.models.belonging.twin import Shots, shots_to_check, twin_of
from qudec.models.faults import Faults
from qudec.models.lit_shares import lit_shares
from qudec.support.algebra.ragged import Floats, Integers

MAX_PAIRED_DETECTORS = 100_000  # past these, the pairs would take gigabytes
OTHER_EXPERIMENT = "Are they of another distance, basis or number of rounds, or in another order?"

_FEWEST_SHOTS, _FEWEST_OF_TWIN = 32, 8192
_SURE = 4.0  # standard errors
_QUIET, _RANDOM = 0.25, 0.8  # of a random detector's rate of detection events
_MOST_RANDOM = 0.25  # of the quiet detectors, since a device may have a few dead ancillas
_WEAK, _MISSING = 0.2, 0.05  # of the twin's rate, for all pairs together and for one
_MOST_SUSPECTS = 64
_LEAST_LOG_EVIDENCE, _MOST_OF_ONE = 30.0, 12.0  # so crosstalk on one pair is never enough


def foreign_detectors(model: Faults, detectors: Shots) -> str:
    """The likely cause if the shots, of shape (shots, num_detectors), are not the model's."""
    most, d = shots_to_check(model), model.dimension
    detectors = detectors[:most]
    if len(detectors) < _FEWEST_SHOTS or not detectors.any():
        return ""
    seen = Events(detectors, d)
    if cause := _firing_too_often(model, detectors, seen):
        return cause
    if model.num_detectors > MAX_PAIRED_DETECTORS:
        return ""
    pairs, shots = strongest_pairs(model), min(max(len(detectors), _FEWEST_OF_TWIN), most)
    of_twin = twin_of(model, detectors).sample(shots, seed=0)[0]
    if cause := _missing_pairs(seen, Events(of_twin, d), pairs):
        return f"{cause} {OTHER_EXPERIMENT}"
    if d > 2 and len(negated := negated_detectors(detectors, of_twin, pairs, d)):
        return (
            f"The sign of {_names(negated)} is opposite to the model's, judged by their "
            f"neighbours. Negate them mod {d}."
        )
    return ""


def _firing_too_often(model: Faults, detectors: Shots, seen: Events) -> str:
    uniform, error = 1 - 1 / model.dimension, 0.5 / np.sqrt(seen.shots)
    is_quiet = lit_shares(model) < _QUIET * uniform
    is_quiet[model.herald_detectors] = False
    loud = np.flatnonzero(is_quiet & (seen.shares - error > _RANDOM * uniform))
    counts = (np.bincount(detectors[:, detector]) / seen.shots for detector in loud)
    is_shifted = np.array([each.max() - each[0] > 4 * _SURE * error for each in counts], bool)
    if (~is_shifted).sum() > max(_MOST_RANDOM * is_quiet.sum(), 1):
        return (
            f"The values of {_names(loud)} look random, where the model expects mostly 0. Raw "
            "measurements need --measurements. Else check the signs in the detectors' definitions."
        )
    if is_shifted.any():
        return (
            f"The commonest value of {_names(loud[is_shifted])} is not 0. Subtract the value that "
            "each detector has without noise."
        )
    return ""


def _missing_pairs(seen: Events, twin: Events, pairs: Integers) -> str:
    found, of_twin = seen.together(*pairs), twin.together(*pairs)
    # A part of a device may be much quieter than the rest.
    quietness = np.minimum(seen.shares / np.maximum(twin.shares, 1e-300), 1)[pairs].min(axis=0)
    expected = of_twin.rate * quietness
    error = 2 * np.linalg.norm(found.error)  # pairs that share a detector vary together
    if max(found.rate.sum(), 0) + _SURE * error < (1 - _WEAK) * expected.sum() and (
        found.rate.sum() < _WEAK * expected.sum()
    ):
        return "The detectors that share a fault hardly ever fire together."

    is_missing = found.rate < _MISSING * expected + found.error
    missing = np.flatnonzero(is_missing & (expected > _SURE * found.error))
    missing = missing[np.argsort(-(expected / found.error)[missing], kind="stable")]
    strangers: dict[int, tuple[float, int]] = {}
    for pair in missing[:_MOST_SUSPECTS]:
        for detector in pairs[:, pair].tolist():
            strangers.setdefault(detector, _stranger(seen, twin, detector, expected[pair]))
    if sum(evidence for evidence, _ in strangers.values()) < _LEAST_LOG_EVIDENCE:
        return ""
    moved = np.array(sorted(detector for detector, (evidence, _) in strangers.items() if evidence))
    return (
        f"{_names(moved)} have other partners than in the model: D{moved[0]} fires with "
        f"D{strangers[moved[0]][1]}."
    )


def _stranger(seen: Events, twin: Events, detector: int, lost_rate: float) -> tuple[float, int]:
    """The evidence that a detector has a partner which the model lacks, and that partner."""
    others = np.delete(np.arange(len(seen.shares)), detector)
    found = seen.together(detector, others)
    modelled = np.maximum(twin.together(detector, others).rate, 0) / found.scale
    tails: Floats = gammainc(found.seen, found.by_chance + modelled / _WEAK + 1)  # Poisson's
    tails[found.rate <= _WEAK * lost_rate] = 1
    evidence = -np.log(max(tails.min() * len(others) * _MOST_SUSPECTS, 1e-300))
    return float(np.clip(evidence, 0, _MOST_OF_ONE)), int(others[tails.argmin()])


def _names(detectors: Integers) -> str:
    """
    >>> _names(np.array([1, 4, 5, 6, 9]))
    'D1, D4 to D6, D9'
    """
    runs = np.split(detectors, np.flatnonzero(np.diff(detectors) != 1) + 1)
    words = [f"D{run[0]}" + f" to D{run[-1]}" * (len(run) > 1) for run in runs]
    return ", ".join(words[:12]) + " and others" * (len(words) > 12)
