from qudec.decoders._model_kernel import ModelKernel
from qudec.decoders.belief_cluster.clustering._growth import Weights
from qudec.decoders.belief_cluster.clustering.graphs import Graph
from qudec.decoders.belief_cluster.predecoder._gap_test import GapTest

class Stage:
    shots_tried: int
    def __init__(
        self, graph: Graph, weights: Weights, gap_test: GapTest | None, most_lit: int
    ) -> None: ...
    def last_log_odds(self) -> list[list[float]]: ...
    def last_merged(self) -> list[int]: ...

class GraphlikeKernel(ModelKernel):
    alone: Stage | None
    glance: Stage | None
    full: Stage
    def __init__(self, alone: Stage | None, glance: Stage | None, full: Stage) -> None: ...
    def prepare_gaps(self) -> None: ...
