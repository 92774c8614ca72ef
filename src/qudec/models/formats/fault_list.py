"""Gather faults one at a time, for the readers of sdim's text and objects."""

from array import array
from collections.abc import Iterable, Mapping

import numpy as np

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

    def __len__(self) -> int:
        return len(self._places)

    def add(
        self, place: int, probability: float, generators: Iterable[Mapping[int, int]], modulus: int
    ) -> None:
        """Add a fault, less whatever in it is zero."""
        for generator in generators:
            for target, coefficient in generator.items():
                if coefficient % modulus:
                    self._targets.append(target)
                    self._coefficients.append(coefficient % modulus)
            if len(self._targets) > self._generator_starts[-1]:
                self._generator_starts.append(len(self._targets))
                check_limit("targets", len(self._targets), limits.MAX_ENTRIES)
        if len(self._generator_starts) - 1 > self._fault_starts[-1]:
            self._fault_starts.append(len(self._generator_starts) - 1)
            self._probabilities.append(probability)
            self._places.append(place)
            check_limit("faults", len(self._places), limits.MAX_FAULTS)

    def model(
        self, dimension: int, num_detectors: int, num_observables: int, place_word: str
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
        )
