from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

class SweepKernel:
    # Each subclass has it.
    def weigh_classes(
        self,
        detectors: NDArray[np.int16],
        varying: NDArray[np.float64],
        weights: NDArray[np.float64],
        heed: Callable[[], None],
    ) -> list[int]: ...
