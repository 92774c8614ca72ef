import numpy as np
from numpy.typing import NDArray

from qudec.sampling.splitting._effects import Effects
from qudec.sampling.splitting.lattice import Lattice

def crossings(
    effects: Effects, outcome_starts: NDArray[np.int64], lattice: Lattice, sector: int
) -> NDArray[np.int32]: ...
