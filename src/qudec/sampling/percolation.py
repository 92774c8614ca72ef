"""Syndrome percolation: the measure that bounds HDRG's threshold."""

from collections.abc import Sequence

from qudec.decoders.enhanced_hdrg.initialization import checked_depth, make_initializer
from qudec.models.codes.toric import ToricCode
from qudec.models.noise.independent import IndependentNoise
from qudec.models.setting import Setting
from qudec.sampling._percolation import PercolationKernel


class Percolation:
    """Whether charged neighbours wind round the torus, after the step I(r, s) if `depth` is set."""

    revision = 1

    def __init__(
        self, code: ToricCode, noise: IndependentNoise, depth: Sequence[int] | None = None
    ) -> None:
        self.code = code
        self.noise = noise
        self.depth = None if depth is None else checked_depth(depth)

    @staticmethod
    def check(setting: Setting) -> None:
        if not setting.is_toric_code_capacity:
            raise ValueError(
                "percolation is defined on the toric code with independent noise alone. "
                "Remove `code`, `noise` and `model`, or give a decoder such as belief-cluster."
            )

    @staticmethod
    def memory_bytes(setting: Setting) -> int:
        return 48 * setting.num_detectors

    def new_kernel(self) -> PercolationKernel:
        initializer = None if self.depth is None else make_initializer(self.code, self.depth)
        return PercolationKernel(self.code.size, self.code.dimension, initializer)
