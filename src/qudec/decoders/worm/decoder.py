"""The slow, accurate decoder: Monte Carlo sampling of the logical class."""

import numpy as np
from numpy.typing import NDArray

from qudec.decoders.base import TorusDecoder
from qudec.decoders.belief_cluster.torus.decoder import TorusBeliefCluster
from qudec.decoders.worm._worm import MAX_DIMENSION, WormKernel
from qudec.models.codes.toric import ToricCode
from qudec.models.noise.independent import IndependentNoise
from qudec.models.setting import Setting
from qudec.support.checks import MAX_SEED, whole_number
from qudec.support.native.vectors import LEAST_PROBABILITY

MAX_STEPS = 10**10  # about half a minute a shot, during which Ctrl-C is not heard


class Worm(TorusDecoder):
    """Starts from belief-cluster's correction, and returns the class that worms visit most.

    Args:
        code: A ToricCode, at a dimension of at most 256.
        noise: An IndependentNoise.
        effort: A shot takes `effort` · L² steps, and nears maximum likelihood as that grows.
        seed: A correction depends only on the syndrome and on this.
    """

    revision = 1

    def __init__(
        self, code: ToricCode, noise: IndependentNoise, effort: int = 5000, seed: int = 0
    ) -> None:
        super().__init__(code, noise)
        self.effort = whole_number("effort", effort, 1)
        self.seed = whole_number("seed", seed, 0, MAX_SEED)
        if code.dimension > MAX_DIMENSION:
            raise ValueError(
                f"worm mixes too slowly at large d, so its dimension is limited to "
                f"{MAX_DIMENSION}; got {code.dimension}. Use belief-cluster there."
            )
        if self.effort * code.num_plaquettes > MAX_STEPS:
            raise ValueError(
                f"worm is limited to {MAX_STEPS:,} steps a shot, so at size {code.size} its effort "
                f"must be at most {MAX_STEPS // code.num_plaquettes}; got {self.effort}."
            )
        self._first_guess = TorusBeliefCluster(code, noise)

    @classmethod
    def point_revision(cls, setting: Setting) -> str:
        return TorusBeliefCluster.point_revision(setting)

    @classmethod
    def memory_bytes(cls, code: ToricCode) -> int:
        return TorusBeliefCluster.memory_bytes(code) + 64 * code.num_plaquettes

    def new_kernel(self) -> WormKernel:
        clean, faulty = np.maximum(self.noise.prior(self.code)[:2], LEAST_PROBABILITY)
        exits = np.stack([exit_table(faulty / clean, own) for own in (False, True)])
        steps = self.effort * self.code.num_plaquettes
        return WormKernel(self._first_guess.new_kernel(), exits, steps, self.seed)


def exit_table(odds: float, own_negative: bool) -> NDArray[np.uint32]:
    """The cumulative probabilities of leaving by each side, out of 2³¹: (pattern, entry, side).

    `odds` are those of one faulty value against a clean edge. The rule is Liu's Metropolized Gibbs
    sampler, which keeps detailed balance and turns back less often than the heat bath.
    """
    harm, heal = np.sqrt(odds), 1 / np.sqrt(odds)  # a step changes half an edge
    # By kind of flow: 0, the charge, its negative, other.
    on_leaving = np.array([harm, heal if own_negative else 1, heal, 1])
    on_turning_back = np.array([heal, harm, 1, 1])
    kinds = (np.arange(256)[:, None, None] >> 2 * np.arange(4)) & 3
    is_entry = np.eye(4, dtype=bool)
    weights = np.where(is_entry, on_turning_back[kinds], on_leaving[kinds])

    others = np.where(is_entry, 0, weights[:, :, None, :]).sum(axis=-1)
    others_of_entry = np.diagonal(others, axis1=1, axis2=2)[..., None]
    onward = np.where(is_entry, 0, weights / np.maximum(others, others_of_entry))
    probabilities = onward + is_entry * np.maximum(1 - onward.sum(axis=-1, keepdims=True), 0)
    return np.asarray(np.rint(probabilities.cumsum(axis=-1) * 2**31), dtype=np.uint32, order="C")
