from qudec.decoders.belief_cluster.propagation._beliefs import Beliefs
from qudec.decoders.belief_cluster.propagation.factors import QubitFactors

class QubitBeliefs(Beliefs):
    def __init__(self, factors: QubitFactors, instruction_set: int) -> None: ...
