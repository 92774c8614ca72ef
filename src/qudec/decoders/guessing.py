"""What belief-cluster and relay share: each makes a first guess, and the trellis settles doubts."""

from collections.abc import Callable
from contextlib import suppress
from threading import Event
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qudec.decoders._model_kernel import ModelKernel
from qudec.decoders.priors import NO_PRIORS, Columns, Priors, ValueCentring
from qudec.decoders.threads import SLICE_VALUES, KernelPool
from qudec.decoders.trellis._trellis import Trellis
from qudec.decoders.trellis.shapes import TooLargeError
from qudec.decoders.trellis.tables import TrellisTables
from qudec.decoders.trellis.tuning import Budget
from qudec.models.centring import centred
from qudec.models.faults import Faults
from qudec.models.heralds import given_heralds
from qudec.models.varying import Varying
from qudec.support.algebra.ragged import Floats, Integers
from qudec.support.errors import UnexplainedShotError
from qudec.support.native.vectors import instruction_set

# The kernels read values as unsigned, so a negative int8 could pass for a value below d.
READABLE_TYPES = frozenset(map(np.dtype, ["?", "u1", "u2", "u4", "u8", "i2", "i4", "i8"]))


class Use(NamedTuple):
    """What a first guess is set up for, beside its model."""

    columns: Columns = Columns()
    commits: bool = False


PLAIN = Use()

# It takes a kernel, some rows and their place in the batch, and returns False at a wrong value.
Work = Callable[[Any, NDArray[Any], slice], bool]


