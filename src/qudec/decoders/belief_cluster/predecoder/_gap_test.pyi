from qudec.decoders.belief_cluster.predecoder._shot_weights import ShotWeights
from qudec.decoders.belief_cluster.predecoder.stages import GapTestTables

FARTHEST: int

class GapTest:
    def __init__(
        self, tables: GapTestTables, instruction_set: int, shot_weights: ShotWeights | None = None
    ) -> None: ...
    def last_gaps(self) -> list[int]: ...
