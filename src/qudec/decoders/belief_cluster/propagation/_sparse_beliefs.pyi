from qudec.decoders.belief_cluster.propagation._beliefs import Beliefs
from qudec.decoders.belief_cluster.propagation.factors import Factors

class SparseBeliefs(Beliefs):
    def __init__(self, factors: Factors, exact_zeros: bool = False) -> None: ...
