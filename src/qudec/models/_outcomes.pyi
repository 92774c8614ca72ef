import numpy as np
from numpy.typing import NDArray

from qudec.models.faults import Faults

class Outcomes:
    chances: NDArray[np.float64]
    def __init__(self, model: Faults) -> None: ...
