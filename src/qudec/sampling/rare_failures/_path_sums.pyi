import numpy as np
from numpy.typing import NDArray

from qudec.sampling.rare_failures._effects import Effects
from qudec.sampling.rare_failures.paths import Paths, SlotWeights
from qudec.sampling.rare_failures.population import Population
from qudec.support.algebra.ragged import Floats

class PathSums:
    def __init__(self, paths: Paths, effects: Effects, weights: SlotWeights) -> None: ...
    def sums(self, shots: Population) -> Floats: ...
    def sites(
        self, shots: Population, uniforms: Floats
    ) -> tuple[NDArray[np.int64], NDArray[np.int64]]: ...
