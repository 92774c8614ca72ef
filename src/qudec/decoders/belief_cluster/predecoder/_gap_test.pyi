from qudec.decoders.belief_cluster.predecoder.stages import GapTestTables

FARTHEST: int

class GapTest:
    def __init__(self, tables: GapTestTables, instruction_set: int) -> None: ...
    def last_gaps(self) -> list[int]: ...
