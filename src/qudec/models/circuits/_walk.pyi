import numpy as np
from numpy.typing import NDArray

from qudec.models.circuits.program import Program
from qudec.support.algebra.ragged import Integers

class Walk:
    gauges: list[tuple[int, Integers]]
    def __init__(self, program: Program, num_detectors: int, most_entries: int) -> None: ...
    def run(
        self, steps: NDArray[np.int32], generators: int, stops_at_gauge: bool
    ) -> tuple[Integers, Integers, Integers]: ...
