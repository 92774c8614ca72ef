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
        chances: NDArray[np.float64] | None = None,
    ) -> bool: ...
    def commit_into(
        self,
        detectors: NDArray[Any],
        is_early: NDArray[np.uint8],
        sums: NDArray[np.int32],
        chances: NDArray[np.float64] | None = None,
    ) -> bool: ...
    def expect_priors(self, least_notable: NDArray[np.float64], width: int) -> None: ...
