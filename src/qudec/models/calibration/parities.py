"""The parities of detectors that tell faults apart, and their means over measured shots.

A parity is a vector a on a few detectors. The mean of ω^(a·detectors) is the product of 1 − q over
the faults that a does not annihilate. A fault with a table has a complex factor instead, so there
the means are taken by their absolute values, whose logarithms still add up.
"""

import math
from collections.abc import Iterator
from itertools import combinations, product

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from qudec.models.codes.base import ABSENT
from qudec.models.faults import Faults
from qudec.support.algebra.ragged import owners
from qudec.support.checks import is_prime
from qudec.support.errors import LimitError

MOST_DETECTORS = 4  # of a parity
MAX_PARITIES = 1_000_000
_WIDEST_GENERATOR = 6  # a wider one gives only its pairs
_ALMOST_ONE = 1 - 1e-12
_DRAWS = 4096
_BATCH_SHOTS = 8192
_BATCH_PARITIES = 32  # so that a step's arrays stay in the cache

Parity = tuple[tuple[int, int], ...]  # detectors in order, each with its coefficient


class Parities:
    """Chosen from a model's faults. With each parity come all its restrictions.

    `all_fired` counts, for each, the shots in which none of its detectors is 0.
    """

    def __init__(self, model: Faults) -> None:
        model.require_exact(
            "Calibration",
            "Set the circuit's rates by hand, or give each leak one herald, no RELAX, and an RL "
            "within a round.",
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
        self.all_fired = np.zeros(len(self.orders))
        self.fired = np.zeros(model.num_detectors)
        self._sums = np.zeros(len(self.orders))
        # With tables: how often each parity had each value.
        self._counts = np.zeros((len(self.orders), self._d)) if model.tables else None
        self._characters, self._is_prime = _mean_characters(self._d), is_prime(self._d)

    @property
    def means(self) -> NDArray[np.float64]:
        """Over a parity's multiples by units, which annihilate the same errors."""
        if self._counts is None:
            return self._sums / max(self.shots, 1)
        by_unit = abs(np.fft.fft(self._counts)[:, _are_units(self._d)]) / max(self.shots, 1)
        return np.asarray(np.exp(np.log(np.maximum(by_unit, 1e-300)).mean(axis=1)))

    def add(self, detectors: NDArray[np.integer]) -> None:
        """Count a batch of shape (shots, num_detectors)."""
        kind = np.int16 if MOST_DETECTORS * self._d**2 < 2**15 else np.int64
        for first in range(0, len(detectors), _BATCH_SHOTS):
            values = np.ascontiguousarray(detectors[first : first + _BATCH_SHOTS].T, kind)
            events = np.packbits(values != 0, axis=1)
            self.shots += values.shape[1]
            self.fired += np.count_nonzero(values, axis=1)
            for rows, places, coefficients in self._batches():
                phases = sum(
                    values[column] * factors[:, np.newaxis].astype(kind)
                    for column, factors in zip(places.T, coefficients.T, strict=True)
                )
                if self._counts is None:
                    self._sums[rows] += self._character_sums(np.asarray(phases))
                else:
                    residues = np.asarray(phases) % self._d
                    self._counts[rows] += [np.bincount(row, minlength=self._d) for row in residues]
                together = np.unpackbits(np.bitwise_and.reduce(events[places], axis=1), axis=1)
                self.all_fired[rows] += [np.count_nonzero(row) for row in together]

    def losses(self, q: NDArray[np.float64]) -> sparse.csr_array:
        """By parity and fault: what the fault adds to −ln of the mean, if it has this q.

        Without a table that is −ln(1 − q), or 0 if the parity annihilates the fault.
        """
        model, d = self._model, self._d
        generators = model.generator_matrix()[:, : model.num_detectors].astype(np.int64)
        products = (self.matrix @ generators.T).tocoo()
        seen = products.data % d != 0
        generator, values = products.col[seen], products.data[seen] % d
        fault = owners(model.fault_starts)[generator]
        keys = products.row[seen].astype(np.int64) * model.num_faults + fault
        keys, entry = np.unique(keys, return_inverse=True)
        rows, faults = np.divmod(keys, max(model.num_faults, 1))
        losses = -np.log1p(-np.minimum(q[faults], _ALMOST_ONE))
        if model.tables:
            # Where the parity's values on a fault's generators stand in its flattened table.
            powers = (model.fault_starts[fault + 1] - 1 - generator) * (model.table_of[fault] >= 0)
            steps = float(d) ** powers
            transforms = [np.fft.fftn(table / table.sum()).ravel() for table in model.tables]
            own = np.flatnonzero(model.table_of[faults] != ABSENT)
            firsts = np.cumsum([0, *map(len, transforms)])[model.table_of[faults[own]]]
            units, characters, losses[own] = np.flatnonzero(_are_units(d)), np.hstack(transforms), 0
            for unit in units:
                places = firsts + np.bincount(entry, values * unit % d * steps)[own].astype(int)
                drops = q[faults[own]] * (1 - characters[places])
                falls = 2 * drops.real - abs(drops) ** 2  # 1 − |1 − drop|², exact at any small q
                losses[own] -= np.log1p(-np.minimum(falls, _ALMOST_ONE)) / 2 / len(units)
        return sparse.csr_array((losses, (rows, faults)), (len(self.orders), model.num_faults))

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
        """The mean square of what a shot adds to each cumulant, if it fires all by chance."""
        generator, squares = np.random.default_rng(0), [0.0]
        for order in range(1, MOST_DETECTORS + 1):
            values = generator.integers(1, self._d, (_DRAWS, order))
            subsets = np.array(list(product((0, 1), repeat=order)))
            jumps = self._characters[values @ subsets.T % self._d] @ (-1) ** subsets.sum(axis=1)
            squares.append(float(np.mean(jumps**2)))
        return np.array(squares)[self.orders]

    def _character_sums(self, phases: NDArray[np.integer]) -> NDArray[np.float64]:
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
    units = _are_units(d)
    return np.asarray(np.fft.fft(units).real / units.sum())


def _are_units(d: int) -> NDArray[np.bool_]:
    return np.asarray(np.gcd(np.arange(d), d) == 1)
