import numpy as np
from numpy.typing import NDArray

from qudec.decoders._kernel import Kernel
from qudec.decoders._model_kernel import ModelKernel
from qudec.models._shots import ShotSampler
from qudec.models.noise._independent import Sampler

class MeasureKernel:
    def test(self, syndrome: NDArray[np.int16]) -> bool: ...

def count_failures(kernel: Kernel, sampler: Sampler, start: int, stop: int) -> int: ...
def count_wrong_predictions(
    kernel: ModelKernel,
    sampler: ShotSampler,
    start: int,
    stop: int,
    marks: NDArray[np.uint8] | None = None,
) -> int: ...
def count_events(measure: MeasureKernel, sampler: Sampler, start: int, stop: int) -> int: ...
