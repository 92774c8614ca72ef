from threading import Event
from typing import Any

import numpy as np
from numpy.typing import NDArray

class ModelKernel:
    abandoned: Event | None
    def __init__(self, dimension: int, num_detectors: int, num_observables: int) -> None: ...
    def predict_into(
        self,
        detectors: NDArray[Any],
        predictions: NDArray[np.int32],
        gaps: NDArray[np.float64] | None = None,
    ) -> bool: ...
