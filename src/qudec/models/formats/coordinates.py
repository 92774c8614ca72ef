"""Gathers the coordinates of a model's detectors, as stim's text declares and shifts them."""

import re
from array import array
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qudec.models.formats import limits
from qudec.models.formats.words import DECIMAL, quoted

NUMBERS = re.compile(rf"\s*+(?:{DECIMAL}\s*+(?:,\s*+{DECIMAL}\s*+)*+)?+")

Coordinates = NDArray[np.float64]  # a row for each detector, filled up with NaN


class Mark(NamedTuple):
    """The state at the start of a `repeat`."""

    entries: int
    offsets: list[float]


class CoordinateList:
    """An *entry* is one coordinate of one detector. Of two declarations, the first holds."""

    def __init__(self) -> None:
        self._detectors, self._axes, self._values = array("q"), array("q"), array("d")
        self._offsets = [0.0] * limits.MAX_COORDINATES

    def declare(self, detector: int, text: str | None) -> None:
        for axis, value in enumerate(_numbers(text)):
            self._detectors.append(detector)
            self._axes.append(axis)
            self._values.append(value + self._offsets[axis])

    def shift(self, text: str | None) -> None:
        for axis, value in enumerate(_numbers(text)):
            self._offsets[axis] += value

    def mark(self) -> Mark:
        return Mark(len(self._values), self._offsets.copy())

    def repeat(self, start: Mark, count: int, detector_step: int) -> None:
        """Have what came since `start` occur `count` times."""
        pairs = list(zip(start.offsets, self._offsets, strict=True))
        self._offsets = [before + (after - before) * count for before, after in pairs]
        columns: list[array[Any]] = [self._detectors, self._axes, self._values]
        detectors, axes, values = (np.asarray(each[start.entries :]) for each in columns)
        copies = count if detector_step and len(values) else min(count, 1)
        limits.check_limit("coordinates", start.entries + copies * len(values), limits.MAX_ENTRIES)
        turns = np.arange(copies)[:, np.newaxis]
        steps = np.array([after - before for before, after in pairs])[axes]
        moved = detectors + turns * detector_step, axes + 0 * turns, values + turns * steps
        for column, copied in zip(columns, moved, strict=True):
            del column[start.entries :]
            column.frombytes(copied.tobytes())

    def table(self, num_detectors: int) -> Coordinates | None:
        if not self._values:
            return None
        detectors, axes, values = map(np.asarray, (self._detectors, self._axes, self._values))
        width = int(axes.max()) + 1
        limits.check_limit("coordinates", num_detectors * width, limits.MAX_ENTRIES)
        if not np.isfinite(values).all():
            raise ValueError("a detector has an infinite coordinate. Keep them under 1e308.")
        declaration = np.cumsum(axes == 0)
        _, first, own = np.unique(detectors, return_index=True, return_inverse=True)
        kept = declaration == declaration[first][own]
        found = np.full((num_detectors, width), np.nan)
        found[detectors[kept], axes[kept]] = values[kept]
        found.flags.writeable = False
        return found


def written(coordinates: Coordinates | None) -> Iterator[tuple[int, str]]:
    """Each detector that has coordinates, and those as text.

    >>> list(written(np.array([[np.nan, np.nan], [1, 0.5]])))
    [(1, '(1, 0.5)')]
    """
    for detector, row in enumerate([] if coordinates is None else coordinates):
        if values := row[~np.isnan(row)].tolist():
            yield detector, f"({', '.join(repr(value).removesuffix('.0') for value in values)})"


def _numbers(text: str | None) -> list[float]:
    if not text or text.isspace():
        return []
    if not NUMBERS.fullmatch(text):
        raise ValueError(f"coordinates are numbers between commas; got {quoted(text)}.")
    limits.check_limit("coordinates on a line", text.count(",") + 1, limits.MAX_COORDINATES)
    return list(map(float, text.split(",")))
