from qudec.decoders.belief_cluster.propagation._beliefs import Beliefs
from qudec.decoders.belief_cluster.propagation.factors import Factors

class DenseBeliefs(Beliefs):
    def __init__(self, factors: Factors, instruction_set: int) -> None: ...
