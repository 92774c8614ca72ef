from collections.abc import Iterable, Mapping

from numpy.typing import ArrayLike

from qudec.decoders.trellis.tables import TrellisTables
from qudec.decoders.trellis.tuning import Budget

class Trellis:
    shots_tried: int
    def __init__(
        self, tables: TrellisTables, budget: Budget, instruction_set: int, keeps_paths: bool = False
    ) -> None: ...
    def log_odds(
        self, detectors: ArrayLike, effects: Iterable[Mapping[int, int]]
    ) -> dict[tuple[int, ...], float] | None: ...
    def last_outcomes(self) -> list[tuple[dict[int, int], int, float, float]]: ...
