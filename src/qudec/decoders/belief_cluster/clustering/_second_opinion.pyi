from qudec.decoders.belief_cluster.clustering._growth import Weights
from qudec.decoders.belief_cluster.clustering.graphs import Graph

class SecondOpinion:
    def __init__(self, graph: Graph, weights: Weights, margin: int) -> None: ...
