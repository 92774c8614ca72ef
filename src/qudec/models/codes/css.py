"""Any CSS code at a prime d, from its two check matrices."""

from functools import cached_property
from typing import Any

import numpy as np

from qudec.models.codes.base import MAX_DIMENSION, Code, Operators
from qudec.support.algebra.linear_algebra import null_space, row_reduced
from qudec.support.algebra.ragged import Integers
from qudec.support.checks import is_prime, whole_number
from qudec.support.files.fingerprint import digest

MAX_QUDITS = 5000  # logical operators are found by dense elimination
MAX_CHECKS = 2 * MAX_QUDITS
SEARCH_WORK = 10**8  # about the cube of the qudits for each trial
MOST_TRIALS = 20


class CSSCode(Code):
    """Any CSS code, from its checks. Its `size` is only a label: the number of its qudits.

    Args:
        x_checks, z_checks: Integer matrices of shape (checks, qudits), dense or sparse.
        dimension: d, a prime.
        distance: The code's distance, if you know it.

    >>> code = CSSCode([[1, 1, 1]], [[1, 1, 1]], dimension=3)
    >>> code.num_logical, code.distance_bound
    (1, 2)
    """

    name = "css"
    has_sizes = False

    def __init__(
        self, x_checks: Any, z_checks: Any, dimension: int, distance: int | None = None
    ) -> None:
        d = whole_number("dimension", dimension, 2, MAX_DIMENSION)
        if not is_prime(d):
            raise ValueError(
                f"The {self.name} code finds its logical operators by division, so its dimension "
                f"must be prime; got {d}."
            )
        x, z = _read("x_checks", x_checks, d), _read("z_checks", z_checks, d)
        if x.shape[1] != z.shape[1]:
            raise ValueError(
                f"x_checks has {x.shape[1]} columns and z_checks has {z.shape[1]}. Both need one "
                "column for each qudit."
            )
        super().__init__(x.shape[1], d)
        known = None if distance is None else whole_number("distance", distance, 1, x.shape[1])
        vars(self).update(_x=x, _z=z, _distance=known)
        products: Any = x @ z.T
        products = products.tocoo()
        for at in np.flatnonzero(products.data % d)[:1]:
            raise ValueError(
                f"X check {products.row[at]} and Z check {products.col[at]} do not commute: the "
                f"products of their powers add up to {products.data[at] % d} mod {d}, not 0. Above "
                "d = 2, check the signs."
            )
        if not self.num_logical:
            raise ValueError(f"These checks leave no logical qudit at dimension {d}.")

    _x: Operators
    _z: Operators
    _distance: int | None

    def __repr__(self) -> str:
        return (
            f"<{type(self).__name__}: [[{self.size}, {self.num_logical}]] at d = {self.dimension}>"
        )

    def __eq__(self, other: object) -> bool:
        return (
            type(other) is type(self)
            and isinstance(other, CSSCode)
            and self.content == other.content
        )

    def __hash__(self) -> int:
        return hash(self.content)

    @cached_property
    def content(self) -> str:
        """A digest of the checks, the dimension and the distance."""
        arrays = [(m.indptr, m.indices, m.data) for m in (self._x, self._z)]
        parts = [digest(array.astype("<i4").tobytes()) for own in arrays for array in own]
        return digest(f"{self.size} {self.dimension} {self._distance} {' '.join(parts)}")

    @property
    def distance(self) -> int | None:
        return self._distance

    @cached_property
    def distance_bound(self) -> int:
        """The distance if it was given, and else the lightest logical operator that is found."""
        if self._distance:
            return self._distance
        pairs = (self._z, self.z_logicals), (self._x, self.x_logicals)
        return min(_lightest(checks, logicals, self.dimension) for checks, logicals in pairs)

    @property
    def num_qudits(self) -> int:
        return self.size

    @property
    def num_logical(self) -> int:  # type: ignore[override]
        return len(self._logicals[0])

    @property
    def num_z_checks(self) -> int:
        return self._z.shape[0]

    @property
    def num_x_checks(self) -> int:
        return self._x.shape[0]

    @property
    def z_checks(self) -> Operators:
        return self._z.copy()

    @property
    def x_checks(self) -> Operators:
        return self._x.copy()

    @property
    def x_logicals(self) -> Operators:
        return _read("x_logicals", self._logicals[0], self.dimension)

    @property
    def z_logicals(self) -> Operators:
        return _read("z_logicals", self._logicals[1], self.dimension)

    @cached_property
    def _logicals(self) -> tuple[Integers, Integers]:
        """The X and the Z operators, in pairs: each fails to commute with its partner alone."""
        d, x_checks, z_checks = self.dimension, self._x.toarray(), self._z.toarray()
        x, z = _beyond(z_checks, x_checks, d), _beyond(x_checks, z_checks, d)
        return x, row_reduced(np.hstack([z @ x.T, z]), d)[0][:, len(x) :]


def _beyond(others: Integers, own: Integers, d: int) -> Integers:
    """A basis of the operators that commute with the `others`, apart from sums of their `own`."""
    free = np.setdiff1d(np.arange(own.shape[1]), row_reduced(own, d)[1])
    found = null_space(others[:, free], d)  # a sum of own checks clears any operator off the rest
    operators = np.zeros((len(found), own.shape[1]), dtype=np.int64)
    operators[:, free] = found
    return operators


def _lightest(checks: Operators, logicals: Operators, d: int) -> int:
    """Among the basis vectors of the null space, for several fixed orders of the qudits."""
    count, random = checks.shape[1], np.random.PCG64(0)
    weights = []
    for _ in range(np.clip(SEARCH_WORK // count**3, 1, MOST_TRIALS)):
        order = np.argsort(random.random_raw(count))
        basis = null_space(checks[:, order].toarray(), d)
        is_logical = (logicals[:, order] @ basis.T % d).any(axis=0)
        weights.append(int(np.count_nonzero(basis[is_logical], axis=1).min()))
    return min(weights)


def _read(name: str, values: Any, d: int) -> Operators:
    from qudec.models.formats.check_matrix import as_matrix, residues  # SciPy is slow to import
    from qudec.support.algebra.modular_matrix import sparse_mod

    matrix = as_matrix(name, values)
    if not 2 <= matrix.shape[1] <= MAX_QUDITS or matrix.shape[0] > MAX_CHECKS:
        raise ValueError(
            f"{name} may have 2 to {MAX_QUDITS:,} columns and up to {MAX_CHECKS:,} rows; got shape "
            f"{matrix.shape}. For a larger code use ErrorModel.from_check_matrix."
        )
    entries = residues(name, matrix, d).tocoo()
    return sparse_mod(entries.row, entries.col, entries.data, entries.shape, d)
