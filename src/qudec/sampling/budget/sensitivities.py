"""A group's sensitivity, d ln(failure rate)/d ln s, is its mean score in the shots that fail."""

import math
import secrets
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy.special import stdtrit

from qudec.decoders.adapter import Adapter
from qudec.decoders.registry import make_decoder
from qudec.models.circuits.circuit import Circuit
from qudec.models.formats.shots import batch_shots
from qudec.sampling.budget.scored_noise import ScoredNoise
from qudec.support.algebra.ragged import Floats
from qudec.support.checks import MAX_SEED, whole_number
from qudec.support.intervals import Interval
from qudec.support.streams import stream_key

FEWEST_FAILURES = 20
_GOOD_FAILURES = 400


class Budget(NamedTuple):
    """`slope` is the sensitivity to all groups together, which is the sum of theirs."""

    sensitivities: dict[str, Interval]  # the largest first
    faults_per_shot: dict[str, float]
    slope: Interval
    shots: int
    failures: int


def sample_budget(
    circuit: Circuit,
    decoder: str,
    options: Mapping[str, Any],
    shots: int,
    seed: int | None,
    watch: Callable[[float], None] = lambda share: None,
) -> Budget:
    """`watch` is told the share of the shots that is done."""
    shots = whole_number("shots", shots, 1, MAX_SEED)
    seed = secrets.randbits(63) if seed is None else seed
    random = np.random.default_rng(stream_key(seed, "budget", 0))
    model, noise = circuit.error_model(), ScoredNoise(circuit)
    if not model.num_detectors or not model.num_observables or not noise.hits_per_shot:
        raise ValueError(
            "a budget needs a DETECTOR, an OBSERVABLE_INCLUDE, and noise that reaches them, such "
            "as X_ERROR(0.01). Add what this circuit lacks."
        )
    built = make_decoder(decoder, model, **options)
    adapter = Adapter(decoder, type(built))
    step = batch_shots(model.num_detectors + math.ceil(4 * noise.hits_per_shot))
    sums, squares = np.zeros((2, len(noise.groups) + 1))  # the last is of all groups together
    failures = 0
    for done in range(0, shots, step):
        targets, jumps = noise.draw(min(step, shots - done), random)
        detectors, observables = np.split(targets, [model.num_detectors], axis=1)
        predictions = adapter.predictions(built, model, np.ascontiguousarray(detectors))
        failing = jumps[(predictions != observables).any(axis=1)]
        together = np.asarray(failing.sum(axis=1))
        sums += np.append(np.asarray(failing.sum(axis=0)), together.sum())
        squares += np.append(np.asarray(failing.power(2).sum(axis=0)), (together**2).sum())
        failures += len(together)
        watch((done + len(targets)) / shots)
    _require_failures(failures, shots)

    means = sums / failures
    variances = np.maximum(squares - sums * means, 0) / (failures - 1)
    largest = np.append(noise.largest_jumps, noise.largest_jumps.max())
    values = means + np.append(noise.quiet_scores, noise.quiet_scores.sum())
    halves = _half_widths(variances, largest, failures)
    *each, slope = map(Interval, *np.array([values, values - halves, values + halves]).tolist())
    ranked = sorted(zip(noise.groups, each, strict=True), key=lambda pair: -pair[1].value)
    faults = dict(zip(noise.groups, noise.faults_per_shot.tolist(), strict=True))
    return Budget(dict(ranked), faults, slope, shots, failures)


def _half_widths(variances: Floats, jumps: Floats, failures: int) -> Floats:
    """Of 95% intervals for mean scores, which hold also for a group that seldom fires.

    As in Wilson's interval, the variance is the one at the interval's end: a mean that is off by
    x may come from jumps that were not drawn, and those would add x times a jump to the variance.
    """
    factor = stdtrit(failures - 1, 0.975) ** 2 / failures
    unseen = factor * jumps / 2
    return np.asarray(unseen + np.sqrt(unseen**2 + factor * variances))


def _require_failures(failures: int, shots: int) -> None:
    if failures < FEWEST_FAILURES:
        enough = float(f"{shots * _GOOD_FAILURES / max(failures, 1):.1g}")
        raise ValueError(
            f"{failures} of {shots:,} shots failed, and a budget needs at least {FEWEST_FAILURES} "
            f"failures. Take {enough:.0f} shots or more, or use a smaller distance or higher rates."
        )
