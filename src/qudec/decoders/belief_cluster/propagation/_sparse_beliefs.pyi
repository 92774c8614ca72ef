from qudec.decoders.belief_cluster.propagation._beliefs import Beliefs
from qudec.decoders.belief_cluster.propagation.factors import Factors
from qudec.support.ragged import Integers

class SparseBeliefs(Beliefs):
    def __init__(self, factors: Factors, tail_tanner_edges: Integers, sweeps: int) -> None: ...
