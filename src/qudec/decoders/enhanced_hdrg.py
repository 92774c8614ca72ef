"""HDRG behind an initialization step."""

from collections.abc import Sequence

from qudec.code import ToricCode
from qudec.decoders._enhanced_hdrg import EnhancedHdrgKernel
from qudec.decoders.hdrg import HDRG
from qudec.decoders.initialization import checked_depth, make_initializer
from qudec.noise import IndependentNoise


class EnhancedHDRG(HDRG):
    """Breaks up percolating clusters with the step I(r, s), then runs HDRG.

    `depth` is (r, s) with s ≤ r ≤ 6; (0, 0) is plain HDRG. Any size and dimension.
    """

    def __init__(
        self, code: ToricCode, noise: IndependentNoise, depth: Sequence[int] = (2, 1)
    ) -> None:
        super().__init__(code, noise)
        self.depth = checked_depth(depth)

    def new_kernel(self) -> EnhancedHdrgKernel:
        initializer = make_initializer(self.code, self.depth)
        return EnhancedHdrgKernel(self.code.size, self.code.dimension, initializer)
