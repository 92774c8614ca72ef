"""The parities of detectors that tell faults apart, and their means over measured shots.

A parity is a vector a on a few detectors. The mean of ω^(a·detectors) is the product of 1 − q over
the faults that a does not annihilate.
"""

import math
from collections.abc import Iterator
from itertools import combinations, product

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from qudec.models.faults import Faults
from qudec.support.checks import is_prime
from qudec.support.errors import LimitError
from qudec.support.ragged import owners

MOST_DETECTORS = 4  # of a parity
MAX_PARITIES = 1_000_000
_WIDEST_GENERATOR = 6  # a wider one gives only its pairs
_DRAWS = 4096
_BATCH_SHOTS = 8192
_BATCH_PARITIES = 32  # so that a step's arrays stay in the cache

Parity = tuple[tuple[int, int], ...]  # detectors in order, each with its coefficient


class Parities:
    """Chosen from a model's faults. With each parity come all its restrictions.

    `all_lit` counts, for each, the shots in which none of its detectors is 0.
    """

    def __init__(self, model: Faults) -> None:
        if not model.is_uniform:
            raise ValueError(
                "Calibration learns the rates of uniform faults, and this model has tables of "
                "chances or heralds. Set its rates with `with_probabilities`, or calibrate the "
                "model of the same circuit under depolarizing noise."
            )
        self._model, self._d = model, model.dimension
        self._parities = sorted(self._chosen(), key=lambda parity: (len(parity), parity))
        self.orders = np.array([len(parity) for parity in self._parities], np.int64)
        entries = np.array([entry for parity in self._parities for entry in parity], np.int64)
        detectors, values = entries.reshape(-1, 2).T
        starts = np.concatenate([[0], np.cumsum(self.orders)])
        self.matrix = sparse.csr_array(
            (values, detectors, starts), shape=(len(self.orders), model.num_detectors)
        )
        self.shots = 0
        self.all_lit = np.zeros(len(self.orders))
        self.lit = np.zeros(model.num_detectors)
        self._sums = np.zeros(len(self.orders))
        self._characters, self._is_prime = _mean_characters(self._d), is_prime(self._d)

    @property
    def means(self) -> NDArray[np.float64]:
        return self._sums / max(self.shots, 1)

    def add(self, detectors: NDArray[np.integer]) -> None:
        """Count a batch of shape (shots, num_detectors)."""
        kind = np.int16 if MOST_DETECTORS * self._d**2 < 2**15 else np.int64
        for first in range(0, len(detectors), _BATCH_SHOTS):
            values = np.ascontiguousarray(detectors[first : first + _BATCH_SHOTS].T, kind)
            lit = np.packbits(values != 0, axis=1)
            self.shots += values.shape[1]
            self.lit += np.count_nonzero(values, axis=1)
            for rows, places, coefficients in self._batches():
                phases = sum(
                    values[column] * factors[:, np.newaxis].astype(kind)
                    for column, factors in zip(places.T, coefficients.T, strict=True)
                )
                self._sums[rows] += self._character_sums(np.asarray(phases))
                together = np.unpackbits(np.bitwise_and.reduce(lit[places], axis=1), axis=1)
                self.all_lit[rows] += [np.count_nonzero(row) for row in together]

    def sensitivity(self) -> sparse.csr_array:
        """1 where a parity, a row, does not annihilate a fault, a column."""
        model = self._model
        generators = model.generator_matrix()[:, : model.num_detectors].astype(np.int64)
        products = (self.matrix @ generators.T).tocoo()
        seen = products.data % self._d != 0
        places = products.row[seen], owners(model.fault_starts)[products.col[seen]]
        shape = len(self.orders), model.num_faults
        return sparse.csr_array(sparse.csr_array((np.ones(seen.sum()), places), shape=shape).sign())

    def cumulants(self) -> sparse.csr_array:
        """Alternating sums over each parity's restrictions.

        Of logarithms of means, they leave only the faults that touch all of the parity's
        detectors. Their errors are nearly independent, which those of the means are not.
        """
        index = {parity: row for row, parity in enumerate(self._parities)}
        terms = [
            (row, index[part], (-1) ** (len(part) + 1))
            for row, parity in enumerate(self._parities)
            for part in self._restrictions(parity)
        ]
        rows, columns, signs = np.array(terms, np.int64).reshape(-1, 3).T
        return sparse.csr_array((signs.astype(float), (rows, columns)), shape=(len(index),) * 2)

    def chance_jumps(self) -> NDArray[np.float64]:
        """The mean square of what a shot adds to each cumulant, if it lights all by chance."""
        generator, squares = np.random.default_rng(0), [0.0]
        for order in range(1, MOST_DETECTORS + 1):
            values = generator.integers(1, self._d, (_DRAWS, order))
            subsets = np.array(list(product((0, 1), repeat=order)))
            jumps = self._characters[values @ subsets.T % self._d] @ (-1) ** subsets.sum(axis=1)
            squares.append(float(np.mean(jumps**2)))
        return np.array(squares)[self.orders]

    def _character_sums(self, phases: NDArray[np.integer]) -> NDArray[np.float64]:
        """Averaged over a parity's multiples by units, which annihilate the same faults."""
        d = self._d
        phases = phases - phases // d * d  # several times as fast as %
        if not self._is_prime:
            return np.asarray(self._characters[phases].sum(axis=1))
        non_zero = np.array([np.count_nonzero(row) for row in phases])
        return np.asarray(phases.shape[1] - non_zero * d / (d - 1))

    def _batches(self) -> Iterator[tuple[slice, NDArray[np.integer], NDArray[np.integer]]]:
        matrix = self.matrix
        for order in range(1, MOST_DETECTORS + 1):
            start, stop = np.searchsorted(self.orders, [order, order + 1])
            for first in range(start, stop, _BATCH_PARITIES):
                rows = slice(first, min(first + _BATCH_PARITIES, stop))
                held = slice(matrix.indptr[rows.start], matrix.indptr[rows.stop])
                yield (
                    rows,
                    matrix.indices[held].reshape(-1, order),
                    matrix.data[held].reshape(-1, order),
                )

    def _chosen(self) -> set[Parity]:
        chosen: set[Parity] = set()
        count = self._model.num_detectors
        for q, generators in self._model.faults():
            rows = [sorted(e for e in each.items() if e[0] < count) for each in generators]
            for parity in self._of_fault(rows) if q > 0 else ():
                if self._normal(parity) not in chosen:
                    chosen.update(self._restrictions(parity))
                if len(chosen) > MAX_PARITIES:
                    raise LimitError(
                        f"Calibration follows at most {MAX_PARITIES:,} parities of detectors, and "
                        "this model needs more.",
                        "Calibrate a memory of fewer rounds.",
                    )
        return chosen

    def _of_fault(self, generators: list[list[tuple[int, int]]]) -> Iterator[Parity]:
        touched = sorted({detector for row in generators for detector, _ in row})
        yield from (((detector, 1),) for detector in touched)
        for i, j in combinations(touched, 2):
            yield from (((i, 1), (j, 1)), ((i, 1), (j, -1)))
        for row in generators:
            for (i, a), (j, b) in combinations(row, 2):
                yield (i, b), (j, -a)  # which annihilates the generator
            for order in range(3, MOST_DETECTORS + 1) if len(row) <= _WIDEST_GENERATOR else ():
                for entries in combinations(row, order):
                    yield tuple(
                        (i, (-1) ** k * self._inverse(a)) for k, (i, a) in enumerate(entries)
                    )

    def _restrictions(self, parity: Parity) -> Iterator[Parity]:
        for order in range(1, len(parity) + 1):
            yield from map(self._normal, combinations(parity, order))

    def _normal(self, parity: Parity) -> Parity:
        unit = self._inverse(parity[0][1])
        return tuple((detector, value * unit % self._d) for detector, value in parity)

    def _inverse(self, value: int) -> int:
        """1 for a value that has none."""
        return pow(value, -1, self._d) if math.gcd(value, self._d) == 1 else 1


def _mean_characters(d: int) -> NDArray[np.float64]:
    """For each t, the mean of ω^(u·t) over the units u."""
    units = np.gcd(np.arange(d), d) == 1
    return np.asarray(np.fft.fft(units).real / units.sum())
