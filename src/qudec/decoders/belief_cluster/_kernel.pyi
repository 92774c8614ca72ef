from qudec.decoders._model_kernel import ModelKernel
from qudec.decoders.belief_cluster.clustering._growth import Weights
from qudec.decoders.belief_cluster.clustering._second_opinion import SecondOpinion
from qudec.decoders.belief_cluster.clustering.graphs import Graph
from qudec.decoders.belief_cluster.panel._panel import Panel
from qudec.decoders.belief_cluster.predecoder._gap_test import GapTest
from qudec.decoders.belief_cluster.single_faults._check import SingleFaultCheck

class Stage:
    shots_tried: int
    gap_test: GapTest | None
    def __init__(
        self,
        graph: Graph,
        weights: Weights,
        most_lit: int,
        *,
        sweeps: int = 0,
        gap_test: GapTest | None = None,
        converged_weight: int = 0,
        second_opinion: SecondOpinion | None = None,
        panel: Panel | None = None,
    ) -> None: ...
    def last_log_odds(self) -> list[list[float]]: ...
    def last_correction(self) -> list[int]: ...
    def last_prior_weights(self) -> list[list[int]]: ...
    def last_merged(self) -> list[int]: ...

class GraphlikeKernel(ModelKernel):
    stages: dict[str, Stage]
    def __init__(
        self, stages: dict[str, Stage], single_faults: SingleFaultCheck | None
    ) -> None: ...
    def prepare_gaps(self) -> None: ...
