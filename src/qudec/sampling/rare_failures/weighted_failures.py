"""What one run finds, by either method."""

from typing import NamedTuple

import numpy as np

from qudec.sampling.rare_failures.population import Population
from qudec.support.algebra.ragged import Floats


class WeightedFailures(NamedTuple):
    """A run's estimate of the failure rate, and the failing shots behind it.

    A *lineage* is a failure that the run began with, together with all that descends from it.
    """

    rate: float
    by_lineage: Floats  # in proportion to what each added to the rate
    lightest: Population  # some of the failures with the fewest faults
    visited: Population  # failures that, with their weights, are typical of all
    weights: Floats

    @classmethod
    def of_equals(cls, rate: float, failing: Population) -> "WeightedFailures":
        """From independent failures, which all have one weight."""
        return cls(rate, np.ones(len(failing)), failing, failing, np.ones(len(failing)))

    @property
    def lineages(self) -> float:
        """The effective number of lineages, by Kish's formula. A run's error goes as 1/√ of it.

        >>> WeightedFailures(1e-9, np.array([3.0, 0, 3]), None, None, None).lineages
        2.0
        """
        total = self.by_lineage.sum()
        return float(1 / np.sum((self.by_lineage / total) ** 2)) if total else 0.0
