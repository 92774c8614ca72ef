import numpy as np
from numpy.typing import NDArray

from qudec.models._shots import ShotSampler
from qudec.models.circuits.program import Program
from qudec.support.algebra.ragged import Integers

LANES: int

class FrameSampler:
    def __init__(
        self, program: Program, reference: Integers, noise: ShotSampler, key: tuple[int, ...]
    ) -> None: ...
    def fill(self, first_batch: int, records: NDArray[np.int16]) -> None: ...
