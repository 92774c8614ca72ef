import numpy as np
from numpy.typing import NDArray

from qudec.decoders.belief_cluster.clustering._growth import Weights

class Beliefs(Weights): ...

class ConditionalWeights(Weights):
    def __init__(self, beliefs: Beliefs, weights: NDArray[np.intc]) -> None: ...
