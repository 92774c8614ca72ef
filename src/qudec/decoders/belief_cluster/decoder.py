"""Belief propagation over Z_d, then charge-aware cluster growth."""

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qudec.decoders._model_kernel import ModelKernel
from qudec.decoders.base import CompiledDecoder
from qudec.decoders.belief_cluster.torus import _dense_beliefs, _narrow_beliefs
from qudec.decoders.belief_cluster.torus._belief_cluster import BeliefClusterKernel
from qudec.decoders.belief_cluster.torus._sparse_beliefs import SparseBeliefs
from qudec.decoders.belief_cluster.tuning import MAX_DENSE_DIMENSION_ON_TORUS, TORUS_SWEEPS
from qudec.models.codes.base import Code
from qudec.models.codes.toric import ToricCode
from qudec.models.model import ErrorModel
from qudec.models.noise.base import Noise
from qudec.models.setting import Setting
from qudec.support.checks import whole_number
from qudec.support.vectors import INSTRUCTION_SETS, instruction_set, single_precision

if TYPE_CHECKING:
    from qudec.decoders.belief_cluster.graphlike import GraphlikeDecoder

MAX_SWEEPS = 1000
SUM_TOLERANCE = 1e-3


class BeliefCluster(CompiledDecoder):
    """Runs `sweeps` of belief propagation, then clusters the charge that it leaves unexplained.

    It takes any model that can be cut into edges and triangles, at any dimension. With `shortcut`,
    a shot that growth on the priors alone settles beyond doubt gets no beliefs.

    The torus with independent noise has kernels of its own, which give corrections too. There
    `priors`, of shape (2 L², d), gives each edge's probabilities in place of the noise model's; an
    erased edge has 1/d throughout. Above d = 128 a prior keeps only its peak.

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

    revision, torus_revision = 2, 1

    def __init__(
        self,
        code: Code | ErrorModel,
        noise: Noise | None = None,
        sweeps: int | None = None,
        priors: ArrayLike | None = None,
        shortcut: bool = True,
    ) -> None:
        super().__init__(code, noise)
        on_torus = self._setting.is_papers
        sweeps = TORUS_SWEEPS if sweeps is None and on_torus else sweeps
        self.sweeps = None if sweeps is None else whole_number("sweeps", sweeps, 1, MAX_SWEEPS)
        if not isinstance(shortcut, bool | np.bool_):
            raise TypeError(f"shortcut must be true or false; got {shortcut!r}.")
        self.shortcut = bool(shortcut)
        self._has_own_priors = priors is not None
        if on_torus:
            rows = self.noise.prior(self.code)[np.newaxis]
            rows = rows if priors is None else _checked_priors(priors, self.code)
            self._priors = single_precision(sharpened(rows))
        elif priors is not None:
            raise ValueError(
                "priors are for the toric code with independent noise. Elsewhere the model holds "
                "them: give ErrorModel.from_check_matrix a p for each column."
            )
        else:
            _ = self._graphlike  # a model that is no graph is refused now

    @classmethod
    def settled_options(cls, options: Mapping[str, Any], on_torus: bool) -> Mapping[str, Any]:
        settled = dict(options)
        if on_torus and settled.get("sweeps", 0) is None:
            settled["sweeps"] = TORUS_SWEEPS
        unused, default = ("shortcut", True) if on_torus else ("priors", None)
        if settled.get(unused) is default:
            settled.pop(unused, None)
        return settled

    @classmethod
    def model_memory_bytes(cls, setting: Setting) -> int:
        values = setting.dimension if setting.dimension <= 32 else 4
        if setting.dimension == 2:  # setting up takes the most, if it splits triangles
            values = 24
        return setting.model_bytes * (10 + values) // 5

    @cached_property
    def _graphlike(self) -> "GraphlikeDecoder":
        # It imports SciPy, which is slow, and which the torus does without.
        from qudec.decoders.belief_cluster.graphlike import GraphlikeDecoder

        return GraphlikeDecoder(self.model, self.sweeps, self.shortcut)

    def new_model_kernel(self) -> ModelKernel | None:
        return self._graphlike.new_kernel() if self._graphlike.offset is None else None

    def predict_batch(self, detectors: ArrayLike, *, threads: int = 1) -> NDArray[np.int32]:
        """Predict the observables: shape (shots, num_detectors) to (shots, num_observables).

        The predictions are the same at any number of `threads`.
        """
        if self._setting.is_papers:
            return super().predict_batch(detectors, threads=threads)
        return self._graphlike.predict(detectors, threads, with_gaps=False)[0]

    def predict_with_gaps(
        self, detectors: ArrayLike, *, threads: int = 1
    ) -> tuple[NDArray[np.int32], NDArray[np.float64]]:
        """The predictions, and each shot's gap: the smaller it is, the more doubtful the shot.

        The gap is the least cost, as a natural logarithm of odds, of the edges outside the
        clusters on any path that changes an observable.
        """
        if self._has_own_priors:
            raise ValueError(
                "Gaps do not use priors. Put them in a model, with ErrorModel.from_check_matrix."
            )
        return self._graphlike.predict(detectors, threads, with_gaps=True)

    @classmethod
    def memory_bytes(cls, code: ToricCode) -> int:
        messages = 28 * code.dimension if code.dimension <= MAX_DENSE_DIMENSION_ON_TORUS else 400
        return (messages + 96) * code.num_plaquettes

    def new_kernel(self) -> BeliefClusterKernel:
        size, sweeps = self.code.size, self.sweeps or TORUS_SWEEPS
        if self.code.dimension > MAX_DENSE_DIMENSION_ON_TORUS:
            return BeliefClusterKernel(SparseBeliefs(size, self._priors, sweeps))
        vectors = instruction_set()
        dense = _dense_beliefs if INSTRUCTION_SETS[vectors] == "avx512" else _narrow_beliefs
        return BeliefClusterKernel(dense.DenseBeliefs(size, self._priors, sweeps, vectors))


def sharpened(priors: NDArray[np.float64]) -> NDArray[np.float64]:
    """Raise priors to the power 9/8, which lowers the failure rate near threshold.

    Square roots round alike on every machine, where a general power does not.
    """
    weights = priors * np.sqrt(np.sqrt(np.sqrt(priors)))
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))


def _checked_priors(priors: ArrayLike, code: ToricCode) -> NDArray[np.float64]:
    shape = (code.num_edges, code.dimension)
    wanted = f"priors must be an array of probabilities of shape {shape}, a row for each edge"
    try:
        rows = np.asarray(priors).astype(np.float64, casting="same_kind")
    except (TypeError, ValueError) as error:
        raise ValueError(f"{wanted}: {error}") from error
    if rows.shape != shape:
        raise ValueError(f"{wanted}; got shape {rows.shape}.")
    with np.errstate(invalid="ignore", over="ignore"):
        valid = (rows >= 0).all(axis=1) & (np.abs(rows.sum(axis=1) - 1) <= SUM_TOLERANCE)
    if not valid.all():
        edge = int(np.flatnonzero(~valid)[0])
        raise ValueError(
            f"Each row of priors must be non-negative and add up to 1; row {edge} has minimum "
            f"{rows[edge].min():g} and sum {sum(rows[edge].tolist()):g}. Divide it by its sum."
        )
    return rows
