from qudec.models._shots import ShotSampler
from qudec.models.faults import Faults

class FaultTable:
    def __init__(self, model: Faults) -> None: ...

class FaultSampler(ShotSampler):
    def __init__(self, table: FaultTable, key: tuple[int, ...]) -> None: ...
