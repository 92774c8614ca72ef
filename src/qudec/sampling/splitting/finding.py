"""What one run finds, by either method."""

from typing import NamedTuple

import numpy as np

from qudec.sampling.splitting.firing import Floats
from qudec.sampling.splitting.population import Population


class Finding(NamedTuple):
    """A *lineage* is a failure that the run began with, together with all that descends from it."""

    rate: float
    by_lineage: Floats  # in proportion to what each added to the rate
    lightest: Population  # some of the failures with the fewest faults
    visited: Population  # failures that, with their weights, are typical of all
    weights: Floats

    @classmethod
    def of_equals(cls, rate: float, failing: Population) -> "Finding":
        """From independent failures."""
        return cls(rate, np.ones(len(failing)), failing, failing, np.ones(len(failing)))

    @property
    def lineages(self) -> float:
        """How many equal ones would be as good as these. A run's error goes as 1/√ of it.

        >>> Finding(1e-9, np.array([3.0, 0, 3]), None, None, None).lineages
        2.0
        """
        total = self.by_lineage.sum()
        return float(1 / np.sum((self.by_lineage / total) ** 2)) if total else 0.0
