"""Counts the failures of a decoder, or the events of a measure, over a range of shots."""

import time
from collections.abc import Callable, Sequence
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
from qudec.sampling.post_selection import KEEP_ALL, PostSelection, answers_of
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
        return lambda *shots: tally_decoders([subject], [KEEP_ALL], setting.model, *shots).total

    def count(seed: int, shard: int, start: int, stop: int) -> int:
        sampler = subject.model.sampler(seed, shard)
        return sum(
            _loop.count_wrong_predictions(kernel, sampler, *shots)
            for shots in paced_ranges(start, stop, _LEAST_SLICE)
        )

    return count


def tally_decoders(
    decoders: Sequence[Any],
    selections: Sequence[PostSelection],
    model: ErrorModel,
    seed: int,
    shard: int,
    start: int,
    stop: int,
) -> Tally:
    """By way of Python, on the same shots. Each decoder is tallied under each of the selections.

    Those differ only in their least gap, so a shot is decoded once for all of them.
    """
    step = max(FULL_LANES, BATCH_EDGES // (model.num_detectors + model.num_observables + 1))
    tally = Tally()
    for first in range(start, stop, step):
        shots = min(step, stop - first)
        detectors, observables = model.sample(shots, seed, shard=shard, first_shot=first)
        rows = np.flatnonzero(selections[0].passes(model, detectors))
        failed = np.zeros((len(decoders), len(selections), len(rows)), np.bool_)
        kept, seconds = np.zeros(failed.shape[:2], int), np.zeros(failed.shape[:2])
        with_gaps = selections[0].min_gap is not None
        for index, decoder in enumerate(decoders if len(rows) else ()):
            adapter, began = Adapter(type(decoder).__name__, type(decoder)), time.process_time()
            try:  # each gets a copy of the detectors, which it may change
                answers = answers_of(adapter, decoder, model, detectors[rows], with_gaps)
            except UnexplainedShotError as error:
                raise UnexplainedShotError(first + int(rows[error.shot]), error.cause) from error
            seconds[index] = time.process_time() - began
            is_kept = np.array([selection.trusted(answers) for selection in selections])
            failed[index] = is_kept & (answers.predictions != observables[rows]).any(axis=1)
            kept[index] = is_kept.sum(axis=1)
        matrix = failed.reshape(kept.size, len(rows))
        matrix = matrix[:, matrix.any(axis=0)].astype(np.int64)
        joint, discards = (matrix @ matrix.T).tolist(), (shots - kept).ravel().tolist()
        tally += Tally.of_decoders(shots, joint, seconds.ravel().tolist(), discards)
    return tally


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
