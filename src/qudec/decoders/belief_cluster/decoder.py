"""Belief propagation over Z_d, then charge-aware cluster growth."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qudec.decoders._kernel import Kernel
from qudec.decoders._model_kernel import ModelKernel
from qudec.decoders.base import classes_of_corrections
from qudec.decoders.belief_cluster.torus.decoder import TorusBeliefCluster
from qudec.decoders.belief_cluster.tuning import DEFAULT_SWEEPS, MAX_DENSE_DIMENSION
from qudec.decoders.guessing import PLAIN, FirstGuess, Use
from qudec.decoders.guessing_decoder import GuessingDecoder
from qudec.decoders.priors import PriorsLike
from qudec.decoders.takes import Takes
from qudec.decoders.trellis.memory import trellis_bytes
from qudec.decoders.trellis.tuning import checked_effort
from qudec.models.codes.base import Code
from qudec.models.codes.toric import ToricCode
from qudec.models.model import ErrorModel
from qudec.models.noise.base import Noise
from qudec.models.setting import Setting
from qudec.support.checks import whole_number

MAX_SWEEPS = 1000


class BeliefCluster(GuessingDecoder):
    """Runs belief propagation, then clusters the charge that it leaves unexplained.

    It takes any model that decomposes into edges and triangles, at any dimension. The shots that
    the clusters leave in doubt go to the trellis. The torus with independent noise has kernels of
    its own, which give corrections too and need no trellis.

    Args:
        code: An ErrorModel, or else a code.
        noise: The noise, if a code was given.
        sweeps: The number of sweeps of belief propagation. None chooses it from the model.
        priors: On the torus, shape (2 L², d): each edge's probabilities, in place of the noise's.
            An erased edge has 1/d throughout. Above d = 128 a prior keeps only its peak.
        shortcut: Let a predecoder settle the shots in which every other class is far less likely.
        effort: Scales the work on shots in doubt, from 0 to 100. 0 is the first guess alone.

    >>> from qudec import IndependentNoise
    >>> code = ToricCode(size=4, dimension=3)
    >>> priors = np.tile([0.98, 0.01, 0.01], (code.num_edges, 1))
    >>> priors[:3] = 1 / 3
    >>> error = np.zeros(code.num_edges, dtype=int)
    >>> error[:3] = 2
    >>> decoder = BeliefCluster(code, IndependentNoise(0.02), priors=priors)
    >>> decoder.decode(code.syndrome(error))[:4].tolist()
    [2, 2, 2, 0]
    """

    revision, torus_revision = 7, 1
    takes = Takes(graphlike=True, corrects_torus=True, tables=True, heralds=True)

    def __init__(
        self,
        code: Code | ErrorModel,
        noise: Noise | None = None,
        sweeps: int | None = None,
        priors: ArrayLike | None = None,
        shortcut: bool = True,
        effort: float = 1,
    ) -> None:
        super().__init__(code, noise)
        on_torus = self._setting.is_toric_code_capacity
        self.sweeps = None if sweeps is None else whole_number("sweeps", sweeps, 1, MAX_SWEEPS)
        if not isinstance(shortcut, bool | np.bool_):
            raise TypeError(f"shortcut must be true or false; got {shortcut!r}.")
        self.shortcut, self.effort = bool(shortcut), checked_effort(effort)
        self._has_own_priors = priors is not None
        self._on_torus = None
        if on_torus:
            self.sweeps = self.sweeps or max(DEFAULT_SWEEPS)
            self._on_torus = TorusBeliefCluster(code, noise, self.sweeps, priors)
        elif priors is not None:
            raise ValueError(
                "priors are for the toric code with independent noise. Elsewhere give them to "
                "predict_batch, as priors=(faults, chances)."
            )
        else:
            _ = self._guess  # a model that is no graph is refused now

    @classmethod
    def settled_options(cls, options: Mapping[str, Any], on_torus: bool) -> Mapping[str, Any]:
        settled = dict(options)
        if on_torus and settled.get("sweeps", 0) is None:
            settled["sweeps"] = max(DEFAULT_SWEEPS)
        unused, default = ("shortcut", True) if on_torus else ("priors", None)
        if settled.get(unused) is default:
            settled.pop(unused, None)
        if on_torus or settled.get("effort") == 1:
            settled.pop("effort", None)
        return settled

    @classmethod
    def point_revision(cls, setting: Setting) -> str:
        return TorusBeliefCluster.point_revision(setting)

    @classmethod
    def model_memory_bytes(cls, setting: Setting) -> int:
        values = setting.dimension if setting.dimension <= MAX_DENSE_DIMENSION else 4
        values = 10 if setting.dimension == 2 else values  # for sixteen lanes of split triangles
        return setting.model_bytes * (10 + values) // 5 + trellis_bytes(setting)

    def new_first_guess(self, use: Use) -> FirstGuess:
        # It imports SciPy, which is slow, and which the torus does without.
        from qudec.decoders.belief_cluster.graphlike import GraphlikeDecoder

        if self._has_own_priors:
            raise ValueError(
                "The option priors is for corrections and plain predictions. Remove it, and pass "
                "priors=(faults, chances) with each batch."
            )
        only_gaps = self._on_torus and use == PLAIN
        effort = 0 if only_gaps else self.effort
        return GraphlikeDecoder(self.model, self.sweeps, self.shortcut, effort, use)

    def new_model_kernel(self) -> ModelKernel | None:
        return None if self._guess.has_offset else self._guess.new_kernel()

    def predict_batch(
        self, detectors: ArrayLike, *, priors: PriorsLike | None = None, threads: int = 1
    ) -> NDArray[np.int32]:
        if self._on_torus and priors is None:
            return classes_of_corrections(self, detectors, threads)
        return super().predict_batch(detectors, priors=priors, threads=threads)

    def predict_with_gaps(
        self, detectors: ArrayLike, *, priors: PriorsLike | None = None, threads: int = 1
    ) -> tuple[NDArray[np.int32], NDArray[np.float64]]:
        predictions, gaps = super().predict_with_gaps(detectors, priors=priors, threads=threads)
        if not self._on_torus or priors is not None:
            return predictions, gaps
        # The torus's own kernels give no gaps, so those of the general ones stand if both agree.
        own = self.predict_batch(detectors, threads=threads)
        return own, np.where((own == predictions).all(axis=1), gaps, 0)

    @classmethod
    def memory_bytes(cls, code: ToricCode) -> int:
        return TorusBeliefCluster.memory_bytes(code)

    def new_kernel(self) -> Kernel | None:
        return self._on_torus.new_kernel() if self._on_torus else None

    def decode_batch(self, syndromes: ArrayLike, *, threads: int = 1) -> NDArray[np.int32]:
        """Map `syndromes` (shots, L²) on the torus to corrections (shots, 2 L²).

        The result is the same at any number of `threads`.
        """
        if self._on_torus:
            return self._on_torus.decode_batch(syndromes, threads=threads)
        return super().decode_batch(syndromes)  # which refuses, and says why
