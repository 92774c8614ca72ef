from qudec.decoders.belief_cluster.propagation._beliefs import Beliefs
from qudec.decoders.belief_cluster.propagation.table_factors import TableFactors

class TableBeliefs(Beliefs):
    def __init__(self, factors: TableFactors, instruction_set: int) -> None: ...
