"""How large a model from outside may be. Each reader refuses before it takes the memory."""

from qudec.models.codes.base import MAX_DIMENSION
from qudec.support.checks import whole_number

MAX_TEXT_BYTES = 2**29
MAX_DETECTORS = 5_000_000
MAX_OBSERVABLES = 10_000
MAX_FAULTS = 10_000_000
MAX_ENTRIES = 50_000_000
MAX_NESTING = 32
MAX_CIRCUIT_TARGETS = 10**11  # of a circuit that is only read and written
MAX_CIRCUIT_STEPS = 2**27  # of one that is analysed or sampled
MAX_SAMPLED_CHANNELS = 3_000_000  # of one whose raw records are sampled
MAX_PARTS = 127
MAX_COORDINATES = 64  # of a detector


def check_limit(what: str, count: int, limit: int) -> None:
    if count > limit:
        raise ValueError(f"the model has {count:,} {what} or more, and the limit is {limit:,}.")


def check_counts(num_detectors: int, num_observables: int) -> None:
    check_limit("detectors", num_detectors, MAX_DETECTORS)
    check_limit("observables", num_observables, MAX_OBSERVABLES)


def checked_dimension(dimension: object) -> int:
    return whole_number("dimension", dimension, 2, MAX_DIMENSION)
