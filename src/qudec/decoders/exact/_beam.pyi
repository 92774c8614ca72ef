import numpy as np
from numpy.typing import NDArray

from qudec.decoders.exact._sweep import SweepKernel

class BeamKernel(SweepKernel):
    def __init__(
        self,
        dimension: int,
        shifts: NDArray[np.int32],
        places: NDArray[np.int64],
        visits: NDArray[np.uint8],
        tanner_edges: NDArray[np.uint8],
        elements: NDArray[np.uint8],
        words: int,
        states: int,
        belief_sweeps: int,
    ) -> None: ...
