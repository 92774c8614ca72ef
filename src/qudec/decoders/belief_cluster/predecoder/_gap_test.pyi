from qudec.decoders.belief_cluster.predecoder.gap_test_tables import GapTestTables
from qudec.support.ragged import Integers

class GapTest:
    def __init__(self, tables: GapTestTables, scales: Integers | None = None) -> None: ...
