from qudec.decoders.belief_cluster.clustering._growth import Weights
from qudec.decoders.belief_cluster.erasure.tables import Erased
from qudec.support.algebra.ragged import Integers

class ErasedWeights(Weights):
    def __init__(self, erased: Erased, weights: Integers) -> None: ...
