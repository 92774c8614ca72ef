"""A decoder for a model from a file, whose errors name that file and count shots from the first."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qudec.decoders.adapter import Adapter
from qudec.decoders.registry import make_decoder
from qudec.models.formats.shots import Shots
from qudec.models.model import ErrorModel
from qudec.sampling.scores import Answers
from qudec.support.errors import UnexplainedShotError

DEFAULT_DECODER = "auto"


class Predictor:
    def __init__(
        self,
        name: str,
        options: Mapping[str, Any],
        model: ErrorModel,
        files: tuple[str, str],
        first_shot: int = 0,
    ) -> None:
        """`files` are the names of the model's and of the shots'."""
        self._model, (model_name, self._source), self._done = model, files, first_shot
        try:
            self._decoder: Any = make_decoder(name, model, **options)
        except (TypeError, ValueError) as error:
            raise ValueError(f"cannot decode {model_name}: {error}") from error
        self._adapter = Adapter(name, type(self._decoder))
        self.has_gaps = hasattr(self._decoder, "predict_with_gaps")

    def predict(self, detectors: Shots) -> Shots:
        with self._counting(len(detectors)):
            return self._adapter.predictions(self._decoder, self._model, detectors)

    def answers(self, detectors: NDArray[np.integer], with_gaps: bool) -> Answers:
        adapter, decoder, shots = self._adapter, self._decoder, len(detectors)
        with self._counting(shots):
            if with_gaps:
                predictions, gaps = adapter.predictions_with_gaps(decoder, self._model, detectors)
                return Answers(predictions, np.zeros(shots, np.bool_), gaps)
            predictions, discards = adapter.predictions_with_discards(
                decoder, self._model, detectors
            )
            return Answers(predictions, discards, np.zeros(shots))

    @contextmanager
    def _counting(self, shots: int) -> Iterator[None]:
        try:
            yield
        except UnexplainedShotError as error:  # a decoder counts shots from the start of its batch
            raise ValueError(f"{self._source}: {error.after(self._done)}") from error
        except ValueError as error:
            raise ValueError(f"{self._source}: {error}") from error
        self._done += shots
