import numpy as np
from numpy.typing import NDArray

from qudec.decoders._kernel import Kernel

MAX_DIMENSION: int

class WormKernel(Kernel):
    def __init__(
        self, first_guess: Kernel, exits: NDArray[np.uint32], steps: int, seed: int
    ) -> None: ...
