from typing import Any

import numpy as np
from numpy.typing import NDArray

from qudec.decoders._model_kernel import ModelKernel
from qudec.decoders.relay.tables import Tables
from qudec.decoders.relay.tuning import Schedule
from qudec.decoders.trellis._trellis import Trellis

class Stage:
    shots_tried: int
    legs_run: int
    def __init__(self, tables: Tables, schedule: Schedule, instruction_set: int) -> None: ...

class RelayKernel(ModelKernel):
    first: Stage | None
    final: Stage
    trellis: Trellis | None
    def __init__(
        self, first: Stage | None, final: Stage, trellis: Trellis | None, num_observables: int
    ) -> None: ...
    def solve_into(self, detectors: NDArray[Any], solutions: NDArray[np.int32]) -> bool: ...
