import numpy as np
from numpy.typing import NDArray

def row_numbers(
    starts: NDArray[np.int64], columns: NDArray[np.int64]
) -> tuple[NDArray[np.int64], NDArray[np.int64]]: ...
