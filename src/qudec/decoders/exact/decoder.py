"""Maximum-likelihood decoding of any error model, by one sweep over its faults."""

from collections.abc import Callable
from functools import cached_property
from threading import Event

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qudec.decoders.base import ModelDecoder
from qudec.decoders.exact._sweep import SweepKernel
from qudec.decoders.exact._table import SHOTS
from qudec.decoders.exact.limits import plan_sweep, planned_bytes
from qudec.decoders.exact.table import TablePlan
from qudec.decoders.priors import Columns, Priors, PriorsLike
from qudec.decoders.takes import Takes
from qudec.decoders.threads import SLICE_VALUES, KernelPool
from qudec.models.model import ErrorModel, as_model
from qudec.models.setting import Setting
from qudec.support.algebra.spans import Row, echelon, remainder
from qudec.support.checks import whole_number
from qudec.support.errors import UnexplainedShotError

TIE = 1e-9  # classes this close are equally likely, whichever way they were rounded

Taker = Callable[[slice, NDArray[np.float64]], None]  # of some shots' class probabilities


class Exact(ModelDecoder):
    """Sums the probability of every error with the syndrome, class by class.

    Time and memory grow as d to the power of the model's width. Each method takes `detectors` of
    shape (shots, num_detectors) and `priors` as `Auto` does, and gives the same result at any
    number of `threads`.

    Args:
        model: An ErrorModel.
        states: Keep only so many of the likeliest patterns. The results are then estimates, unless
            `is_exact`. None keeps all.

    >>> from qudec import IndependentNoise, RotatedCode, error_model
    >>> decoder = Exact(error_model(RotatedCode(size=3, dimension=3), IndependentNoise(p=0.1)))
    >>> decoder.class_probabilities([[0, 0, 0, 0], [1, 0, 0, 0]]).round(3).tolist()
    [[0.997, 0.001, 0.001], [0.076, 0.009, 0.915]]
    """

    revision = 1
    takes = Takes(tables=True, heralds=True)

    def __init__(self, model: ErrorModel, states: int | None = None) -> None:
        super().__init__(model)
        self.states = None if states is None else whole_number("states", states, 1)
        self._plain = self._latest = _Sweeper(model, self.states, Columns())
        self.is_exact = isinstance(self._plain.plan, TablePlan)
        self.num_classes = self._plain.num_classes

    @classmethod
    def model_memory_bytes(cls, setting: Setting) -> int:
        return planned_bytes(setting)

    def class_probabilities(
        self, detectors: ArrayLike, *, priors: PriorsLike | None = None, threads: int = 1
    ) -> NDArray[np.float64]:
        """Each class's probability given the detectors: shape (shots, d ** num_observables).

        A class's index has the observables as its digits in base d, the first the highest.
        """
        batch = self.model.checked_detectors(detectors)
        probabilities = np.empty((len(batch), self.num_classes))
        self._sweep(batch, probabilities.__setitem__, priors, threads)
        return probabilities

    def predict_batch(
        self, detectors: ArrayLike, *, priors: PriorsLike | None = None, threads: int = 1
    ) -> NDArray[np.int32]:
        """The likeliest class, or the first of equals: shape (shots, num_observables)."""
        batch = self.model.checked_detectors(detectors)
        d, count = self.model.dimension, self.model.num_observables
        predictions = np.empty((len(batch), count), dtype=np.int32)

        def predict(shots: slice, probabilities: NDArray[np.float64]) -> None:
            is_best = probabilities >= (1 - TIE) * probabilities.max(axis=1, keepdims=True)
            predictions[shots] = is_best.argmax(axis=1)[:, None] // d ** np.arange(count)[::-1] % d

        self._sweep(batch, predict, priors, threads)
        return predictions

    def entropies(
        self, detectors: ArrayLike, *, priors: PriorsLike | None = None, threads: int = 1
    ) -> NDArray[np.float64]:
        """The entropy of each shot's class, in units of log(number of classes): shape (shots,)."""
        batch = self.model.checked_detectors(detectors)
        entropies = np.empty(len(batch))

        def measure(shots: slice, probabilities: NDArray[np.float64]) -> None:
            logs = np.log(np.where(probabilities > 0, probabilities, 1))
            nats = np.abs((probabilities * logs).sum(axis=1))
            entropies[shots] = np.minimum(nats / np.log(max(self.num_classes, 2)), 1)

        self._sweep(batch, measure, priors, threads)
        return entropies

    def _sweep(
        self, batch: NDArray[np.int16], take: Taker, priors: PriorsLike | None, threads: int
    ) -> None:
        given = Priors.of(priors, batch, self.model.dimension)
        sweeper = self._latest if given.columns.faults else self._plain
        if sweeper.columns != given.columns:
            sweeper = self._latest = _Sweeper(self.model, self.states, given.columns)
        sweeper.run(batch, take, given, threads)


class _Sweeper:
    """The plan and the kernels for a model, and for one list of faults with priors."""

    def __init__(self, model: ErrorModel, states: int | None, columns: Columns) -> None:
        self.model, self.columns = model, columns
        if columns.faults:
            self.model = as_model(columns.nominal(model))
        self.plan = plan_sweep(self.model, states, columns.by_value)
        self.num_classes: int = model.dimension**model.num_observables
        self._kernels: KernelPool[SweepKernel] = KernelPool()

    def run(self, batch: NDArray[np.int16], take: Taker, priors: Priors, threads: int) -> None:
        """Hand the class probabilities to `take`, some shots at a time."""
        most = max(SHOTS, SLICE_VALUES // (self.num_classes + len(self.plan.varying.places)))
        abandoned = Event()

        def heed() -> None:
            if abandoned.is_set():
                raise InterruptedError

        def work(kernel: SweepKernel, share: slice) -> None:
            for first in range(share.start, share.stop, most):
                shots = slice(first, min(first + most, share.stop))
                weights = np.empty((shots.stop - first, self.num_classes))
                varying = np.empty((len(weights), 0))
                if self.columns.faults:
                    varying = self.plan.varying.of_shots(priors.checked(shots))
                doubtful = kernel.weigh_classes(batch[shots], varying, weights, heed)
                totals = weights.sum(axis=1, keepdims=True)
                unexplained = np.flatnonzero(totals == 0).tolist()
                unexplained += [shot for shot in doubtful if not self._spans(batch[first + shot])]
                if unexplained:
                    raise UnexplainedShotError(
                        first + unexplained[0],
                        "it cannot occur. Check that its detectors come from this model, and that "
                        "the model has no probability of 0 or 1 that rules them out.",
                    )
                take(shots, weights / totals)

        self._kernels.run(self.plan.new_kernel, work, len(batch), threads, SHOTS, abandoned)

    def _spans(self, detectors: NDArray[np.int16]) -> bool:
        events = {int(detector): int(detectors[detector]) for detector in np.flatnonzero(detectors)}
        return not remainder(events, self._detector_basis, self.model.dimension)

    @cached_property
    def _detector_basis(self) -> dict[int, Row]:
        rows = (
            {target: value for target, value in row.items() if target < self.model.num_detectors}
            for q, generators in self.model.faults()
            for row in generators
            if q
        )
        return echelon(rows, self.model.dimension)
