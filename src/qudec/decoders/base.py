"""The decoder interface, and its two bases: for any model, and for the torus."""

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qudec.decoders._kernel import Kernel
from qudec.decoders._model_kernel import ModelKernel
from qudec.decoders.takes import Takes
from qudec.decoders.threads import KernelPool
from qudec.models.codes.base import Code
from qudec.models.codes.toric import ToricCode
from qudec.models.model import ErrorModel
from qudec.models.noise.base import Noise
from qudec.models.noise.independent import IndependentNoise
from qudec.models.setting import Setting

if TYPE_CHECKING:
    from qudec.decoders.explanation.explainer import Explainer


class Decoder:
    """Sees the syndrome and the noise model, never the error. Options go by keyword.

    A subclass for any model overrides `predict_batch`, and is set up from the model. One for the
    torus with independent noise overrides `decode` or `decode_batch`, and has `code` and `noise`.

    Args:
        code: An ErrorModel, or else a code.
        noise: The noise, if a code was given.
    """

    takes: ClassVar[Takes | None] = None  # None: it follows from the methods that a class defines

    def __init__(self, code: Code | ErrorModel, noise: Noise | None = None) -> None:
        self._setting = Setting.given(code, noise)
        self.code, self.noise = self._setting.code, self._setting.noise

    @cached_property
    def model(self) -> ErrorModel:
        """The error model, which is built on first use."""
        return self._setting.model

    @classmethod
    def model_memory_bytes(cls, setting: Setting) -> int:
        """An estimate of the bytes that `predict_batch` needs in a `setting`, beside the model."""
        return 2 * setting.model_bytes

    @classmethod
    def memory_bytes(cls, code: ToricCode) -> int:
        """The same for corrections on a toric `code`. The workflow plans its jobs by these two."""
        return 256 * code.num_plaquettes

    @classmethod
    def settled_options(cls, options: Mapping[str, Any], on_torus: bool) -> Mapping[str, Any]:
        """Return the `options` with their defaults resolved, and without those that do nothing.

        `on_torus` says whether the model is the toric code with independent noise.
        """
        return options

    @classmethod
    def point_revision(cls, setting: Setting) -> str:
        """A mark for a `setting` whose counts changed while the revision stood, or else ""."""
        return ""

    def new_kernel(self) -> Kernel | None:
        """A compiled `decode` for the Monte Carlo loop on the torus, if the class has one."""
        return None

    def new_model_kernel(self) -> ModelKernel | None:
        """A compiled `predict_batch` for the Monte Carlo loop, if the class has one."""
        return None

    def predict_batch(self, detectors: ArrayLike) -> NDArray[np.int32]:
        """Predict the observables.

        Args:
            detectors: Values 0 … d−1, of shape (shots, num_detectors).

        Returns:
            Values 0 … d−1, of shape (shots, num_observables).
        """
        return self._torus.logical_class(self.decode_batch(detectors))

    def explain(self, detectors: ArrayLike) -> list[tuple[int, tuple[int, ...]]]:
        """Find likely faults that give one shot's detectors and its predicted observables.

        Args:
            detectors: Values 0 … d−1, of shape (num_detectors,).

        Returns:
            Pairs of a fault's number in `model` and the values of its generators, in the faults'
            order. A heralded fault that fired is listed even if all its values are 0.
        """
        if np.ndim(detectors) != 1:
            raise ValueError(
                f"explain takes one shot, of shape ({self.model.num_detectors},); got "
                f"{np.shape(detectors)}. Pass one row, such as detectors[0]."
            )
        batch = self.model.checked_detectors(np.asarray(detectors)[np.newaxis])
        return self._explainer.explain(batch[0], self.predict_batch(batch.astype(np.int32))[0])

    def committed(
        self,
        detectors: ArrayLike,
        is_early: NDArray[np.bool_],
        *,
        priors: tuple[ArrayLike, ArrayLike] | None = None,
        threads: int = 1,
    ) -> NDArray[np.int32]:
        """Explain each shot, and add up those of its errors that touch an early detector.

        Args:
            detectors: Values 0 … d−1, of shape (shots, num_detectors).
            is_early: A mask of shape (num_detectors,).
            priors, threads: For `predict_batch`, if it takes them.

        Returns:
            Shape (shots, num_detectors + num_observables). Heralds have 0, and the other early
            detectors have the shot's own values.
        """
        model, batch = self.model, self.model.checked_detectors(detectors).astype(np.int32)
        options = batch_options(threads, priors)
        generators, starts = model.generator_matrix(), model.fault_starts
        early = np.append(self._checked_mask(is_early), np.zeros(model.num_observables, int))
        sums = np.zeros((len(batch), len(early)), np.int32)
        for own, *shot in zip(sums, batch, self.predict_batch(batch, **options), strict=True):
            for fault, values in self._explainer.explain(*shot):
                rows = generators[starts[fault] : starts[fault + 1]].toarray()
                effect = np.dot(values, rows) % model.dimension
                own += effect * bool(effect @ early)
        return sums % np.int32(model.dimension)

    def _checked_mask(self, is_early: ArrayLike) -> NDArray[np.bool_]:
        mask = np.asarray(is_early, dtype=np.bool_)
        if mask.shape != (self.model.num_detectors,):
            raise ValueError(
                f"is_early must have shape ({self.model.num_detectors},); got {mask.shape}."
            )
        return mask

    @cached_property
    def _explainer(self) -> "Explainer":
        # It imports SciPy, which is slow.
        from qudec.decoders.explanation.explainer import Explainer

        return Explainer(self.model)

    def decode(self, syndrome: ArrayLike) -> NDArray[np.int32]:
        """Estimate the error behind one syndrome.

        Args:
            syndrome: Values 0 … d−1, of shape (L²,) on the torus.

        Returns:
            A correction with the same syndrome, of shape (2 L²,) on the torus.
        """
        if type(self).decode_batch is Decoder.decode_batch:
            _ = self._torus
            raise NotImplementedError(f"{type(self).__name__} must define decode or decode_batch.")
        if np.ndim(syndrome) != 1:
            raise ValueError(
                f"decode takes one syndrome; got shape {np.shape(syndrome)}. Use decode_batch for "
                "a batch."
            )
        return np.asarray(self.decode_batch(np.asarray(syndrome)[np.newaxis])[0])

    def decode_batch(self, syndromes: ArrayLike) -> NDArray[np.int32]:
        """The same as `decode` for `syndromes` of shape (shots, L²). Returns (shots, 2 L²)."""
        batch = self._checked_batch(syndromes).astype(np.int32)
        if not len(batch):
            return np.empty((0, self._torus.num_edges), dtype=np.int32)
        return np.array([self.decode(syndrome) for syndrome in batch])

    def _checked_batch(self, syndromes: ArrayLike) -> NDArray[np.int16]:
        code = self._torus
        if np.ndim(syndromes) != 2:
            raise ValueError(
                f"decode_batch takes syndromes of shape (shots, {code.num_plaquettes}); got "
                f"{np.shape(syndromes)}. Use decode for one shot."
            )
        return code.checked_syndromes(syndromes)

    @property
    def _torus(self) -> ToricCode:
        """The code, where corrections are defined. A user's class may set `code` by itself."""
        setting = getattr(self, "_setting", None)
        if isinstance(self.code, ToricCode) and (not setting or setting.is_toric_code_capacity):
            return self.code
        raise ValueError(
            "Corrections are for the toric code with independent noise, not "
            f"{setting.description if setting else self.code}. Use predict_batch, or relay."
        )


