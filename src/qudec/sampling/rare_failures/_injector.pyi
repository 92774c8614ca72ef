import numpy as np
from numpy.typing import NDArray

from qudec.sampling.rare_failures._effects import Effects
from qudec.sampling.rare_failures._moves import Moves
from qudec.sampling.rare_failures.paths import Paths
from qudec.sampling.rare_failures.population import Population
from qudec.support.algebra.ragged import Floats, Integers

class WeightedChoice:
    def __init__(self, groups: Integers, items: Integers, chances: Floats, count: int) -> None: ...

class FaultInjector:
    def __init__(
        self,
        paths: Paths,
        effects: Effects,
        in_slot: WeightedChoice,
        on_edge: WeightedChoice,
        shares: Floats,
        filled: Floats,
    ) -> None: ...
    def injected(
        self, shots: Population, moves: Moves, slots: NDArray[np.int64] | None = None
    ) -> tuple[Population, NDArray[np.bool_]]: ...
