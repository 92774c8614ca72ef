"""belief-cluster on the torus with independent noise, where it gives corrections too."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qudec.decoders._kernel import Kernel
from qudec.decoders._priors import SUM_TOLERANCE
from qudec.decoders.base import TorusDecoder
from qudec.decoders.belief_cluster.torus import _dense_beliefs, _narrow_beliefs
from qudec.decoders.belief_cluster.torus._belief_cluster import BeliefClusterKernel
from qudec.decoders.belief_cluster.tuning import DEFAULT_SWEEPS, MAX_DENSE_DIMENSION_ON_TORUS
from qudec.models.codes.base import Code
from qudec.models.codes.toric import ToricCode
from qudec.models.model import ErrorModel
from qudec.models.noise.base import Noise
from qudec.models.setting import Setting
from qudec.support.native.vectors import INSTRUCTION_SETS, instruction_set, single_precision


class TorusBeliefCluster(TorusDecoder):
    """`priors` has a row of probabilities for each edge, in place of the noise's."""

    def __init__(
        self,
        code: Code | ErrorModel,
        noise: Noise | None = None,
        sweeps: int = max(DEFAULT_SWEEPS),
        priors: ArrayLike | None = None,
    ) -> None:
        super().__init__(code, noise)
        rows = self.noise.prior(self.code)[np.newaxis]
        rows = rows if priors is None else _checked_priors(priors, self.code)
        self._priors, self._sweeps = single_precision(sharpened(rows)), sweeps

    @classmethod
    def point_revision(cls, setting: Setting) -> str:
        """Counts with short messages are at revision 2, and those with full ones at 1."""
        is_large = setting.dimension > MAX_DENSE_DIMENSION_ON_TORUS
        return "r2" * (setting.is_toric_code_capacity and is_large)

    @classmethod
    def memory_bytes(cls, code: ToricCode) -> int:
        messages = 28 * code.dimension if code.dimension <= MAX_DENSE_DIMENSION_ON_TORUS else 1100
        return (messages + 96) * code.num_plaquettes

    def new_kernel(self) -> Kernel:
        size, sweeps = self.code.size, self._sweeps
        if self.code.dimension > MAX_DENSE_DIMENSION_ON_TORUS:
            # It imports SciPy, which is slow, and which smaller d do without.
            from qudec.decoders.belief_cluster.torus.large_dimension import general_kernel

            return general_kernel(self.code, self._priors, sweeps)
        vectors = instruction_set()
        dense = _dense_beliefs if INSTRUCTION_SETS[vectors] == "avx512" else _narrow_beliefs
        return BeliefClusterKernel(dense.TorusDenseBeliefs(size, self._priors, sweeps, vectors))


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
