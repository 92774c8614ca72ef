"""The hard-decisions renormalization group decoder."""

from qudec.decoders.base import TorusDecoder
from qudec.decoders.hdrg._hdrg import HdrgKernel
from qudec.models.codes.toric import ToricCode


class HDRG(TorusDecoder):
    """Clusters charges at growing distances, and annihilates each cluster once it is neutral.

    It ignores the noise model, and takes any size and dimension; a large d costs no more.

    Args:
        code: A ToricCode.
        noise: An IndependentNoise.
    """

    revision = 1

    @classmethod
    def memory_bytes(cls, code: ToricCode) -> int:
        return 64 * code.num_plaquettes

    def new_kernel(self) -> HdrgKernel:
        return HdrgKernel(self.code.size, self.code.dimension)
