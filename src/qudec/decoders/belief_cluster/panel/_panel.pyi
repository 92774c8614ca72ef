from qudec.decoders.belief_cluster.clustering.graphs import Graph
from qudec.decoders.belief_cluster.propagation._beliefs import Beliefs
from qudec.support.ragged import Integers

class Panel:
    def __init__(
        self, graph: Graph, beliefs: Beliefs, priors: Integers | None, middle: int, margin: int
    ) -> None: ...
