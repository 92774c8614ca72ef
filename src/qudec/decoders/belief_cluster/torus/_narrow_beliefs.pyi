import numpy as np
from numpy.typing import NDArray

from qudec.decoders.belief_cluster.torus._beliefs import TorusBeliefs

class TorusDenseBeliefs(TorusBeliefs):
    def __init__(
        self, size: int, priors: NDArray[np.float32], sweeps: int, instruction_set: int
    ) -> None: ...
