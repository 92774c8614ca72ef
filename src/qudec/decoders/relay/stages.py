"""Decodes the observables' sectors first, and the whole model only where they leave doubt."""

from collections.abc import Callable
from threading import Event

import numpy as np
from numpy.typing import NDArray

from qudec.decoders.heralds import require_binary_heralds
from qudec.decoders.relay import tuning
from qudec.decoders.relay._kernel import RelayKernel, Stage
from qudec.decoders.relay.sectors import UNSEEN, target_groups
from qudec.decoders.relay.tables import MOST_MESSAGES, Tables
from qudec.decoders.threads import KernelPool
from qudec.models.lines import MAX_LINE_ENTRIES, Lines, line_entries
from qudec.models.model import ErrorModel
from qudec.support.errors import LimitError, UnexplainedShotError
from qudec.support.machine import physical_memory_bytes
from qudec.support.vectors import instruction_set

SLICE_VALUES = 1 << 24  # of the solutions that are held at once


class Stages:
    """The tables of one model, which all threads share."""

    def __init__(self, model: ErrorModel, effort: float, by_sectors: bool) -> None:
        self._model, self._effort = model, effort
        d, count = model.dimension, model.num_detectors
        self.first: Tables | None = None
        groups = target_groups(model) if by_sectors and count else np.zeros(1, dtype=np.int64)
        is_check = ~np.isin(np.arange(count), model.herald_detectors)
        self.uses_sectors = len(groups) > 1 and len(np.unique(groups[:count][is_check])) > 1
        if self.uses_sectors:
            self.final = Tables.of(
                Lines.of(model, groups), d, is_check & (groups[:count] != UNSEEN)
            )
            most = min(tuning.MOST_WHOLE_ENTRIES * self.final.detectors.nnz, MAX_LINE_ENTRIES)
        if not self.uses_sectors or line_entries(model) <= most:
            self._lines = Lines.of(model)
            whole = Tables.of(self._lines, d, is_check)
            # The two stages must read a shot alike, which an offset in either would prevent.
            if self.uses_sectors and not whole.offset.any() and not self.final.offset.any():
                self.first = self.final
            self.final = whole
        self.has_offset = bool(self.final.offset.any())
        _require_room([tables for tables in (self.first, self.final) if tables])
        self._kernels: KernelPool[RelayKernel] = KernelPool()

    def new_kernel(self) -> RelayKernel:
        def stage(tables: Tables, schedule: tuning.Schedule) -> Stage:
            return Stage(tables, schedule.with_effort(self._effort), instruction_set())

        first = stage(self.first, tuning.SECTORS_FIRST) if self.first else None
        final = stage(self.final, tuning.AFTER_SECTORS if first else tuning.FINAL)
        return RelayKernel(first, final, self._model.num_observables)

    def predict(self, batch: NDArray[np.int16], threads: int) -> NDArray[np.int32]:
        """`batch` is the caller's own copy."""
        predictions = np.empty((len(batch), self._model.num_observables), dtype=np.int32)

        def predict_slice(kernel: RelayKernel, shots: slice) -> None:
            kernel.predict_into(batch[shots], predictions[shots])

        self._run(predict_slice, batch, threads, len(batch))
        return predictions ^ self.final.offset[batch.shape[1] :].astype(np.int32)

    def solve(self, batch: NDArray[np.int16], threads: int) -> NDArray[np.int32]:
        """The value of each fault's only generator. There must be no sectors."""
        lines, tables = self._lines, self.final
        by_fault = np.zeros((len(batch), self._model.num_faults), dtype=np.int32)

        def solve_slice(kernel: RelayKernel, shots: slice) -> None:
            found = np.zeros((shots.stop - shots.start, len(tables.lines)), dtype=np.int32)
            kernel.solve_into(batch[shots], found)
            values = np.tile(tables.usual, (len(found), 1))
            values[:, tables.lines] += found
            by_fault[shots, lines.faults] = values * lines.scales % tables.dimension

        self._run(solve_slice, batch, threads, 32 + SLICE_VALUES // (len(tables.usual) + 1))
        return by_fault

    def _run(
        self,
        work: Callable[[RelayKernel, slice], None],
        batch: NDArray[np.int16],
        threads: int,
        most_shots: int,
    ) -> None:
        """Slices are long, to keep the lanes full; the kernel hears Ctrl-C by itself."""
        abandoned = Event()
        require_binary_heralds(batch, self._model.herald_detectors)
        if self.has_offset:
            batch ^= self.final.offset[: batch.shape[1]].astype(np.int16)

        def run_slice(kernel: RelayKernel, share: slice) -> None:
            kernel.abandoned = abandoned
            for start in range(share.start, share.stop, most_shots):
                try:
                    work(kernel, slice(start, min(start + most_shots, share.stop)))
                except UnexplainedShotError as error:
                    raise error.after(start) from None

        self._kernels.run(self.new_kernel, run_slice, len(batch), threads, len(batch), abandoned)


def _require_room(stages: list[Tables]) -> None:
    needed = sum(tables.memory_bytes for tables in stages)
    if needed > (memory := physical_memory_bytes()):
        raise LimitError(
            f"relay would need {needed / 1e9:.3g} GB of memory for this model, and this machine "
            f"has {memory / 1e9:.3g} GB.",
            "Lower the dimension or the rounds.",
        )
    if not all(tables.most_message >= 100 for tables in stages):
        raise LimitError(
            f"relay takes faults that light up to {MOST_MESSAGES // 100} detectors each.",
            "Choose detectors that make the model sparse.",
        )
