"""The decoder of one kind of window."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qudec.decoders.base import Decoder, ModelDecoder, batch_options
from qudec.decoders.window.cutting import inside, window_model
from qudec.decoders.window.timeline import HERALD, Excerpt
from qudec.models.model import ErrorModel
from qudec.support.algebra.ragged import owners
from qudec.support.errors import UnexplainedShotError

Build = Callable[[ErrorModel], Any]  # sets up the chosen decoder, with its options
Chances = tuple[NDArray[Any], NDArray[Any]]  # some faults, and their chances in each shot


class Solver:
    """Of the columns that `solve` returns, `carried` are the later detectors that can change."""

    def __init__(self, excerpt: Excerpt, length: int, build: Build) -> None:
        self._excerpt, self._length, self._build = excerpt, length, build
        self.is_last = excerpt.is_last
        model, self.faults = window_model(excerpt, length)
        decoder = build(model)
        self._decoder = _committing(decoder, model)
        self.takes_priors = "priors" in inspect.signature(decoder.predict_batch).parameters
        rounds = excerpt.rounds[inside(excerpt, length)]
        self.is_early = (rounds != HERALD) & (rounds < length // 2)
        self.carried = np.flatnonzero(_reached(model, self.is_early) & ~self.is_last)
        self.observables = slice(0 if self.is_last else model.num_detectors, None)
        with suppress(UnexplainedShotError):  # a decoder may finish its set-up on its first shot
            self._run(self._decoder, np.zeros((1, model.num_detectors), np.int16), None, 1)

    def solve(self, shots: NDArray[Any], priors: Chances | None, threads: int) -> NDArray[np.int32]:
        """The sum of the committed errors. The last window gives only its `observables`."""
        try:
            return self._run(self._decoder, shots, priors, threads)
        except UnexplainedShotError:
            if len(shots) == 1:
                return self._run(self._lenient_decoder, shots, priors, threads)
        parts = []
        for half in (slice(0, len(shots) // 2), slice(len(shots) // 2, None)):
            own = None if priors is None else (priors[0], priors[1][half])
            try:
                parts.append(self.solve(shots[half], own, threads))
            except UnexplainedShotError as error:
                raise error.after(half.start) from None
        return np.concatenate(parts)

    @cached_property
    def _lenient_decoder(self) -> Decoder:
        """For the rare shot that only another choice in an earlier window would explain."""
        model = window_model(self._excerpt, self._length, open_past=True)[0]
        return _committing(self._build(model), model)

    def _run(
        self, decoder: Any, shots: NDArray[Any], priors: Chances | None, threads: int
    ) -> NDArray[np.int32]:
        options = batch_options(threads, priors)
        if self.is_last:
            return np.asarray(decoder.predict_batch(shots.astype(np.int32), **options))
        return np.asarray(decoder.committed(shots, self.is_early, **options))


def _committing(decoder: Any, model: ErrorModel) -> Decoder:
    """A user's class need not derive from ours, nor call its constructor."""
    is_ours = isinstance(decoder, Decoder) and hasattr(decoder, "_setting")
    return decoder if is_ours else _Explaining(model, decoder)


def _reached(model: ErrorModel, is_early: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Which later detectors share a fault with an early one."""
    is_seen = model.targets < model.num_detectors
    faults = owners(model.fault_starts)[owners(model.generator_starts)][is_seen]
    targets = model.targets[is_seen]
    reached = targets[np.isin(faults, faults[is_early[targets]])]
    return np.isin(np.arange(model.num_detectors), reached) & ~is_early


class _Explaining(ModelDecoder):
    """Lends `committed` to a class that only predicts."""

    def __init__(self, model: ErrorModel, decoder: Any) -> None:
        super().__init__(model)
        self._decoder = decoder

    def predict_batch(self, detectors: ArrayLike, **options: Any) -> NDArray[np.int32]:
        return np.asarray(self._decoder.predict_batch(detectors, **options))