class FirstGuess:
    """The tables of one model, which all threads share. Kernels see its `centred` faults."""

    lost_share = Budget.lost_share

    def __init__(self, model: Faults, effort: float, use: Use) -> None:
        self.model, self.effort, self.use = model, effort, use
        nominal = use.columns.nominal(model)
        seen = given_heralds(nominal)
        if use.columns.faults:
            seen.triggers = np.append(nominal.triggers, seen.heralds[model.num_faults :])
        self._exact, self.usual, self._offset = centred(seen)
        self.centred = use.columns.with_floors(self._exact, model)
        self.has_offset = bool(self._offset.any())
        self._centring = ValueCentring(model, use.columns) if use.columns.by_value else None
        self._telling_chances = np.full(len(use.columns.faults), np.inf)
        self.trellis_tables: TrellisTables | None = None
        self._kernels: KernelPool[Any] = KernelPool()
        # A slice is seldom copied, and a long one keeps the lanes of the later stages full.
        values = model.num_detectors + len(use.columns.faults) * model.dimension
        self.most_shots = 32 + 4 * SLICE_VALUES // (values + 1)

    def compare_priors(self, varying: Varying, fixed_odds: Floats) -> None:
        """Note the odds of a stage's places, to which a prior must add as much to be heeded."""
        own = varying.telling_chances(fixed_odds, len(self._telling_chances))
        self._telling_chances = np.minimum(self._telling_chances, own)

    def set_up_trellis(self) -> None:
        """Call this last, since the first guess may refuse the model."""
        if self.effort and self.model.num_observables:
            with suppress(TooLargeError):
                self.trellis_tables = TrellisTables(self._exact)

    def new_trellis(self) -> Trellis | None:
        if self.trellis_tables is None:
            return None
        budget = Budget.at(self.effort, self.model.dimension, self.lost_share)
        return Trellis(self.trellis_tables, budget, instruction_set(), self.use.commits)

    def new_kernel(self) -> ModelKernel:
        raise NotImplementedError

    def _new_kernel_with_priors(self) -> ModelKernel:
        kernel, columns = self.new_kernel(), self.use.columns
        if columns.faults:
            width = self.model.dimension if columns.by_value else 1
            kernel.expect_priors(self._telling_chances, width)
        return kernel

    def require_explained(self, rows: NDArray[Any]) -> None:
        """Refuse a shot that the kernels would not. They see these rows, less the offset."""
        if self.model.dimension == 2 or not self.model.has_heralds:
            return
        heralds = self.model.herald_detectors
        for shot, index in np.argwhere(rows[:, heralds] > 1)[:1].tolist():
            raise UnexplainedShotError(
                shot,
                f"D{heralds[index]} is a herald, so it reads 0 or 1, but it is "
                f"{rows[shot, heralds[index]]}. Check that the shots come from this model.",
            )

    def predict(
        self,
        detectors: ArrayLike,
        threads: int,
        with_gaps: bool = False,
        priors: Priors = NO_PRIORS,
    ) -> tuple[NDArray[np.int32], NDArray[np.float64]]:
        """The predictions, and the gaps if they are asked for."""
        batch, count = self.readable(detectors), self.model.num_detectors
        predictions = np.empty((len(batch), self.model.num_observables), dtype=np.int32)
        gaps = np.empty(len(batch) if with_gaps else 0)

        def predict_slice(kernel: ModelKernel, rows: NDArray[Any], shots: slice) -> bool:
            own = predictions[shots], gaps[shots] if with_gaps else None
            if priors.chances is None:
                return kernel.predict_into(rows, *own)
            is_read, likeliest = self._with_priors(
                lambda rows, chances: kernel.predict_into(rows, *own, chances), rows, priors, shots
            )
            if self._centring and likeliest is not None:
                shifts = likeliest @ self._centring.generators[:, count:]
                predictions[shots] = (predictions[shots] + shifts) % self.model.dimension
            return is_read

        self.run(predict_slice, batch, threads)
        if self.has_offset:
            predictions += self._offset[count:]
            predictions %= self.model.dimension
        return predictions, gaps

    def committed(
        self, detectors: ArrayLike, is_early: NDArray[np.bool_], threads: int, priors: Priors
    ) -> NDArray[np.int32]:
        """As `Decoder.committed`."""
        batch, d = self.readable(detectors), self.model.dimension
        sums = np.empty((len(batch), len(self._offset)), dtype=np.int32)
        early = np.append(is_early, np.zeros(self.model.num_observables + 1, bool)).view(np.uint8)

        def early_sums(values: Integers, generators: Any) -> Integers:
            return np.asarray(values * (generators @ early[:-1].astype(int) > 0) @ generators)

        def commit_slice(kernel: ModelKernel, rows: NDArray[Any], shots: slice) -> bool:
            is_read, likeliest = self._with_priors(
                lambda rows, chances: kernel.commit_into(rows, early, sums[shots], chances),
                *(rows, priors, shots),
            )
            if self._centring and likeliest is not None:
                sums[shots] = (sums[shots] + early_sums(likeliest, self._centring.generators)) % d
            return is_read

        self.run(commit_slice, batch, threads)
        if self.has_offset:
            sums[:] = (sums + early_sums(self.usual, self._exact.generator_matrix())) % d
        return sums

    def _with_priors(
        self,
        decode: Callable[[NDArray[Any], Floats | None], bool],
        rows: NDArray[Any],
        priors: Priors,
        shots: slice,
    ) -> tuple[bool, Integers | None]:
        """Whether `decode` took the rows; and the likeliest values, if it saw them centred."""
        centring, count = self._centring, self.model.num_detectors
        if not (centring and centring.is_always_needed) and decode(rows, priors.raw(shots)):
            return True, None
        if priors.chances is None:
            return False, None
        rows, chances = self.model.checked_detectors(rows), priors.checked(shots)
        assert centring  # or one of those two would have found what the kernel refused
        chances, likeliest = centring.centred(chances)
        rows = (rows - likeliest @ centring.generators[:, :count]) % self.model.dimension
        return decode(np.ascontiguousarray(rows), chances), likeliest

    def readable(self, detectors: ArrayLike) -> NDArray[Any]:
        """The kernels check the values as they read them; what they cannot read is checked here."""
        batch, count = np.asarray(detectors), self.model.num_detectors
        if self.has_offset:
            shifted = self.model.checked_detectors(batch) - self._offset[:count]
            return np.asarray(shifted % self.model.dimension)
        if batch.dtype in READABLE_TYPES and batch.shape[1:] == (count,) and batch.flags.aligned:
            return batch
        return self.model.checked_detectors(batch)

    def run(self, work: Work, batch: NDArray[Any], threads: int) -> None:
        """Do the `work` on slices of a `readable` batch. The kernels hear Ctrl-C by themselves."""
        if type(threads) is int and threads == 1:  # with nothing to share, a call costs far less
            kernel = self._kernels.take(self._new_kernel_with_priors)
            kernel.abandoned = None
            self._run_share(work, batch, kernel, 0, len(batch))
            self._kernels.give_back(kernel)
            return
        abandoned = Event()

        def run_share(kernel: ModelKernel, share: slice) -> None:
            kernel.abandoned = abandoned
            self._run_share(work, batch, kernel, share.start, share.stop)

        shots = len(batch)
        self._kernels.run(self._new_kernel_with_priors, run_share, shots, threads, shots, abandoned)

    def _run_share(
        self, work: Work, batch: NDArray[Any], kernel: ModelKernel, start: int, stop: int
    ) -> None:
        while start < stop:
            shots = slice(start, min(start + self.most_shots, stop))
            rows = np.ascontiguousarray(batch[shots])
            try:
                if not work(kernel, rows, shots):
                    self.model.checked_detectors(rows)
                self.require_explained(rows)
            except UnexplainedShotError as error:
                raise error.after(start) from None
            start = shots.stop
