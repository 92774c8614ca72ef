"""Decodes detectors as they arrive."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qudec.decoders.adapter import Adapter, checked_window
from qudec.decoders.registry import decoder_class
from qudec.decoders.threads import MAX_THREADS
from qudec.decoders.window.progress import Progress
from qudec.models.circuits.circuit import Circuit
from qudec.models.formats.objects import is_a
from qudec.models.model import ErrorModel, as_error_model
from qudec.support.checks import qudit_values, whole_number


class Stream:
    """Decodes a run of any length in windows, as its detectors arrive.

    The predictions are those of `make_decoder` with the same `window`. A REPEAT block is not
    unrolled, so neither the set-up nor the memory grows with its count.

    Args:
        circuit: A Circuit, a stim.Circuit or an ErrorModel. A detector's last coordinate is time.
        decoder: The decoder's name, as `make_decoder` takes it.
        window: The number of rounds in a window, of which half are committed.
        threads: How many share the shots that run side by side.
        **options: The decoder's own.

    >>> from qudec import CircuitNoise, RotatedCode, memory_circuit
    >>> circuit = memory_circuit(RotatedCode(3, 3), CircuitNoise(0.001, rounds=100))
    >>> stream = Stream(circuit, "auto", window=6)
    >>> for _ in range(100):
    ...     stream.feed([0] * 8)
    >>> stream.finish().tolist()
    [0]
    """

    def __init__(
        self,
        circuit: Circuit | ErrorModel,
        decoder: str = "auto",
        *,
        window: int,
        threads: int = 1,
        **options: Any,
    ) -> None:
        from qudec.decoders.window.repeating import RepeatingPlan  # it imports SciPy, which is slow

        source = Circuit.from_stim(circuit) if is_a(circuit, "stim", "Circuit") else circuit
        source = source if isinstance(source, Circuit) else as_error_model(source)
        self.num_detectors, self.num_observables = source.num_detectors, source.num_observables
        self.dimension = source.dimension
        self._threads = whole_number("threads", threads, 1, MAX_THREADS)
        adapter = Adapter(decoder, decoder_class(decoder))
        adapter.check_option_names(options)
        build = partial(adapter.build_for_model, options=options)
        self._plan = RepeatingPlan(source, checked_window(window), build)
        self._progress: Progress | None = None
        self._arrived, self._rows = 0, tuple[int, ...]()

    def feed(self, detectors: ArrayLike) -> None:
        """Take the next detectors, and decode each window that they complete.

        Args:
            detectors: Values 0 … d−1, of shape (width,) for one shot, or (shots, width) for shots
                side by side. The width may change from piece to piece.
        """
        piece = np.asarray(detectors)
        if piece.ndim not in (1, 2) or (self._progress and piece.shape[:-1] != self._rows):
            raise ValueError(
                "detectors must have shape (width,) or (shots, width), with the same shots in "
                f"every piece of a run; got {piece.shape}."
            )
        if self._arrived + (width := piece.shape[-1]) > self.num_detectors:
            raise ValueError(
                f"The run has {self.num_detectors:,} detectors, but this piece would bring them to "
                f"{self._arrived + width:,}. Call finish before the next run, and feed no "
                "observables."
            )
        piece = piece if piece.size else piece.astype(np.int16)  # NumPy reads [] as floats
        columns = np.atleast_2d(qudit_values("detectors", piece, width, self.dimension))
        if self._progress is None:
            self._rows, shape = piece.shape[:-1], (len(columns), self.num_observables)
            self._progress = Progress(iter(self._plan), shape, self.dimension, None, self._threads)
        try:
            self._progress.add(columns)
        except BaseException:  # half a piece is decoded, so the run cannot go on
            self._progress, self._arrived = None, 0
            raise
        self._arrived += width

    def finish(self) -> NDArray[np.int32]:
        """End the run. The stream is then ready for another.

        Returns:
            The predicted observables, of shape (num_observables,) or (shots, num_observables).
        """
        if self._progress is None or self._arrived < self.num_detectors:
            raise ValueError(
                f"The run has {self.num_detectors:,} detectors, but only {self._arrived:,} have "
                "arrived. Feed the rest, and then call finish."
            )
        predictions, self._progress, self._arrived = self._progress.predictions, None, 0
        return predictions.reshape(*self._rows, self.num_observables)
