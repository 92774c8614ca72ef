"""Counts the failures of a decoder, or the events of a measure, over a range of shots."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from qudec.decoders.adapter import Adapter
from qudec.models.codes.toric import ToricCode
from qudec.models.model import ErrorModel
from qudec.models.noise.independent import IndependentNoise
from qudec.models.setting import Setting
from qudec.sampling import _loop
from qudec.sampling.percolation import Percolation
from qudec.sampling.store.shards import Tally
from qudec.support.errors import UnexplainedShotError
from qudec.support.pacing import paced_ranges

# (seed, shard, first shot, end shot) -> events
Counter = Callable[[int, int, int, int], int]

BATCH_EDGES = 1 << 20  # bounds the memory of a batch handed to a Python decoder
FULL_LANES = 32  # fewer shots in a call would leave a kernel's vectors partly idle
_LEAST_SLICE = 8 * FULL_LANES  # relay's lanes also idle while a call's slowest shot ends


def make_counter(subject: Any, setting: Setting) -> Counter:
    """Choose a compiled loop where there is a kernel, and a checked one elsewhere."""
    adapter = Adapter(type(subject).__name__, type(subject))
    if isinstance(subject, Percolation) or adapter.counts_by_corrections(setting):
        assert isinstance(setting.code, ToricCode)
        assert isinstance(setting.noise, IndependentNoise)
        return _torus_counter(adapter, subject, setting.code, setting.noise)
    kernel = adapter.model_kernel(subject)
    if kernel is None:
        return lambda *shots: tally_predictions(subject, setting.model, *shots).total

    def count(seed: int, shard: int, start: int, stop: int) -> int:
        sampler = subject.model.sampler(seed, shard)
        return sum(
            _loop.count_wrong_predictions(kernel, sampler, *shots)
            for shots in paced_ranges(start, stop, _LEAST_SLICE)
        )

    return count


def tally_predictions(
    decoder: Any, model: ErrorModel, seed: int, shard: int, start: int, stop: int
) -> Tally:
    """By way of Python, for a decoder with no kernel. Only such a one can discard a shot."""
    adapter = Adapter(type(decoder).__name__, type(decoder))
    batch_shots = max(1, BATCH_EDGES // (model.num_detectors + model.num_observables + 1))
    failures = discards = 0
    for first in range(start, stop, batch_shots):
        shots = min(batch_shots, stop - first)
        detectors, observables = model.sample(shots, seed, shard=shard, first_shot=first)
        try:
            predictions, is_discarded = adapter.predictions_with_discards(decoder, model, detectors)
        except UnexplainedShotError as error:
            raise error.after(first) from error
        failures += int((predictions != observables).any(axis=1)[~is_discarded].sum())
        discards += int(is_discarded.sum())
    return Tally(stop - start, failures, failures, discards=discards)


def _torus_counter(
    adapter: Adapter, subject: Any, code: ToricCode, noise: IndependentNoise
) -> Counter:
    if isinstance(subject, Percolation):
        loop = partial(_loop.count_events, subject.new_kernel())
    elif kernel := adapter.torus_kernel(subject):
        loop = partial(_loop.count_failures, kernel)
    else:
        return partial(_count_checked, adapter, subject, code, noise)

    def count(seed: int, shard: int, start: int, stop: int) -> int:
        sampler = noise.sampler(code, seed, shard)
        return sum(loop(sampler, *shots) for shots in paced_ranges(start, stop))

    return count


def _count_checked(
    adapter: Adapter,
    decoder: Any,
    code: ToricCode,
    noise: IndependentNoise,
    seed: int,
    shard: int,
    start: int,
    stop: int,
) -> int:
    name = adapter.name
    batch_shots = max(1, BATCH_EDGES // code.num_edges)
    failures = 0
    for first in range(start, stop, batch_shots):
        shots = min(batch_shots, stop - first)
        errors = noise.sample(code, shots, seed, shard=shard, first_shot=first)
        syndromes = code.syndrome(errors)
        corrections = adapter.corrections(decoder, syndromes.copy())
        try:
            if corrections.shape != errors.shape:
                raise ValueError(f"expected shape {errors.shape}, got {corrections.shape}.")
            wrong = np.flatnonzero((code.syndrome(corrections) != syndromes).any(axis=1))
        except (TypeError, ValueError) as error:
            raise ValueError(f"{name} returned unusable corrections: {error}") from error
        if wrong.size:
            raise ValueError(
                f"{name} returned a correction that does not have the syndrome. A correction "
                "estimates the error, not its inverse. Replay the error with "
                f"qudec.{noise!r}.sample(qudec.{code!r}, shots=1, seed={seed}, shard={shard}, "
                f"first_shot={first + wrong[0]})."
            )
        differs = code.logical_class(errors) != code.logical_class(corrections)
        failures += int(differs.any(axis=1).sum())
    return failures
