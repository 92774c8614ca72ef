"""The decoder for colour codes, LDPC codes and any other sparse model at a prime d."""

import math
from functools import cached_property
from numbers import Real
from typing import TYPE_CHECKING, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qudec.decoders._model_kernel import ModelKernel
from qudec.decoders.base import ModelDecoder
from qudec.decoders.takes import Takes
from qudec.models.model import ErrorModel
from qudec.models.setting import Setting

if TYPE_CHECKING:
    from qudec.decoders.relay.stages import Stages

MAX_DIMENSION = 251  # a detector costs d² for each of its lines
MAX_EFFORT = 100


class Relay(ModelDecoder):
    """Runs several legs of min-sum belief propagation, and keeps the lightest solution.

    A leg that does not converge is completed by elimination, so each answer explains its syndrome.
    `effort` scales the number of legs: more take longer, and fail less often.

    >>> hamming = [[1, 1, 1, 0], [0, 1, 2, 1]]
    >>> model = ErrorModel.from_check_matrix(hamming, [[1, 0, 0, 0]], p=0.01, dimension=3)
    >>> Relay(model).decode_batch([[2, 1], [0, 2]]).tolist()
    [[0, 0, 2, 0], [0, 0, 0, 2]]
    """

    revision = 1
    takes: ClassVar[Takes] = Takes(prime_dimension=True, tables=True, heralds=True)

    def __init__(self, model: ErrorModel, effort: float = 1) -> None:
        super().__init__(model)
        self.takes.require("relay", self._setting)
        if model.dimension > MAX_DIMENSION:
            raise ValueError(
                f"relay costs d² for each entry of a model, so its dimension is limited to "
                f"{MAX_DIMENSION}; got {model.dimension}. A graphlike model can use belief-cluster."
            )
        self.effort = checked_effort(effort)
        _ = self._stages  # a model that is too large is refused now

    @classmethod
    def model_memory_bytes(cls, setting: Setting) -> int:
        return setting.model_bytes * (4 + 2 * min(setting.dimension, MAX_DIMENSION))

    def new_model_kernel(self) -> ModelKernel | None:
        return None if self._stages.has_offset else self._stages.new_kernel()

    def predict_batch(self, detectors: ArrayLike, *, threads: int = 1) -> NDArray[np.int32]:
        """Predict the observables: shape (shots, num_detectors) to (shots, num_observables).

        The predictions are the same at any number of `threads`.
        """
        return self._stages.predict(self.model.checked_detectors(detectors), threads)

    def decode_batch(self, syndromes: ArrayLike, *, threads: int = 1) -> NDArray[np.int32]:
        """A value for each column of the model's check matrix, or else for each of its faults."""
        model = self.model
        if (np.diff(model.fault_starts) != 1).any():
            raise ValueError(
                "decode_batch gives one value for each fault, but some faults of this model have "
                "several generators. Use predict_batch, or ErrorModel.from_check_matrix."
            )
        by_fault = self._whole.solve(model.checked_detectors(syndromes), threads)
        if model.num_columns is None:
            return by_fault
        by_column = np.zeros((len(by_fault), model.num_columns), dtype=np.int32)
        by_column[:, model.places] = by_fault
        return by_column

    @cached_property
    def _stages(self) -> "Stages":
        from qudec.decoders.relay.stages import Stages  # it imports SciPy, which is slow

        return Stages(self.model, self.effort, by_sectors=self.model.num_columns is None)

    @cached_property
    def _whole(self) -> "Stages":
        from qudec.decoders.relay.stages import Stages

        is_whole = not self._stages.uses_sectors
        return self._stages if is_whole else Stages(self.model, self.effort, by_sectors=False)


def checked_effort(effort: object) -> float:
    if isinstance(effort, bool) or not isinstance(effort, Real):
        raise TypeError(f"effort must be a number, such as 0.5 or 4; got {effort!r}.")
    if not (math.isfinite(effort) and 0 < float(effort) <= MAX_EFFORT):
        raise ValueError(f"effort must be above 0 and at most {MAX_EFFORT}; got {effort}.")
    return float(effort)
