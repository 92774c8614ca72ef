from qudec.models.varying import Varying
from qudec.support.algebra.ragged import Floats

SUM_TOLERANCE: float

class ShotsWithPriors:
    def __init__(
        self, num_detectors: int, num_observables: int, least_notable: Floats, width: int
    ) -> None: ...

class AddedOdds:
    def __init__(self, varying: Varying, num_places: int, heeds_all: bool = False) -> None: ...
