"""Decodes every shot quickly, on the observables' sectors, and then the doubtful ones with care."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qudec.decoders.guessing import PLAIN, FirstGuess, Use
from qudec.decoders.relay import tuning
from qudec.decoders.relay._kernel import RelayKernel, RelayStage
from qudec.decoders.relay.sectors import target_groups
from qudec.decoders.relay.tables import MOST_MESSAGES, WEIGHT_UNIT, RelayTables
from qudec.decoders.threads import SLICE_VALUES
from qudec.decoders.trellis.tuning import MOST_LETTERS
from qudec.models.faults import Faults
from qudec.models.lines import MAX_LINE_ENTRIES, Lines, line_entries
from qudec.support.errors import LimitError
from qudec.support.native.machine import physical_memory_bytes
from qudec.support.native.vectors import instruction_set

MOST_DETECTOR_WORK = 2_000_000  # d² times the lines on a mean detector, for each iteration


class Stages(FirstGuess):
    """The `first` stage looks for doubt. The `final` one has every detector, for the trellis."""

    def __init__(
        self, model: Faults, effort: float, use: Use = PLAIN, corrects: bool = False
    ) -> None:
        """With `corrects` it gives corrections, from the final stage alone and no trellis."""
        super().__init__(model, effort, use)
        model, d, count = self.centred, model.dimension, model.num_detectors
        is_check = ~np.isin(np.arange(count), model.herald_detectors)
        self.first: RelayTables | None = None
        groups = None
        if count and not corrects and model.num_columns is None:
            groups, is_needed = target_groups(model)
            is_needed |= use.commits  # a window passes on what is left in every sector
            sectors = np.where(is_needed, groups, -1)
            if len(np.unique(sectors[:count][is_check])) > 1:
                self.first = RelayTables.of(
                    Lines.of(model, sectors), d, is_check & is_needed[:count]
                )
        sector_entries = self.first.detectors.nnz if self.first else np.inf
        most = tuning.MOST_WHOLE_ENTRIES * sector_entries
        most = min(most, MAX_LINE_ENTRIES, MOST_DETECTOR_WORK * count / d**2)
        is_whole = not self.first or line_entries(model) <= most
        self._lines = Lines.of(model, None if is_whole else groups)
        self.final = RelayTables.of(self._lines, d, is_check)
        least = tuning.LEAST_WHOLE_ENTRIES * sector_entries
        if is_whole and self.final.detectors.nnz < least:
            self.first = None if corrects else self.final
        stages = [tables for tables in (self.first, self.final) if tables]
        _require_room(stages)
        for tables in stages:
            if tables.varying:
                self.compare_priors(tables.varying, np.exp(-WEIGHT_UNIT * tables.weights.max(1)))
        if corrects:
            self.most_shots = min(self.most_shots, 32 + SLICE_VALUES // (len(self.final.lines) + 1))
        else:
            self.set_up_trellis()
        leans_on_trellis = (
            self.trellis_tables and d <= MOST_LETTERS and self.first is not self.final
        )
        self._is_thorough = corrects or (effort > 0 and not leans_on_trellis)

    def new_kernel(self) -> RelayKernel:
        def stage(tables: RelayTables, schedule: tuning.LegPlan) -> RelayStage:
            return RelayStage(tables, schedule.with_effort(self.effort), instruction_set())

        first = stage(self.first, tuning.FIRST) if self.first else None
        final = stage(self.final, tuning.THOROUGH if self._is_thorough else tuning.FINAL)
        return RelayKernel(first, final, self.new_trellis(), self.model.num_observables)

    def solve(self, syndromes: ArrayLike, threads: int) -> NDArray[np.int32]:
        """The value of each fault's only generator. The stages must be those that correct."""
        lines, kept, batch = self._lines, self.final.lines, self.readable(syndromes)
        by_fault = np.tile(self.usual.astype(np.int32), (len(batch), 1))

        def solve_slice(kernel: RelayKernel, rows: NDArray[Any], shots: slice) -> bool:
            found = np.zeros((len(rows), len(kept)), dtype=np.int32)
            is_read = kernel.solve_into(rows, found)
            by_fault[shots, lines.faults[kept]] += found * lines.scales[kept].astype(np.int32)
            by_fault[shots] %= self.model.dimension
            return is_read

        self.run(solve_slice, batch, threads)
        return by_fault


def _require_room(stages: list[RelayTables]) -> None:
    needed = sum(tables.memory_bytes for tables in stages)
    if needed > (memory := physical_memory_bytes()):
        raise LimitError(
            f"relay would need {needed / 1e9:.3g} GB of memory for this model, and this machine "
            f"has {memory / 1e9:.3g} GB.",
            "Lower the dimension or the rounds.",
        )
    final = stages[-1]
    work = final.dimension**2 * final.detectors.nnz / max(len(final.is_decoded), 1)
    if work > MOST_DETECTOR_WORK:
        raise LimitError(
            "relay would take too long for a shot of this model. It costs d² for each error on a "
            f"detector, which is limited to {MOST_DETECTOR_WORK:,} in all; got {work:,.0f}.",
            "Lower the dimension; a graphlike model can use belief-cluster.",
        )
    if not all(tables.most_message >= 100 for tables in stages):
        raise LimitError(
            f"relay takes faults that fire up to {MOST_MESSAGES // 100} detectors each.",
            "Choose detectors that make the model sparse.",
        )
