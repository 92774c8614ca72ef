"""Gather faults one at a time, for the readers of texts and objects."""

from array import array
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qudec.models.codes.base import ABSENT
from qudec.models.fault_tables import Table, marginal, require_room_for_tables
from qudec.models.faults import Faults
from qudec.models.formats import limits
from qudec.models.formats.limits import check_limit


class FaultList:
    def __init__(self) -> None:
        self._probabilities = array("d")
        self._places = array("q")
        self._fault_starts = array("q", [0])
        self._generator_starts = array("q", [0])
        self._targets = array("i")
        self._coefficients = array("i")
        self._table_of = array("i")
        self._heralds = array("i")
        self._tables: list[Table] = []
        self._numbers: dict[object, int] = {}
        self._entries = 0  # of all tables

    def __len__(self) -> int:
        return len(self._places)

    def add(
        self,
        place: int,
        probability: float,
        generators: Sequence[Mapping[int, int]],
        modulus: int,
        table: Table | None = None,
        herald: int | None = None,
    ) -> None:
        """Add a fault, less whatever in it is zero."""
        if table is not None and table.ndim != len(generators):
            raise ValueError(
                f"this fault has {len(generators)} generators, but its table is for {table.ndim}."
            )
        kept = []
        for axis, generator in enumerate(generators):
            for target, coefficient in generator.items():
                if coefficient % modulus:
                    self._targets.append(target)
                    self._coefficients.append(coefficient % modulus)
            if len(self._targets) > self._generator_starts[-1]:
                kept.append(axis)
                self._generator_starts.append(len(self._targets))
                check_limit("targets", len(self._targets), limits.MAX_ENTRIES)
        if kept or herald is not None:
            self._fault_starts.append(len(self._generator_starts) - 1)
            self._probabilities.append(probability)
            self._places.append(place)
            self._table_of.append(self._number(table, kept))
            self._heralds.append(ABSENT if herald is None else herald)
            check_limit("faults", len(self._places), limits.MAX_FAULTS)

    def _number(self, table: Table | None, axes: list[int]) -> int:
        """Of the table as these generators see it."""
        if table is None or not axes:
            return ABSENT
        key = table.tobytes(), *axes
        if key not in self._numbers:
            self._numbers[key] = len(self._tables)
            self._tables.append(marginal(table, axes))
            self._entries += table.size
            require_room_for_tables(self._entries)
        return self._numbers[key]

    def model(
        self,
        dimension: int,
        num_detectors: int,
        num_observables: int,
        place_word: str,
        misses: NDArray[Any] | None = None,
    ) -> Faults:
        return Faults(
            dimension,
            num_detectors,
            num_observables,
            np.asarray(self._probabilities),
            np.asarray(self._fault_starts),
            np.asarray(self._generator_starts),
            np.asarray(self._targets),
            np.asarray(self._coefficients),
            places=np.asarray(self._places),
            place_word=place_word,
            tables=self._tables,
            table_of=np.asarray(self._table_of),
            heralds=np.asarray(self._heralds),
            misses=misses,
        )


def joined(first: Faults, others: Faults) -> Faults:
    """The faults of two lists on the same targets. Only the first has parts and coordinates."""

    def both(name: str) -> NDArray[Any]:
        return np.append(getattr(first, name), getattr(others, name))

    def starts(name: str) -> NDArray[Any]:
        own = getattr(first, name)
        return np.append(own, own[-1] + getattr(others, name)[1:])

    later_tables = others.table_of + len(first.tables) * (others.table_of != ABSENT)
    whole = Faults(
        first.dimension,
        first.num_detectors,
        first.num_observables,
        both("probabilities"),
        starts("fault_starts"),
        starts("generator_starts"),
        both("targets"),
        both("coefficients"),
        parts=None if first.parts is None else np.append(first.parts, 0 * others.targets),
        places=both("places"),
        place_word=first.place_word,
        tables=first.tables + others.tables,
        table_of=np.append(first.table_of, later_tables),
        heralds=both("heralds"),
        misses=first.misses + others.misses,
    )
    whole.coordinates = first.coordinates
    return whole
