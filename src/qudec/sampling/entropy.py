"""The entropy of the class given the syndrome, which crosses at the optimal threshold."""

import math

import numpy as np

from qudec.decoders.adapter import Adapter
from qudec.decoders.exact import Exact
from qudec.models.setting import Setting
from qudec.sampling.store.shards import Tally
from qudec.support.errors import LimitError

# Entropies are summed as whole multiples of 1 / UNIT, so no cut into files changes a digit.
UNIT = 10**9

_BATCH_DETECTORS = 1 << 16


class Entropy:
    """In units of log(number of classes), so it rises from 0 to 1."""

    revision = 1

    def __init__(self, setting: Setting) -> None:
        self._model = setting.model
        self._model.require_exact("The entropy", "Count the failures of a decoder instead.")
        try:
            self._exact = Exact(self._model)
        except ValueError as error:
            # Its advice to keep only the likeliest patterns would bias the entropy.
            cause = error.cause if isinstance(error, LimitError) else error
            raise ValueError(f"the entropy needs the exact decoder: {cause}") from None

    @staticmethod
    def check(setting: Setting) -> None:
        Adapter("exact", Exact).check(setting)

    @staticmethod
    def memory_bytes(setting: Setting) -> int:
        return Adapter("exact", Exact).memory_bytes(setting)

    def tally(self, seed: int, shard: int, start: int, stop: int) -> Tally:
        tally = Tally()
        batch = max(1, _BATCH_DETECTORS // max(1, self._model.num_detectors))
        for first in range(start, stop, batch):
            shots = min(batch, stop - first)
            detectors, _ = self._model.sample(shots, seed, shard=shard, first_shot=first)
            scores = np.rint(UNIT * self._exact.entropies(detectors)).astype(np.int64).tolist()
            tally += Tally(shots, sum(scores), sum(score * score for score in scores))
        return tally


def mean_and_error(tally: Tally) -> tuple[float, float]:
    """The mean entropy and its standard error, which one shot does not give.

    >>> mean_and_error(Tally(shots=2, total=UNIT, squares=UNIT**2))
    (0.5, 0.5)
    """
    shots = tally.shots
    spread = shots * tally.squares - tally.total**2
    error = math.sqrt(spread / (shots - 1)) / shots if shots > 1 else math.nan
    return tally.total / (shots * UNIT), error / UNIT
