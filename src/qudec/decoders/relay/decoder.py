"""The decoder for colour codes, LDPC codes and any other sparse model at a prime d."""

from functools import cached_property
from typing import TYPE_CHECKING, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qudec.decoders._model_kernel import ModelKernel
from qudec.decoders.base import ModelDecoder
from qudec.decoders.guessing import FirstGuess, Use
from qudec.decoders.guessing_decoder import GuessingDecoder
from qudec.decoders.takes import Takes
from qudec.decoders.trellis.memory import trellis_bytes
from qudec.decoders.trellis.tuning import checked_effort
from qudec.models.model import ErrorModel
from qudec.models.setting import Setting

if TYPE_CHECKING:
    from qudec.decoders.relay.stages import Stages

MAX_DIMENSION = 251  # a detector costs d² for each of its lines


class Relay(GuessingDecoder, ModelDecoder):
    """Runs several legs of min-sum belief propagation, and merges their solutions part by part.

    A leg that does not converge is completed by elimination, so each answer explains its syndrome.
    Shots on which the legs disagree go to the trellis.

    Args:
        model: An ErrorModel at a prime dimension of at most 251.
        effort: Scales the work of the legs and of the trellis, from 0 to 100. 0 skips the trellis.

    >>> hamming = [[1, 1, 1, 0], [0, 1, 2, 1]]
    >>> model = ErrorModel.from_check_matrix(hamming, [[1, 0, 0, 0]], p=0.01, dimension=3)
    >>> Relay(model).decode_batch([[2, 1], [0, 2]]).tolist()
    [[0, 0, 2, 0], [0, 0, 0, 2]]
    """

    revision = 4
    takes: ClassVar[Takes] = Takes(prime_dimension=True, tables=True, heralds=True)

    def __init__(self, model: ErrorModel, effort: float = 1) -> None:
        super().__init__(model)
        self.takes.require("relay", self._setting)
        if model.dimension > MAX_DIMENSION:
            raise ValueError(
                f"relay costs d² for each entry of a model, so its dimension is limited to "
                f"{MAX_DIMENSION}; got {model.dimension}. A graphlike model can use "
                "belief-cluster, and a very small one exact."
            )
        self.effort = checked_effort(effort)
        _ = self._guess  # a model that is too large is refused now

    @classmethod
    def model_memory_bytes(cls, setting: Setting) -> int:
        return setting.model_bytes * (
            4 + 2 * min(setting.dimension, MAX_DIMENSION)
        ) + trellis_bytes(setting)

    def new_model_kernel(self) -> ModelKernel | None:
        return None if self._guess.has_offset else self._guess.new_kernel()

    def new_first_guess(self, use: Use) -> FirstGuess:
        from qudec.decoders.relay.stages import Stages  # it imports SciPy, which is slow

        return Stages(self.model, self.effort, use)

    def decode_batch(self, syndromes: ArrayLike, *, threads: int = 1) -> NDArray[np.int32]:
        """The lightest error that many legs find, which need not lie in the likeliest class.

        Args:
            syndromes: Values 0 … d−1, of shape (shots, num_detectors).
            threads: How many share the work. The result does not depend on it.

        Returns:
            Shape (shots, n): a value for each column of the check matrix, or else for each fault.
        """
        model = self.model
        if (np.diff(model.fault_starts) != 1).any():
            raise ValueError(
                "decode_batch gives one value for each fault, but some faults of this model have "
                "several generators. Use predict_batch, or ErrorModel.from_check_matrix."
            )
        by_fault = self._correcting.solve(syndromes, threads)
        if model.num_columns is None:
            return by_fault
        by_column = np.zeros((len(by_fault), model.num_columns), dtype=np.int32)
        by_column[:, model.places] = by_fault
        return by_column

    @cached_property
    def _correcting(self) -> "Stages":
        from qudec.decoders.relay.stages import Stages

        return Stages(self.model, self.effort, corrects=True)