class ModelDecoder(Decoder):
    """The base of a decoder that is set up from a model, and predicts its observables."""

    takes = Takes()

    def __init__(self, model: ErrorModel) -> None:
        super().__init__(model)


class TorusDecoder(Decoder):
    """The base of a compiled decoder of the torus. It releases the GIL; threads may share one."""

    takes = Takes(torus_only=True, corrects_torus=True)
    code: ToricCode
    noise: IndependentNoise

    def __init__(self, code: Code | ErrorModel, noise: Noise | None = None) -> None:
        super().__init__(code, noise)
        Takes(torus_only=True).require(type(self).__name__, self._setting)
        self._kernels: KernelPool[Kernel] = KernelPool()

    def new_kernel(self) -> Kernel:
        """Make a kernel with its own scratch memory."""
        raise NotImplementedError

    def decode_batch(self, syndromes: ArrayLike, *, threads: int = 1) -> NDArray[np.int32]:
        """Map `syndromes` (shots, L²) on the torus to corrections (shots, 2 L²).

        The result is the same at any number of `threads`.
        """
        batch = self._checked_batch(syndromes)
        corrections = np.empty((len(batch), self.code.num_edges), dtype=np.int32)

        def decode(kernel: Kernel, shots: slice) -> None:
            kernel.decode_into(batch[shots], corrections[shots])

        self._kernels.run(self.new_kernel, decode, len(batch), threads)
        return corrections

    def predict_batch(self, detectors: ArrayLike, *, threads: int = 1) -> NDArray[np.int32]:
        """Map `detectors` (shots, L²) to the classes (shots, 2) of their corrections.

        The result is the same at any number of `threads`.
        """
        return classes_of_corrections(self, detectors, threads)


def classes_of_corrections(decoder: Any, syndromes: ArrayLike, threads: int) -> NDArray[np.int32]:
    """Through the decoder's own `decode_batch`, which in a subclass need not take `threads`."""
    corrections = decoder.decode_batch(syndromes, **batch_options(threads))
    return np.asarray(decoder.code.logical_class(corrections))


def batch_options(threads: int, priors: object = None) -> dict[str, Any]:
    """Those that differ from their defaults, since a user's class need not take either."""
    options: dict[str, Any] = {} if threads == 1 else {"threads": threads}
    return options if priors is None else options | {"priors": priors}
