"""One way to set up and call any decoder's class, be it ours or a user's.

Our classes declare what they take. For a user's class that does not, this module alone works it
out, from the methods that the class defines and from its constructor's signature.
"""

import inspect
import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qudec.decoders._kernel import Kernel
from qudec.decoders._model_kernel import ModelKernel
from qudec.decoders.base import Decoder, ModelDecoder
from qudec.decoders.takes import Takes
from qudec.models.codes.toric import ToricCode
from qudec.models.model import ErrorModel
from qudec.models.setting import Setting
from qudec.support.checks import qudit_values, unknown_name, whole_number
from qudec.support.errors import without_exit
from qudec.support.files.opened_files import note_file, watching

_CORRECTING = {"decode", "decode_batch"}
_DECODING = {*_CORRECTING, "predict_batch"}
_OF_SINTER = {"compile_decoder_for_dem", "decode_via_files"}
METHODS = _DECODING | _OF_SINTER
WINDOW = "window"  # the option that every decoder has


@dataclass(frozen=True)
class Adapter:
    """A class, under the name that messages give it."""

    name: str
    kind: type

    @cached_property
    def takes(self) -> Takes:
        """A declaration holds unless a more derived class has its own way to decode."""
        if self._is_for_sinter:
            return Takes(qubits_only=True, tables=True)
        for base in self.kind.__mro__:
            if isinstance(declared := vars(base).get("takes"), Takes):
                return declared
            if vars(base).keys() & _DECODING:
                break
        methods = self._own_methods
        corrects = methods != {"predict_batch"} and not self._wants_model_alone
        return Takes(torus_only="predict_batch" not in methods, corrects_torus=corrects)

    def check(self, setting: Setting) -> None:
        """Refuse a model that the class is not made for, without building the model."""
        self.takes.require(self.name, setting)
        if setting.code is None and not self._wants_model_alone and self._needs_noise:
            raise ValueError(
                f"{self.name} is set up from a code and a noise, which {setting.description} "
                "lacks. Let its constructor take the model alone."
            )

    def check_option_names(self, options: Mapping[str, Any]) -> None:
        """Refuse an option that the constructor does not take."""
        for option in options:
            if not self.has_option(option):
                valid = {WINDOW, *(parameter.name for parameter in self._options)}
                raise unknown_name(f"{self.name} option", option, valid)

    def has_option(self, name: str) -> bool:
        return name == WINDOW or self._has_own_option(name)

    def window(self, options: Mapping[str, Any]) -> int | None:
        """The rounds in a window, if any. A class that takes this option itself keeps it."""
        if options.get(WINDOW) is None or self._has_own_option(WINDOW):
            return None
        return checked_window(options[WINDOW])

    def recorded_options(self, options: Mapping[str, Any], on_torus: bool) -> dict[str, Any]:
        """The options as tables and shards record them, with every default that JSON can hold."""
        defaults = {
            parameter.name: parameter.default
            for parameter in self._options
            if parameter.default is not parameter.empty and _is_plain(parameter.default)
        }
        settled = self._hook("settled_options")(defaults | self._own(options), on_torus)
        return dict(settled) | ({WINDOW: window} if (window := self.window(options)) else {})

    def point_revision(self, setting: Setting) -> str:
        return str(self._hook("point_revision")(setting))

    def build(self, setting: Setting, options: Mapping[str, Any]) -> Any:
        """Call the constructor with a model, or a code and a noise; or do so for each window."""
        setting = self.takes.view(self.name, setting)
        window, options = self.window(options), self._own(options)
        if window:
            from qudec.decoders.window.decoder import WindowedDecoder  # it imports SciPy

            return WindowedDecoder(
                setting.model, window, partial(self.build_for_model, options=options)
            )
        for value in options.values():
            if isinstance(value, str):
                note_file(value)
        with without_exit(self.name), watching():
            if self._is_for_sinter:
                from qudec.decoders.from_sinter import FromSinter  # which most jobs do without

                return FromSinter(setting.model, self.kind(**options))
            if self._wants_model_alone or (setting.given_model and not self._needs_noise):
                return self.kind(setting.model, **options)
            return self.kind(setting.code, setting.noise, **options)

    def build_for_model(self, model: ErrorModel, options: Mapping[str, Any]) -> Any:
        self.check(setting := Setting.of(model))
        return self.build(setting, options)

    def counts_by_corrections(self, setting: Setting) -> bool:
        """Whether the workflow asks the class for corrections, which it can check."""
        return self.takes.corrects_torus and setting.is_toric_code_capacity

    def memory_bytes(self, setting: Setting) -> int:
        """An estimate of the working memory, the model's included."""
        if self.counts_by_corrections(setting):
            return int(self._hook("memory_bytes")(setting.code))
        return setting.model_bytes + int(self._hook("model_memory_bytes")(setting))

    def torus_kernel(self, decoder: Any) -> Kernel | None:
        """None for a user's class, and for a subclass that puts its own steps round ours."""
        is_ours = all(map(self._is_ours, ("decode", "decode_batch")))
        return decoder.new_kernel() if is_ours else None

    def model_kernel(self, decoder: Any) -> ModelKernel | None:
        has_kernel = self._is_ours("predict_batch") and hasattr(decoder, "new_model_kernel")
        return decoder.new_model_kernel() if has_kernel else None

    def predictions(
        self, decoder: Any, model: ErrorModel, detectors: NDArray[Any]
    ) -> NDArray[np.int16]:
        """Every caller hands over 32-bit integers, and gets answers that fit the model."""
        with without_exit(self.name), watching():
            answers = decoder.predict_batch(detectors.astype(np.int32, copy=False))
        return self._checked(answers, model, len(detectors))

    def predictions_with_gaps(
        self, decoder: Any, model: ErrorModel, detectors: NDArray[Any]
    ) -> tuple[NDArray[np.int16], NDArray[np.float64]]:
        with without_exit(self.name), watching():
            answers, gaps = decoder.predict_with_gaps(detectors.astype(np.int32, copy=False))
        if np.shape(gaps) != (len(detectors),) or np.isnan(gaps).any():
            raise ValueError(f"{self.name} must return a gap, as a number, for each shot.")
        return self._checked(answers, model, len(detectors)), np.asarray(gaps, np.float64)

    def predictions_with_discards(
        self, decoder: Any, model: ErrorModel, detectors: NDArray[Any]
    ) -> tuple[NDArray[np.int16], NDArray[np.bool_]]:
        """Only a decoder of sinter can discard a shot."""
        if not hasattr(decoder, "predict_with_discards"):
            return self.predictions(decoder, model, detectors), np.zeros(len(detectors), np.bool_)
        with without_exit(self.name), watching():
            answers, is_discarded = decoder.predict_with_discards(detectors)
        return self._checked(answers, model, len(detectors)), is_discarded

    def classes(self, decoder: Any, model: ErrorModel, detectors: NDArray[Any]) -> NDArray[Any]:
        """Predictions from any class, also from one that only corrects the torus."""
        setting = Setting.of(model)
        if not self.counts_by_corrections(setting):
            return self.predictions(decoder, model, detectors)
        code = setting.code
        assert isinstance(code, ToricCode)
        corrections = self.corrections(decoder, detectors.copy())
        shape = len(detectors), code.num_edges
        if corrections.shape != shape or (code.syndrome(corrections) != detectors).any():
            raise ValueError(
                f"{self.name} must return corrections of shape {shape} that have the syndrome. "
                "Run it alone to find the shot."
            )
        return code.logical_class(corrections)

    def _checked(self, answers: Any, model: ErrorModel, shots: int) -> NDArray[np.int16]:
        shape = (shots, model.num_observables)
        try:
            if np.shape(answers) != shape:
                raise ValueError(f"expected shape {shape}, got {np.shape(answers)}.")
            return qudit_values("predictions", answers, shape[1], model.dimension)
        except (TypeError, ValueError) as error:
            name = self.kind.__name__
            raise ValueError(f"{name} returned unusable predictions: {error}") from error

    def corrections(self, decoder: Any, syndromes: NDArray[np.int32]) -> NDArray[Any]:
        """By the method that the class itself defines: an inherited batch could bypass `decode`."""
        latest = next(
            (own for base in self.kind.__mro__ if (own := vars(base).keys() & _CORRECTING)), ()
        )
        with without_exit(self.name), watching():
            if "decode_batch" in latest:
                return np.asarray(decoder.decode_batch(syndromes))
            return np.array([decoder.decode(syndrome) for syndrome in syndromes])

    def _has_own_option(self, name: str) -> bool:
        return any(each.name == name or each.kind is each.VAR_KEYWORD for each in self._options)

    def _own(self, options: Mapping[str, Any]) -> dict[str, Any]:
        """The options that go to the constructor."""
        is_own = self._has_own_option(WINDOW)
        return {name: value for name, value in options.items() if is_own or name != WINDOW}

    def _hook(self, name: str) -> Any:
        return getattr(self.kind, name, getattr(Decoder, name))

    def _is_ours(self, method: str) -> bool:
        module = getattr(getattr(self.kind, method, None), "__module__", None) or ""
        return module.startswith("qudec.")

    @cached_property
    def _is_for_sinter(self) -> bool:
        """Such a class may have a `decode` too, which is not for the torus."""
        is_ours = issubclass(self.kind, Decoder) or hasattr(self.kind, "predict_batch")
        return not is_ours and any(hasattr(self.kind, method) for method in _OF_SINTER)

    @cached_property
    def _own_methods(self) -> set[str]:
        """Those of the most derived class that defines a way to decode."""
        bases = (base for base in self.kind.__mro__ if base is not Decoder)
        return next((own for base in bases if (own := vars(base).keys() & _DECODING)), set())

    @cached_property
    def _parameters(self) -> list[inspect.Parameter]:
        return list(inspect.signature(self.kind).parameters.values())

    @cached_property
    def _options(self) -> list[inspect.Parameter]:
        """The parameters that follow the model, or the code and the noise."""
        leading = 0 if self._is_for_sinter else 1 if self._wants_model_alone else 2
        return [
            parameter
            for position, parameter in enumerate(self._parameters)
            if parameter.kind is parameter.VAR_KEYWORD
            or (position >= leading and parameter.kind is not parameter.VAR_POSITIONAL)
        ]

    @cached_property
    def _wants_model_alone(self) -> bool:
        """Whether the constructor has no place for a noise."""
        if self._is_for_sinter:
            return True
        declared = getattr(self.kind, "takes", None)
        predicts = "predict_batch" in self._own_methods or issubclass(self.kind, ModelDecoder)
        if not predicts or getattr(declared, "torus_only", False):
            return False
        names = [parameter.name for parameter in self._parameters]
        return names[:1] == ["model"] or ("noise" not in names[1:2] and not self._needs_noise)

    @cached_property
    def _needs_noise(self) -> bool:
        return any(
            each.default is each.empty and each.kind <= each.POSITIONAL_OR_KEYWORD
            for each in self._parameters[1:2]
        )


def checked_window(window: object) -> int:
    return whole_number(WINDOW, window, 2)


def as_class(found: Any) -> Any:
    """sinter's decoders are often handed round as objects. Such a one gets a class of its own."""
    methods = {
        name: staticmethod(getattr(found, name)) for name in _OF_SINTER if hasattr(found, name)
    }
    if isinstance(found, type) or not methods:
        return found
    return type(type(found).__name__, (), {**methods, "__module__": type(found).__module__})


def _is_plain(value: object) -> bool:
    """Whether JSON can hold a value."""
    try:
        json.dumps(value, sort_keys=True, allow_nan=False)
    except (TypeError, ValueError):
        return False
    return True
