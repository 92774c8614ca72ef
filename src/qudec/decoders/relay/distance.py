"""Searches a model for its lightest logical error."""

from dataclasses import dataclass, field

from qudec.decoders.relay.tuning import TRIALS
from qudec.models.circuits.circuit import Circuit
from qudec.models.model import ErrorModel, as_error_model
from qudec.support.checks import whole_number


@dataclass(frozen=True)
class DistanceBound:
    """The model's distance is at most `faults`: so many change an observable and fire nothing.

    `error` lists them as `Decoder.explain` does: each fault's number, and its generators' values.
    """

    faults: int
    error: tuple[tuple[int, tuple[int, ...]], ...] = field(default=(), compare=False, repr=False)

    def __int__(self) -> int:
        return self.faults

    def __str__(self) -> str:
        return f"at most {self.faults} faults (an upper bound)"


def lightest_logical_error(
    model: ErrorModel | Circuit, trials: int = TRIALS
) -> DistanceBound | None:
    """Search for the fewest faults that change an observable without a detection event.

    Each trial starts from one fault that flips an observable, and lets relay explain that fault's
    detectors by others that leave the observable as it is.

    Args:
        model: An ErrorModel or a Circuit, at a prime dimension.
        trials: The most faults to start from.

    Returns:
        An upper bound on the distance, whose `faults` is the number and whose `error` lists them;
        None if none was found.

    >>> from qudec import IndependentNoise, RotatedCode, error_model
    >>> print(lightest_logical_error(error_model(RotatedCode(5, 3), IndependentNoise(0.1))))
    at most 5 faults (an upper bound)
    """
    from qudec.decoders.relay.search import fewest_faults  # it imports SciPy, which is slow

    error = fewest_faults(as_error_model(model), whole_number("trials", trials, 1, 10**6))
    return None if error is None else DistanceBound(len(error), tuple(error))
