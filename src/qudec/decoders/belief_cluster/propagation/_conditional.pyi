from qudec.decoders.belief_cluster.clustering._growth import Weights
from qudec.decoders.belief_cluster.propagation._beliefs import Beliefs
from qudec.support.ragged import Integers

class ConditionalWeights(Weights):
    def __init__(self, beliefs: Beliefs, priors: Integers | None) -> None: ...
