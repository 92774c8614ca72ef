from qudec.decoders._kernel import Kernel
from qudec.decoders.belief_cluster.clustering.graphs import Graph
from qudec.decoders.belief_cluster.propagation._beliefs import Beliefs
from qudec.support.algebra.ragged import Integers

class GeneralKernel(Kernel):
    def __init__(
        self, size: int, graph: Graph, beliefs: Beliefs, usual: Integers, sweeps: int
    ) -> None: ...
