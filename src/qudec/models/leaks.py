"""A circuit's noise with its leaks as they are, which independent faults may only approximate."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qudec.models._leaks import LeakSampler, Moment
from qudec.models._shots import ShotSampler
from qudec.models.codes.base import Operators
from qudec.models.faults import Faults, rounded
from qudec.support.algebra.ragged import Floats, Integers
from qudec.support.files.fingerprint import digest
from qudec.support.streams import stream_key


@dataclass(frozen=True, eq=False)
class Leaks:
    """The first three lists are those of a circuit's `Timelines`."""

    moments: Integers
    chances: Floats
    rows: Integers  # by moment: its herald's row of `generators`, or the row of X, which Z follows
    generators: Operators
    other_faults: Faults

    @cached_property
    def content(self) -> str:
        matrix = self.generators
        lists = self.moments, self.rows, matrix.indptr, matrix.indices, matrix.data
        arrays = [rounded(self.chances), *(each.astype("<i4") for each in lists)]
        return digest(" ".join([self.other_faults.content, *(digest(a.tobytes()) for a in arrays)]))

    def sampler(self, seed: int, shard: int) -> ShotSampler:
        noise, onsets = self.other_faults.sampler(seed, shard), self._onsets.sampler(seed, shard)
        return LeakSampler(self, noise, onsets, stream_key(seed, f"leaks {self.content}", shard))

    @cached_property
    def _onsets(self) -> Faults:
        """A model whose detectors tell where qudits leak."""
        chances = self.chances[self.moments == Moment.LEAK]
        count, d = len(chances), self.other_faults.dimension
        none = np.zeros(count + 1, int)
        return Faults(d, count, 0, chances, none, [0], [], [], heralds=np.arange(count))
