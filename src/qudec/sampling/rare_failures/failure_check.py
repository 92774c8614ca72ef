"""Asks a decoder which shots of a population it fails."""

import math
from collections.abc import Callable, Hashable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qudec.decoders.adapter import Adapter
from qudec.models.model import ErrorModel
from qudec.models.setting import Setting
from qudec.sampling import _loop
from qudec.sampling.counting import BATCH_EDGES, FULL_LANES
from qudec.sampling.rare_failures._effects import Effects
from qudec.sampling.rare_failures.population import Population

_MOST_VERDICTS = 100_000  # bounds their memory


class FailureCheck:
    """Decodes the detectors of each shot, and compares the prediction with its observables."""

    def __init__(self, model: ErrorModel, decoder: Any, effects: Effects) -> None:
        self._model, self._decoder, self._effects = model, decoder, effects
        self._adapter = adapter = Adapter(type(decoder).__name__, type(decoder))
        corrects = adapter.counts_by_corrections(Setting.of(model))
        self._kernel = None if corrects else adapter.model_kernel(decoder)
        self._verdicts = _Verdicts(self._decoded)
        targets = model.num_detectors + model.num_observables
        self._repeats = self._kernel is not None and targets * math.log2(model.dimension) < 63

    def fails(self, shots: Population) -> NDArray[np.bool_]:
        """On a small model, other faults often give the same shot, which is decoded only once."""
        if not self._repeats:
            return self._decoded(shots)
        self._effects.load(shots)
        digits = np.hstack(self._rows(0, len(shots)))
        numbers = digits @ self._model.dimension ** np.arange(digits.shape[1])
        return self._verdicts.of(shots, numbers.tolist())

    def _rows(self, first: int, count: int) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        detectors = np.zeros((count, self._model.num_detectors), np.int32)
        observables = np.zeros((count, self._model.num_observables), np.int32)
        self._effects.fill(first, detectors, observables)
        return detectors, observables

    def _decoded(self, shots: Population) -> NDArray[np.bool_]:
        self._effects.load(shots)
        marks = np.zeros(len(shots), np.uint8)
        if self._kernel is not None:
            _loop.count_wrong_predictions(self._kernel, self._effects, 0, len(shots), marks)
            return marks.view(np.bool_)
        model = self._model
        step = max(FULL_LANES, BATCH_EDGES // (model.num_detectors + model.num_observables + 1))
        for first in range(0, len(shots), step):
            count = min(step, len(shots) - first)
            detectors, observables = self._rows(first, count)
            predicted = self._adapter.classes(self._decoder, model, detectors)
            marks[first : first + count] = (predicted != observables).any(axis=1)
        return marks.view(np.bool_)


class CachedFailureCheck:
    """Remembers which shots fail, since the copies of a chain often propose the same one."""

    def __init__(self, fails: Callable[[Population], NDArray[np.bool_]]) -> None:
        self._verdicts = _Verdicts(fails)

    def fails(self, shots: Population) -> NDArray[np.bool_]:
        events, ends = shots.events.tobytes(), shots.starts * shots.events[:1].nbytes
        keys = [events[first:stop] for first, stop in pairwise(ends.tolist())]
        return self._verdicts.of(shots, keys)


class _Verdicts:
    """Asks only once about all shots with the same key."""

    def __init__(self, fails: Callable[[Population], NDArray[np.bool_]]) -> None:
        self._fails = fails
        self._known: dict[Hashable, bool] = {}

    def of(self, shots: Population, keys: Sequence[Hashable]) -> NDArray[np.bool_]:
        if len(self._known) > _MOST_VERDICTS:
            self._known.clear()
        new = {key: shot for shot, key in enumerate(keys) if key not in self._known}
        found = self._fails(shots[np.array(list(new.values()), np.int64)])
        self._known.update(zip(new, found.tolist(), strict=True))
        return np.array([self._known[key] for key in keys], bool)
