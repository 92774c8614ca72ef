"""The check of a batch's heralds, which decoders that read them as erasures share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from qudec.support.errors import UnexplainedShotError
from qudec.support.ragged import Integers


def require_binary_heralds(batch: NDArray[Any], heralds: Integers, first_shot: int = 0) -> None:
    for shot, index in np.argwhere(batch[:, heralds] > 1)[:1].tolist():
        raise UnexplainedShotError(
            first_shot + shot,
            f"D{heralds[index]} is a herald, so it reads 0 or 1, but it is "
            f"{batch[shot, heralds[index]]}. Check that the shots come from this model.",
        )
