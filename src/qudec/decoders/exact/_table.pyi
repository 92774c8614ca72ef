from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from qudec.decoders.exact._sweep import SweepKernel

SHOTS: int

class StepKind(IntEnum):
    OPEN, MIX, FOLD, FIRST_GATHER, GATHER, BLEND, FIRST_SCATTER, SCATTER = range(8)

class TableKernel(SweepKernel):
    def __init__(
        self,
        dimension: int,
        shifts: NDArray[np.int32],
        places: NDArray[np.int64],
        width: int,
        steps: NDArray[np.uint8],
        pairs: NDArray[np.int32],
        readout: NDArray[np.int32],
        instruction_set: int,
    ) -> None: ...
