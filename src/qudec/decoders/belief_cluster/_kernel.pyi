from qudec.decoders._model_kernel import ModelKernel
from qudec.decoders.belief_cluster.clustering._growth import Weights
from qudec.decoders.belief_cluster.clustering.graphs import Graph
from qudec.decoders.belief_cluster.predecoder._gap_test import GapTest
from qudec.decoders.belief_cluster.predecoder._shot_weights import ShotWeights
from qudec.decoders.trellis._trellis import Trellis

class GrowthStage:
    shots_tried: int
    gap_test: GapTest | None
    trellis: Trellis | None
    def __init__(
        self,
        graph: Graph,
        weights: Weights,
        most_events: int,
        *,
        sweeps: int = 0,
        gap_test: GapTest | None = None,
        sure_gap: float = 0,
        trellis: Trellis | None = None,
        shot_weights: ShotWeights | None = None,
    ) -> None: ...
    def last_log_odds(self) -> list[list[float]]: ...
    def last_correction(self) -> list[int]: ...
    def last_merged(self) -> list[int]: ...

class GraphlikeKernel(ModelKernel):
    stages: dict[str, GrowthStage]
    def __init__(self, stages: dict[str, GrowthStage], rest: GrowthStage | None = None) -> None: ...
