import numpy as np
from numpy.typing import NDArray

from qudec.sampling.splitting._effects import Effects
from qudec.sampling.splitting._moves import Moves
from qudec.sampling.splitting.paths import Paths
from qudec.sampling.splitting.population import Population
from qudec.support.ragged import Floats, Integers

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
