"""Chooses between belief-cluster and relay."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qudec.decoders._model_kernel import ModelKernel
from qudec.decoders.base import ModelDecoder
from qudec.decoders.belief_cluster import BeliefCluster
from qudec.decoders.guessing import FirstGuess, Use
from qudec.decoders.guessing_decoder import GuessingDecoder
from qudec.decoders.priors import PriorsLike
from qudec.decoders.relay import Relay
from qudec.decoders.takes import Takes
from qudec.decoders.trellis.tuning import checked_effort
from qudec.models.model import ErrorModel
from qudec.models.setting import Setting

_GRAPH_DEFAULTS = {"sweeps": None, "shortcut": True, "priors": None}


class Auto(GuessingDecoder, ModelDecoder):
    """Runs belief-cluster if the model is graphlike, and else relay. `chosen` names which.

    Args:
        model: An ErrorModel.
        effort: Scales the work on shots in doubt, from 0 to 100. 0 is the first guess alone.
        sweeps, shortcut, priors: As in `BeliefCluster`. They are refused where relay runs.

    >>> Auto(ErrorModel.from_text("error(0.1) D0 D1 D2 L0")).chosen
    'relay'
    """

    revision = f"{BeliefCluster.revision}.{Relay.revision}"
    torus_revision = "3.1"
    takes = Takes(tables=True, heralds=True)

    def __init__(
        self,
        model: ErrorModel,
        effort: float = 1,
        sweeps: int | None = None,
        shortcut: bool = True,
        priors: ArrayLike | None = None,
    ) -> None:
        from qudec.models.graphlike import NotGraphlikeError  # it imports SciPy, which is slow

        super().__init__(model)
        options = _changed({"sweeps": sweeps, "shortcut": shortcut, "priors": priors})
        self.effort = checked_effort(effort)
        self._decoder: BeliefCluster | Relay
        try:
            self._decoder = BeliefCluster(model, effort=effort, **options)
            self.chosen = "belief-cluster"
        except NotGraphlikeError as error:
            for option in options:
                raise ValueError(
                    f"{option} is an option of belief-cluster, but this model is no graph, so auto "
                    f"runs relay. Remove {option}."
                ) from error
            self.chosen, self._decoder = "relay", Relay(model, effort)

    @classmethod
    def settled_options(cls, options: Mapping[str, Any], on_torus: bool) -> Mapping[str, Any]:
        return _changed(options)

    @classmethod
    def point_revision(cls, setting: Setting) -> str:
        return BeliefCluster.point_revision(setting)

    @classmethod
    def model_memory_bytes(cls, setting: Setting) -> int:
        on_graph = BeliefCluster.model_memory_bytes(setting)
        if setting.is_known_graphlike:
            return on_graph
        return max(on_graph, Relay.model_memory_bytes(setting))

    @staticmethod
    def choice(setting: Setting) -> str:
        """The name of the decoder that would run in a `setting`, without setting it up."""
        from qudec.models.graphlike import NotGraphlikeError, decompose

        try:
            if not (setting.is_toric_code_capacity or setting.is_known_graphlike):
                decompose(setting.model)
        except NotGraphlikeError:
            return "relay"
        return "belief-cluster"

    def new_model_kernel(self) -> ModelKernel | None:
        on_torus = self._setting.is_toric_code_capacity  # where other kernels make the predictions
        return None if on_torus else self._decoder.new_model_kernel()

    def predict_batch(
        self, detectors: ArrayLike, *, priors: PriorsLike | None = None, threads: int = 1
    ) -> NDArray[np.int32]:
        return self._decoder.predict_batch(detectors, priors=priors, threads=threads)

    def predict_with_gaps(
        self, detectors: ArrayLike, *, priors: PriorsLike | None = None, threads: int = 1
    ) -> tuple[NDArray[np.int32], NDArray[np.float64]]:
        return self._decoder.predict_with_gaps(detectors, priors=priors, threads=threads)

    def new_first_guess(self, use: Use) -> FirstGuess:
        return self._decoder.new_first_guess(use)

    def decode_batch(self, syndromes: ArrayLike, *, threads: int = 1) -> NDArray[np.int32]:
        """Map `syndromes` (shots, num_detectors) to the corrections of the chosen decoder.

        The result is the same at any number of `threads`.
        """
        return self._decoder.decode_batch(syndromes, threads=threads)


def _changed(options: Mapping[str, Any]) -> dict[str, Any]:
    """Without those of belief-cluster that have their defaults."""
    return {
        name: value
        for name, value in options.items()
        if name not in _GRAPH_DEFAULTS or value is not _GRAPH_DEFAULTS[name]
    }
