from typing import Any

import numpy as np
from numpy.typing import NDArray

def read_out(
    likelihoods: NDArray[np.floating[Any]],
    plans: NDArray[np.void],
    records: NDArray[np.int16],
    chances: NDArray[np.float64],
) -> tuple[int, int] | None: ...
