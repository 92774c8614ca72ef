import numpy as np
from numpy.typing import NDArray

class TorusBeliefs:
    def log_odds(self, syndrome: NDArray[np.int16]) -> NDArray[np.float64]: ...
