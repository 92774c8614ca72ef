"""What belief-cluster and relay share: each makes a first guess, and the trellis settles doubts."""

from collections.abc import Callable
from contextlib import suppress
from threading import Event
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qudec.decoders._model_kernel import ModelKernel
from qudec.decoders.threads import KernelPool
from qudec.decoders.trellis._trellis import Trellis
from qudec.decoders.trellis.shapes import TooLargeError
from qudec.decoders.trellis.tables import TrellisTables
from qudec.decoders.trellis.tuning import Budget
from qudec.models.centring import centred
from qudec.models.faults import Faults
from qudec.support.errors import UnexplainedShotError
from qudec.support.native.vectors import instruction_set


class FirstGuess:
    """The tables of one model, which all threads share. Kernels see its `centred` faults."""

    first_shots = 1 << 30  # of a thread's first slice; the kernels hear Ctrl-C by themselves

    def __init__(self, model: Faults, effort: float) -> None:
        self.model, self.effort = model, effort
        self.centred, self.usual, self._offset = centred(model)
        self.has_offset = bool(self._offset.any())
        self.trellis_tables: TrellisTables | None = None
        self._kernels: KernelPool[Any] = KernelPool()

    def set_up_trellis(self) -> None:
        """Call this last, since the first guess may refuse the model."""
        if self.effort and self.model.num_observables:
            with suppress(TooLargeError):
                self.trellis_tables = TrellisTables(self.centred)

    def new_trellis(self) -> Trellis | None:
        if self.trellis_tables is None:
            return None
        budget = Budget.at(self.effort, self.model.dimension)
        return Trellis(self.trellis_tables, budget, instruction_set())

    def new_kernel(self) -> ModelKernel:
        raise NotImplementedError

    def require_explained(self, rows: NDArray[Any]) -> None:
        """Refuse a shot that the kernels would not. They see these rows, less the offset."""
        if self.model.dimension == 2:
            return
        heralds = self.model.herald_detectors
        for shot, index in np.argwhere(rows[:, heralds] > 1)[:1].tolist():
            raise UnexplainedShotError(
                shot,
                f"D{heralds[index]} is a herald, so it reads 0 or 1, but it is "
                f"{rows[shot, heralds[index]]}. Check that the shots come from this model.",
            )

    def predict(
        self, detectors: ArrayLike, threads: int, with_gaps: bool = False
    ) -> tuple[NDArray[np.int32], NDArray[np.float64]]:
        """The predictions, and the gaps if they are asked for."""
        batch = self.readable(detectors)
        predictions = np.empty((len(batch), self.model.num_observables), dtype=np.int32)
        gaps = np.empty(len(batch) if with_gaps else 0)

        def predict_slice(kernel: ModelKernel, rows: NDArray[Any], shots: slice) -> bool:
            return kernel.predict_into(rows, predictions[shots], gaps[shots] if with_gaps else None)

        self.run(predict_slice, batch, threads)
        if self.has_offset:
            predictions += self._offset[self.model.num_detectors :]
            predictions %= self.model.dimension
        return predictions, gaps

    def readable(self, detectors: ArrayLike) -> NDArray[Any]:
        """The kernels check the values as they read them; what they cannot read is checked here."""
        batch, count = np.asarray(detectors), self.model.num_detectors
        if self.has_offset:
            shifted = self.model.checked_detectors(batch) - self._offset[:count]
            return np.asarray(shifted % self.model.dimension)
        is_plain = batch.dtype.kind in "iub" and batch.dtype.isnative and batch.dtype != np.int8
        if is_plain and batch.shape[1:] == (count,):
            return batch
        return self.model.checked_detectors(batch)

    def run(
        self,
        work: Callable[[Any, NDArray[Any], slice], bool],
        batch: NDArray[Any],
        threads: int,
        most_shots: int = 1 << 16,
    ) -> None:
        """`work` takes a kernel, some rows and their place; it returns False at a wrong value."""
        abandoned = Event()

        def run_share(kernel: ModelKernel, share: slice) -> None:
            kernel.abandoned = abandoned
            for start in range(share.start, share.stop, most_shots):
                shots = slice(start, min(start + most_shots, share.stop))
                rows = np.require(batch[shots], requirements=["C", "A"])
                try:
                    if not work(kernel, rows, shots):
                        self.model.checked_detectors(rows)
                    self.require_explained(rows)
                except UnexplainedShotError as error:
                    raise error.after(start) from None

        self._kernels.run(
            self.new_kernel, run_share, len(batch), threads, self.first_shots, abandoned
        )
