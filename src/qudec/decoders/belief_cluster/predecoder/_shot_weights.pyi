from qudec.decoders.belief_cluster.clustering._growth import Weights
from qudec.models.varying import Varying
from qudec.support.algebra.ragged import Floats

class ShotWeights(Weights):
    def __init__(self, varying: Varying, weights: Floats) -> None: ...
