"""HDRG behind an initialization step."""

from collections.abc import Sequence

from qudec.decoders.enhanced_hdrg._enhanced_hdrg import EnhancedHdrgKernel
from qudec.decoders.enhanced_hdrg.initialization import checked_depth, make_initializer
from qudec.decoders.hdrg import HDRG
from qudec.models.codes.toric import ToricCode
from qudec.models.noise.independent import IndependentNoise


class EnhancedHDRG(HDRG):
    """Breaks up percolating clusters with the step I(r, s), then runs HDRG.

    Args:
        code: A ToricCode.
        noise: An IndependentNoise.
        depth: (r, s), with s ≤ r ≤ 6. (0, 0) is plain HDRG.
    """

    revision = 1

    def __init__(
        self, code: ToricCode, noise: IndependentNoise, depth: Sequence[int] = (2, 1)
    ) -> None:
        super().__init__(code, noise)
        self.depth = checked_depth(depth)

    def new_kernel(self) -> EnhancedHdrgKernel:
        initializer = make_initializer(self.code, self.depth)
        return EnhancedHdrgKernel(self.code.size, self.code.dimension, initializer)
