import numpy as np
from numpy.typing import NDArray

from qudec.sampling.rare_failures._effects import Effects
from qudec.sampling.rare_failures.layered_graph import LayeredGraph

def crossings(
    effects: Effects, outcome_starts: NDArray[np.int64], graph: LayeredGraph, sector: int
) -> NDArray[np.int32]: ...
