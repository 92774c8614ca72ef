"""Chooses between belief-cluster and relay."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qudec.decoders._model_kernel import ModelKernel
from qudec.decoders.base import ModelDecoder
from qudec.decoders.belief_cluster import BeliefCluster
from qudec.decoders.relay import Relay
from qudec.decoders.relay.decoder import checked_effort
from qudec.decoders.takes import Takes
from qudec.models.model import ErrorModel
from qudec.models.setting import Setting


class Auto(ModelDecoder):
    """`chosen` names the decoder that runs. `effort` is relay's, and else has no effect.

    >>> Auto(ErrorModel.from_text("error(0.1) D0 D1 D2 L0")).chosen
    'relay'
    """

    revision = f"{BeliefCluster.revision}.{Relay.revision}"
    former_revision = f"{BeliefCluster.former_revision}.{Relay.revision}"
    takes = Takes(tables=True, heralds=True)

    def __init__(self, model: ErrorModel, effort: float = 1) -> None:
        from qudec.models.graphlike import NotGraphlikeError  # it imports SciPy, which is slow

        super().__init__(model)
        self.effort = checked_effort(effort)
        self._decoder: BeliefCluster | Relay
        try:
            self.chosen, self._decoder = "belief-cluster", BeliefCluster(model)
        except NotGraphlikeError:
            self.chosen, self._decoder = "relay", Relay(model, effort)

    @classmethod
    def model_memory_bytes(cls, setting: Setting) -> int:
        on_graph = BeliefCluster.model_memory_bytes(setting)
        if setting.code and setting.code.is_graphlike:
            return on_graph
        return max(on_graph, Relay.model_memory_bytes(setting))

    @staticmethod
    def choice(setting: Setting) -> str:
        """The name of the decoder that runs, without setting it up."""
        from qudec.models.graphlike import NotGraphlikeError, decompose

        try:
            if not (setting.is_toric_code_capacity or (setting.code and setting.code.is_graphlike)):
                decompose(setting.model)
        except NotGraphlikeError:
            return "relay"
        return "belief-cluster"

    @property
    def keeps_former_counts(self) -> bool:
        return isinstance(self._decoder, Relay) or self._decoder.keeps_former_counts

    def new_model_kernel(self) -> ModelKernel | None:
        on_torus = self._setting.is_toric_code_capacity  # where other kernels make the predictions
        return None if on_torus else self._decoder.new_model_kernel()

    def predict_batch(self, detectors: ArrayLike, *, threads: int = 1) -> NDArray[np.int32]:
        """Predict the observables: shape (shots, num_detectors) to (shots, num_observables)."""
        return self._decoder.predict_batch(detectors, threads=threads)

    def decode_batch(self, syndromes: ArrayLike, *, threads: int = 1) -> NDArray[np.int32]:
        """The corrections of the chosen decoder, where it has them."""
        return self._decoder.decode_batch(syndromes, threads=threads)
