"""The soft-decisions renormalization group decoder."""

from qudec.decoders.base import TorusDecoder
from qudec.decoders.sdrg._sdrg import SdrgKernel
from qudec.models.codes.toric import ToricCode
from qudec.models.noise.independent import IndependentNoise
from qudec.support.checks import whole_number
from qudec.support.native._lanes import MAX_DIMENSION
from qudec.support.native.vectors import instruction_set, single_precision

MAX_ROUNDS = 100


class SDRG(TorusDecoder):
    """Renormalizes the noise model cell by cell.

    It finds the likeliest class, so a correction is some member of that class, of any weight.

    Args:
        code: A ToricCode whose size is a power of two, at a dimension of at most 256.
        noise: An IndependentNoise.
        rounds: The rounds of belief propagation at each level, from 1 to 100.
    """

    revision = 1

    def __init__(self, code: ToricCode, noise: IndependentNoise, rounds: int = 5) -> None:
        super().__init__(code, noise)
        self.rounds = whole_number("rounds", rounds, 1, MAX_ROUNDS)
        if code.size & (code.size - 1):
            below = 1 << (code.size.bit_length() - 1)
            raise ValueError(
                f"sdrg halves the lattice, so its size must be a power of two; got {code.size}. "
                f"Use {below} or {2 * below}."
            )
        if code.dimension > MAX_DIMENSION:
            raise ValueError(
                f"sdrg costs d² a cell, so its dimension is limited to {MAX_DIMENSION}; got "
                f"{code.dimension}. Use belief-cluster or enhanced-hdrg there."
            )

    @classmethod
    def memory_bytes(cls, code: ToricCode) -> int:
        return (6 * code.dimension + 16) * code.num_plaquettes

    def new_kernel(self) -> SdrgKernel:
        prior = single_precision(self.noise.prior(self.code))
        return SdrgKernel(self.code.size, prior, self.rounds, instruction_set())
