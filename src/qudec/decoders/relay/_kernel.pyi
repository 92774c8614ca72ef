from typing import Any

import numpy as np
from numpy.typing import NDArray

from qudec.decoders._model_kernel import ModelKernel
from qudec.decoders.relay.tables import RelayTables
from qudec.decoders.relay.tuning import LegPlan
from qudec.decoders.trellis._trellis import Trellis

class RelayStage:
    shots_tried: int
    legs_run: int
    def __init__(self, tables: RelayTables, schedule: LegPlan, instruction_set: int) -> None: ...

class RelayKernel(ModelKernel):
    first: RelayStage | None
    final: RelayStage
    trellis: Trellis | None
    def __init__(
        self,
        first: RelayStage | None,
        final: RelayStage,
        trellis: Trellis | None,
        num_observables: int,
    ) -> None: ...
    def solve_into(self, detectors: NDArray[Any], solutions: NDArray[np.int32]) -> bool: ...
