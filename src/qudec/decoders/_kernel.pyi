import numpy as np
from numpy.typing import NDArray

class Kernel:
    def decode_into(self, syndromes: NDArray[np.int16], corrections: NDArray[np.int32]) -> None: ...
