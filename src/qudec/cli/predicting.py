"""A decoder for a model from a file, whose errors name that file and count shots from the first."""

import inspect
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qudec.decoders.adapter import Adapter
from qudec.decoders.registry import make_decoder
from qudec.models.circuits.readout import Priors
from qudec.models.formats.shots import Shots
from qudec.models.model import ErrorModel
from qudec.sampling.post_selection import Answers, PostSelection, answers_of
from qudec.support.errors import UnexplainedShotError

DEFAULT_DECODER = "auto"
_TAKING_PRIORS = ("predict_batch", "predict_with_gaps")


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

    def check(self, selection: PostSelection) -> None:
        selection.check(self._adapter.name, self._decoder, self._model)

    def predict(self, detectors: Shots, priors: Priors | None = None) -> Shots:
        decoder = self._given(priors)
        with self._counting(len(detectors)):
            return self._adapter.predictions(decoder, self._model, detectors)

    def answers(
        self, detectors: NDArray[np.integer], with_gaps: bool, priors: Priors | None = None
    ) -> Answers:
        decoder = self._given(priors)
        with self._counting(len(detectors)):
            return answers_of(self._adapter, decoder, self._model, detectors, with_gaps)

    def _given(self, priors: Priors | None) -> Any:
        """The decoder, or a stand-in whose methods pass these priors on to it."""
        if priors is None:
            return self._decoder
        names = [name for name in _TAKING_PRIORS if hasattr(self._decoder, name)]
        methods = {name: getattr(self._decoder, name) for name in names}
        if not all("priors" in inspect.signature(each).parameters for each in methods.values()):
            raise ValueError(
                f"{self._adapter.name} takes no priors, so it cannot use likelihoods. Use auto, "
                "or give it the likeliest levels with --measurements."
            )
        return SimpleNamespace(**{n: partial(each, priors=priors) for n, each in methods.items()})

    @contextmanager
    def _counting(self, shots: int) -> Iterator[None]:
        try:
            yield
        except UnexplainedShotError as error:  # a decoder counts shots from the start of its batch
            raise ValueError(f"{self._source}: {error.after(self._done)}") from error
        except ValueError as error:
            raise ValueError(f"{self._source}: {error}") from error
        self._done += shots
